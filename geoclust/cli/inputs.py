"""What a command reads: the flags, and the map that they give."""

import argparse
from pathlib import Path

import geopandas as gpd
import pandas as pd

from .._checks import InputError, collecting_warnings, folded, warn
from .._messages import Message, arg
from ..io.joins import On
from ..io.options import TableOptions
from ..io.reading import read
from ..rates.areas import by_area
from ..region.columns import column_named
from .spelling import flag

_READING = {
    "layer": "the layer, where the file has several; or which file of a zip",
    "x": "a table's column of longitudes or eastings",
    "y": "its column of latitudes or northings",
    "wkt": "its column of WKT, in place of those",
    "crs": "what the coordinates are in, such as EPSG:4326, or planar for none",
    "id": "the column that names the rows",
    "boundaries": "polygons to join the table to, or to count its points into as the column cases",
    "boundaries_layer": "their layer",
    "boundaries_encoding": "their text encoding, if it differs from FILE's",
    "on": "the identifier to join by",
    "boundaries_on": "its name in the boundaries, if that differs",
    "count": "the points' column of cases, if they do not each count once",
    "unmatched": "raise; keep boundaries without a row; or warn, which also drops rows without a boundary",
    "coordinates_file": "SaTScan's coordinates file, if it is not the .geo beside FILE",
    "population_file": "SaTScan's population file, likewise; or a second long table, of people",
    "controls_file": "SaTScan's control file, likewise",
    "sheet": "the sheet, where a spreadsheet has several",
    "encoding": "the text encoding, such as cp1250",
    "sep": "the separator",
    "decimal": "the decimal mark: . or ,",
    "skip_rows": "the number of rows above the header",
}


def add_flags(command: argparse.ArgumentParser, long_tables: bool = True) -> None:
    """Add FILE, and the flags that say how to read it."""
    command.add_argument(
        "file", metavar="FILE", help="a GIS file, a CSV or Excel table, or SaTScan's case file"
    )
    group = command.add_argument_group("reading FILE")
    for name, text in _READING.items():
        group.add_argument(
            flag(name),
            help=text,
            metavar=name.split("_")[-1].upper(),
            type=int if name == "skip_rows" else str,
        )
    if long_tables:
        group = command.add_argument_group("a table with several rows for each area")
        text = "add the rows up, and standardise for these columns, such as age and sex"
        group.add_argument("--strata", nargs="+", action="extend", metavar="COLUMN", help=text)
        group.add_argument("--add-up", action="store_true", default=None, help="add the rows up, and no more")


def table_options(options: argparse.Namespace) -> TableOptions:
    """Return the flags that say how a table is laid out."""
    sep = "\t" if options.sep == r"\t" else options.sep
    return TableOptions(
        options.layer, options.sheet, options.encoding, sep, options.decimal, options.skip_rows
    )


def read_map(options: argparse.Namespace) -> gpd.GeoDataFrame:
    """Read FILE as the flags say. If that settles the columns or the model, `options` is changed."""
    on = (options.on or options.boundaries_on, options.boundaries_on) if options.boundaries_on else options.on
    adding = "add_up" in options and bool(options.add_up or options.strata)
    gdf = _add_up(options, on) if adding else _read(options, on)
    satscan = options.coordinates_file or options.file.lower().endswith(".cas")
    if (
        name := options.id
        or options.boundaries_on
        or options.on
        or (satscan and not options.boundaries and "id")
    ):
        gdf.index = pd.Index(gdf[column_named(gdf, name, "id")]).rename(None)
    return gdf


def _read(options: argparse.Namespace, on: On) -> gpd.GeoDataFrame:
    layout = table_options(options)
    said: list[Message] = []
    try:
        with collecting_warnings() as said:
            return read(
                options.file,
                layer=layout.layer,
                x=options.x,
                y=options.y,
                wkt=options.wkt,
                crs=options.crs,
                boundaries=options.boundaries,
                boundaries_layer=options.boundaries_layer,
                boundaries_encoding=options.boundaries_encoding,
                on=on,
                count=options.count,
                unmatched=options.unmatched or "raise",
                coordinates=options.coordinates_file,
                population=options.population_file,
                controls=options.controls_file,
                sheet=layout.sheet,
                encoding=layout.encoding,
                sep=layout.sep,
                decimal=layout.decimal,
                skip_rows=layout.skip_rows,
            )
    finally:
        for message in said:
            if not _is_heeded(message, options):
                warn(message)


def _is_heeded(message: Message, options: argparse.Namespace) -> bool:
    """Follow `read`'s advice on the model for SaTScan's files. Tell whether its warning is then needless."""
    advice = {mention.name: mention.value for mention in message.mentions}
    if advice.get("model") == "bernoulli" and "model" in options:
        if options.model is None and getattr(options, "expected", None) is None:
            options.model = "bernoulli"
        if options.model == "bernoulli" and getattr(options, "population", "") is None:
            options.population = "population"  # or each location would be one subject
        return options.model == "bernoulli"
    return advice.get("expected") == "expected" and folded(getattr(options, "expected", None)) == "expected"


def _add_up(options: argparse.Namespace, on: On) -> gpd.GeoDataFrame:
    """Read a long table, and point the analysis at the sums."""
    given = arg("strata") if options.strata else arg("add_up")
    cases, population, expected = (
        getattr(options, name, None) for name in ("cases", "population", "expected")
    )
    if not (options.boundaries and on and cases):
        needed = f"{arg('boundaries', ...)}, {arg('on', ...)} and {arg('cases', ...)}"
        raise InputError(f"{given} adds up a table's cases onto boundaries, and so needs {needed}.")
    if expected and (options.strata or population or options.population_file):
        raise InputError(
            f"Give {arg('add_up')} with {arg('expected', ...)} to add up the table's own expected cases; or "
            f"else {arg('population', ...)}, with any {arg('strata', ...)}."
        )
    if options.strata and ("expected" not in options or getattr(options, "model", None) == "bernoulli"):
        raise InputError(
            f"{given} gives expected cases, which this command or model does not take. {arg('add_up')} alone "
            "adds up the rows, but does not adjust for the strata."
        )
    layout = table_options(options)
    areas = by_area(
        options.file,
        options.boundaries,
        on=on,
        cases=cases,
        population=Path(options.population_file) if options.population_file else population or expected,
        population_column=population,
        strata=options.strata,
        missing=getattr(options, "missing", None) or "raise",
        unmatched=options.unmatched or "raise",
        crs=options.crs,
        boundaries_layer=options.boundaries_layer,
        boundaries_encoding=options.boundaries_encoding,
        layer=layout.layer,
        sheet=layout.sheet,
        encoding=layout.encoding,
        sep=layout.sep,
        decimal=layout.decimal,
        skip_rows=layout.skip_rows,
    )
    options.cases = "cases"
    if expected:
        areas = areas.rename(columns={"expected": "expected_map"}).rename(columns={"population": "expected"})
    if expected or options.strata:
        options.population, options.expected = None, "expected"
    elif population or options.population_file:
        options.population = "population"
    return areas
