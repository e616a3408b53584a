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
from .._checks import InputError
from ..io.joins import match
from ..io.reading import read
from ..region.columns import column_named, read_numbers
from ..scanning.api import scan
from ..windows.options import Ellipses, Flexible
from . import inputs, outputs


def demo(options: argparse.Namespace) -> None:
    """Scan New York."""
    outputs.check(options)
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
    outputs.deliver(result, options, title=title)
    if not options.json:
        print()
        for number in range(1, result.cells["cluster"].max() + 1):
            counties = tracts.loc[result.members(number), "county"].unique()
            print(f"Cluster {number} lies in {' and '.join(counties)} County.")
        print(f"Wrote the map to {options.map}, and the cells and clusters to {options.output}.")


def analyse(options: argparse.Namespace) -> None:
    """Run one of the catalogue's analyses on a file."""
    outputs.check(options)
    gdf, function, arguments = inputs.read_map(options), _catalogue.function(options.analysis), {}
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
    outputs.deliver(function(gdf, **arguments), options)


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
