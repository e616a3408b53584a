"""What each command does."""

import argparse
import inspect
import re
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from .. import _catalogue, datasets
from .._checks import InputError, needs
from .._settings import record
from ..classical.standardisation import expected_counts
from ..io.atomic import drafts, writable_path
from ..io.joins import match
from ..io.reading import read, read_table
from ..io.tables import TableOptions
from ..io.writing import as_json, check_output, write_result
from ..region.columns import column_named, read_numbers
from ..region.output import with_columns
from ..scanning.api import scan
from ..windows.options import Ellipses, Flexible

PICTURES = (".png", ".svg", ".pdf", ".html")


def demo(options: argparse.Namespace) -> None:
    """Scan New York."""
    _check_outputs(options)
    tracts, title = datasets.new_york().set_index("tract"), "Leukaemia in upstate New York, 1978–82"
    if not options.json:
        print(f"{title}, by census tract\n", flush=True)
    arguments: dict[str, Any] = {
        "max_radius": "20 km",
        "n_simulations": 9999,
        "rng": 1,
        "progress": options.progress,
    }
    result = scan(tracts, "cases", population="population", **arguments)
    _deliver(result, options, title=title)
    if not options.json:
        print()
        for number in range(1, result.cells["cluster"].max() + 1):
            counties = tracts.loc[result.members(number), "county"].unique()
            print(f"Cluster {number} lies in {' and '.join(counties)} County.")
        print(f"Wrote the map to {options.map}, and the cells and clusters to {options.output}.")


def analyse(options: argparse.Namespace) -> None:
    """Run one of the catalogue's analyses on a file."""
    _check_outputs(options)
    gdf, function, arguments = _read(options), _catalogue.function(options.analysis), {}
    for name, (option, _) in _catalogue.arguments(options.analysis).items():
        if (value := getattr(options, name)) is None:
            continue
        if option.kind.startswith("place"):
            value = (
                _place(gdf, value)
                if option.kind == "place"
                else [p for text in value for p in _each(_place(gdf, text))]
            )
        arguments[name] = value[0] if option.kind == "distances" and len(value) == 1 else value
    if getattr(options, "study_area", None):
        arguments["boundary"] = read(options.study_area)
    if hasattr(options, "windows"):
        arguments["windows"] = _windows(gdf, options)
    if hasattr(options, "scenarios"):
        planted, ratio = (
            read(options.scenarios),
            "odds_ratio" if options.model == "bernoulli" else "relative_risk",
        )
        pairs = zip(_each(planted), read_numbers(planted, ratio, "scenarios").values, strict=True)
        arguments["scenarios"] = [{"geometry": place, ratio: value} for place, value in pairs]
    if "progress" in inspect.signature(function).parameters:
        arguments["progress"] = options.progress
    _deliver(function(gdf, **arguments), options)


def standardise(options: argparse.Namespace) -> None:
    """Write a table again, with its expected counts."""
    _check_outputs(options)
    if options.boundaries or options.x or options.wkt:
        table = _read(options)
    else:
        layout = (options.encoding, options.sep, options.decimal, options.skip_rows, options.sheet)
        table = read_table(
            options.file, options.layer, TableOptions(*layout, [options.by] * bool(options.by))
        )
    arguments = {
        name: getattr(options, name) for name in ("cases", "population", "strata", "rates", "by", "missing")
    }
    expected = expected_counts(table, **arguments)
    if options.by:
        output, areas = expected.to_frame(), table[column_named(table, options.by, "by")].to_numpy()
        for name in (options.cases or []) + options.population:
            output[name] = (
                pd.Series(read_numbers(table, name, "cases").values)
                .groupby(areas)
                .agg(lambda v: v.sum(skipna=False))
            )
    else:
        output = with_columns(table, {"expected": expected.to_numpy()})
    write_result(options.output, {"cells": output}, {"settings": record(arguments)})


def _read(options: argparse.Namespace) -> gpd.GeoDataFrame:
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


def _windows(gdf: gpd.GeoDataFrame, options: argparse.Namespace) -> Any:
    flags = {
        "ellipses": {"penalty": options.penalty},
        "flexible": {"k": options.flexible_k, "alpha": options.flexible_alpha},
    }
    given = {shape: {k: v for k, v in values.items() if v is not None} for shape, values in flags.items()}
    if any(values and shape != options.windows for shape, values in given.items()) or (
        options.zones and options.windows
    ):
        raise InputError(
            "--penalty needs --windows ellipses; the --flexible flags, --windows flexible; --zones, neither."
        )
    if options.zones:
        groups = {name: gdf.groupby(column_named(gdf, name, "zones")).groups for name in options.zones}
        return {
            f"{name} {value}": labels for name, found in groups.items() for value, labels in found.items()
        }
    shapes: dict[str, Any] = {"ellipses": Ellipses, "flexible": Flexible}
    return shapes[options.windows](**given[options.windows]) if options.windows in shapes else None


def _place(gdf: gpd.GeoDataFrame, text: str) -> Any:
    if xy := re.fullmatch(r"\s*([-+]?\d*\.?\d+)\s*,\s*([-+]?\d*\.?\d+)\s*", text):
        return shapely.Point(float(xy[1]), float(xy[2]))
    if Path(text).is_file():
        return read(text)
    (row,) = match(pd.Series([text]), pd.Series(gdf.index), "The map")
    if row < 0:
        raise InputError(
            f"{text!r} is no row, no X,Y and no file. To name a row, say with --id which column names them."
        )
    return gdf.index[row]


def _each(place: Any) -> list[Any]:
    return (
        [place.iloc[[row]] for row in range(len(place))] if isinstance(place, gpd.GeoDataFrame) else [place]
    )


def _check_outputs(options: argparse.Namespace) -> None:
    """Fail before the work, not after it."""
    if options.output:
        target = check_output(options.output)
        inputs = [
            Path(path).resolve() for name in ("file", "boundaries") if (path := getattr(options, name, None))
        ]
        if target in inputs and target.suffix.lower() != ".gpkg":
            raise InputError(f"Writing {options.output} would replace the input. Choose another name.")
    if getattr(options, "map", None) and writable_path(options.map, PICTURES).suffix.lower() == ".html":
        needs("folium", "An interactive map")


def _deliver(result: Any, options: argparse.Namespace, **figure: Any) -> None:
    """Print first, so that a full disk loses nothing."""
    if options.json:
        layers = {name: table for name, table in result._layers().items() if name != "cells"}
        if hasattr(result, "members"):
            layers["clusters"] = result.clusters.assign(
                members=[result.members(n).tolist() for n in result.clusters.index]
            )
        print(as_json(result._record() | layers))
    else:
        print(result.summary())
    if options.output:
        result.to_file(options.output)
    if options.map:
        target, column = writable_path(options.map, PICTURES), [options.column] * bool(options.column)
        with drafts(target.parent) as folder:
            if target.suffix.lower() == ".html":
                result.explore(*column).save(str(folder / target.name))
                return
            import matplotlib

            matplotlib.use("agg")  # needs no screen
            result.plot(*column, **figure).figure.savefig(folder / target.name, dpi=150, bbox_inches="tight")
