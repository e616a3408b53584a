"""What each command does."""

import argparse
import re
from collections.abc import Collection
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from .. import datasets
from .._checks import InputError
from .._types import Place
from ..catalogue import Analysis, Option, Values
from ..io.reading import read, read_table
from ..region.identifiers import match
from ..region.places import list_places
from ..scanning.api import scan
from . import inputs, outputs


def demo(options: argparse.Namespace) -> None:
    """Scan New York."""
    outputs.check(options)
    tracts, title = datasets.new_york().set_index("tract"), "Leukaemia in upstate New York, 1978–82"
    if not options.json:
        outputs.show(f"{title}, by census tract\n")
    result = scan(
        tracts,
        "cases",
        population="population",
        max_radius="20 km",
        n_simulations=9999,
        rng=1,
        progress=options.progress,
    )
    outputs.deliver(result, options, title=title)
    if not options.json:
        outputs.show()
        for number in range(1, result.cells["cluster"].max() + 1):
            counties = tracts.loc[result.members(number), "county"].unique()
            outputs.show(f"Cluster {number} lies in {' and '.join(counties)} County.")
        outputs.show(f"Wrote the map to {options.map}, and the cells and clusters to {options.output}.")
        outputs.show(f"The report is {options.report}: open it in a browser.")


def analyse(options: argparse.Namespace) -> None:
    """Run one of the catalogue's analyses on a file."""
    outputs.check(options)
    analysis: Analysis = options.analysis
    gdf = inputs.read_map(options) if analysis.takes("gdf") else None  # first, as it may rewrite `options`
    outputs.deliver(analysis.run(gdf, values_of(options, gdf), options.progress), options)


def values_of(options: argparse.Namespace, gdf: gpd.GeoDataFrame, skipped: Collection[str] = ()) -> Values:
    """Return the analysis's options that were set."""
    values = {
        name: _value(option, given, gdf)
        for name, option in options.analysis.options.items()
        if (given := getattr(options, name)) is not None and name not in skipped
    }
    if idle := options.analysis.idle(values):
        raise InputError(idle[0])
    return values


def _value(option: Option, given: str | list[str], gdf: gpd.GeoDataFrame) -> object:
    """Return what a flag's text stands for."""
    if isinstance(given, list):
        values = [_value(option, text, gdf) for text in given]
        return [each for found in values for each in list_places(found)] if option.kind == "place" else values
    match option.kind:
        case "place":
            return _place(gdf, given)
        case "layer":
            return read(given)
        case "table":
            return read_table(given)
    return option.from_text(given)


def _place(gdf: gpd.GeoDataFrame, text: str) -> Place:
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
