"""Put answers back on the user's rows."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from .counts import Counts
from .region import Region


def on_input_rows(region: Region, row_values: np.ndarray, fill: object = np.nan) -> np.ndarray:
    """Reorder values for the region's rows like the input, with `fill` where a row was dropped."""
    values = np.full(len(region.index), fill, dtype=row_values.dtype)
    values[region.rows] = row_values
    return values


def count_columns(counts: Counts) -> dict[str, np.ndarray]:
    """Return the observed and expected cases of the region's rows, and their ratio."""
    expected = counts.expected * counts.given_scale
    smr = counts.observed / np.where(expected > 0, expected, np.nan)
    return {"observed": counts.observed, "expected": expected, "smr": smr}


def with_columns(gdf: gpd.GeoDataFrame, columns: Mapping[str, np.ndarray]) -> gpd.GeoDataFrame:
    """Return a copy of the input with new columns. An input column of the same name gains the suffix _in."""
    if isinstance(gdf, gpd.GeoSeries):
        gdf = gpd.GeoDataFrame(geometry=gdf)
    taken = {str(name).lower() for name in [*gdf.columns, *columns]}
    names = [
        unused_name(name, "_in", taken) if isinstance(name, str) and name.lower() in columns else name
        for name in gdf.columns
    ]
    result = gdf.copy()
    if names != list(gdf.columns):
        geometry = names[gdf.columns.get_loc(gdf.geometry.name)]
        result = gpd.GeoDataFrame(pd.DataFrame(result).set_axis(names, axis=1), geometry=geometry)
        result.attrs = dict(gdf.attrs)
    for name, values in columns.items():
        result[name] = values
    return result


def with_row_values(
    gdf: gpd.GeoDataFrame, region: Region, columns: Mapping[str, np.ndarray], **fills: object
) -> gpd.GeoDataFrame:
    """Return the input with `columns` for the region's rows. Dropped rows get a column's fill, or NaN."""
    return with_columns(
        gdf, {name: on_input_rows(region, v, fills.get(name, np.nan)) for name, v in columns.items()}
    )


def unused_name(name: str, suffix: str, taken: set[str]) -> str:
    """Add `suffix` to `name` until it is not `taken` in any letter case, and take it."""
    while name.lower() in taken:
        name += suffix
    taken.add(name.lower())
    return name
