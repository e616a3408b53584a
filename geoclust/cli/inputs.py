"""What a command reads: the flags, and the map that they give."""

import argparse
import inspect

import geopandas as gpd
import pandas as pd

from ..io.reading import read
from ..region.columns import column_named
from .spelling import flag

_READING = {
    "layer": "the layer, where the file has several",
    "x": "a table's column of longitudes or eastings",
    "y": "its column of latitudes or northings",
    "wkt": "its column of WKT, in place of those",
    "crs": "what the coordinates are in, such as EPSG:4326, or planar for none",
    "id": "the column that names the rows",
    "boundaries": "polygons to join the table to, or to count its points into as the column cases",
    "boundaries_layer": "their layer",
    "on": "the identifier to join by",
    "boundaries_on": "its name in the boundaries, if that differs",
    "count": "the points' column of cases, if they do not each count once",
    "unmatched": "raise or warn, about identifiers without a partner and points outside every polygon",
    "coordinates_file": "SaTScan's coordinates file, if it is not the .geo beside FILE",
    "population_file": "SaTScan's population file, likewise",
    "controls_file": "SaTScan's control file, likewise",
    "sheet": "the sheet, where a spreadsheet has several",
    "encoding": "the text encoding, such as cp1250",
    "sep": "the separator",
    "decimal": "the decimal mark: . or ,",
    "skip_rows": "the number of rows above the header",
}


def add_flags(command: argparse.ArgumentParser) -> None:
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


def read_map(options: argparse.Namespace) -> gpd.GeoDataFrame:
    """Read FILE as the flags say."""
    names = inspect.signature(read).parameters.keys() - {"path", "coordinates", "population", "controls"}
    arguments = {name: getattr(options, name) for name in names if getattr(options, name) is not None}
    arguments |= {
        name: getattr(options, f"{name}_file") for name in ("coordinates", "population", "controls")
    }
    if options.boundaries_on:
        arguments["on"] = (options.on or options.boundaries_on, options.boundaries_on)
    if options.sep == r"\t":
        arguments["sep"] = "\t"
    gdf = read(options.file, **arguments)
    satscan = options.coordinates_file or options.file.lower().endswith(".cas")
    if name := options.id or options.boundaries_on or options.on or (satscan and "id"):
        gdf.index = pd.Index(gdf[column_named(gdf, name, "id")]).rename(None)
    return gdf
