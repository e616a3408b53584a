"""The columns of a table of dated rows: its places, numbers and strata."""

from collections.abc import Hashable, Sequence
from contextlib import suppress

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .._checks import InputError, folded
from .._messages import arg
from .._types import Bools, Column, Ints
from ..io.joins import key_pair
from ..region.columns import column_named, reject_rows, select
from ..region.identifiers import match, some


def has_column(table: pd.DataFrame, name: Column | None) -> bool:
    """Tell whether `name` names one of the table's columns."""
    if name is None or pd.api.types.is_list_like(name):
        return False
    with suppress(InputError):
        return column_named(table, name, "") is not None
    return False


def column_or_level(table: pd.DataFrame, name: Column, argument: str) -> tuple[str, pd.Series]:
    """Return a column, which `groupby` or `set_index` may have moved to the index."""
    if isinstance(name, str) and name in table.index.names and not has_column(table, name):
        return f"The index {name!r}", pd.Series(table.index.get_level_values(name), table.index)
    return select(table, name, argument)


def find_places(
    table: pd.DataFrame, gdf: gpd.GeoDataFrame, on: object, needed: Bools, what: str, repeats: bool = False
) -> Ints:
    """Return the map's row for each of the table's, or -1 where it names none. A long map `repeats` them."""
    if on is None:
        raise InputError(
            f"Pass {arg('on', ...)}: the column that names each place, in the {what} and the map."
        )
    left, right = key_pair(on)  # type: ignore[arg-type]
    if has_column(gdf, right) or (right != left and folded(right) != folded(gdf.index.name)):
        known, source = select(gdf, right, "on")[1], f"The map's column {right!r}"
    else:
        known, source = gdf.index.to_flat_index().to_series(), "The map's index"
    rows = np.flatnonzero(~known.duplicated()) if repeats else np.arange(len(known))
    own = right if has_column(table, right) and not has_column(table, left) else left
    name, given = column_or_level(table, own, "on")
    codes, distinct = pd.factorize(given)
    found = match(pd.Series(distinct), known.iloc[rows], source)
    place = np.append(np.where(found >= 0, rows[found], -1), -1)[codes]
    reject_rows(
        table.index,
        (place < 0) & (codes >= 0) & needed,
        f"{name} of the {what} names places that the map lacks",
        f"{source} has {some(known.iloc[:3])} and so on. Correct them, or remove these rows if they lie "
        "outside the study. To match another column of the map, use "
        f"{arg('boundaries_on', python='on=(theirs, its)')}.",
        given,
    )
    return place


def find_polygons(events: gpd.GeoDataFrame, gdf: gpd.GeoDataFrame, needed: Bools) -> Ints:
    """Return the map's row that holds each point, or -1 for an event without one."""
    if events.crs is not None and gdf.crs is None:
        raise InputError("The events have a CRS, but the map has none. Assign the map its own first.")
    points = (events if events.crs is None else events.to_crs(gdf.crs)).geometry.to_numpy()
    shapes = shapely.make_valid(gdf.geometry.to_numpy())
    if (shapely.get_num_coordinates(points) > 1).any() or not (shapely.area(shapes) > 0).any():
        raise InputError(
            f"Without {arg('on')}, the events must be single points, and the map polygons. Otherwise pass "
            f"{arg('on', ...)}: the column that names each place, in both."
        )
    polygon, point = shapely.STRtree(points).query(shapes, "intersects")
    # A point on an edge goes to the polygon that reaches furthest west, whatever the order of the rows.
    order = np.lexsort(shapely.bounds(shapes)[polygon].T[::-1])
    found, first = np.unique(point[order], return_index=True)
    place = np.full(len(points), -1)
    place[found] = polygon[order][first]
    reject_rows(
        events.index,
        needed & (place < 0) & np.isfinite(shapely.bounds(points)).all(axis=1),
        "The events lie outside every polygon",
        "Check both CRSs. Correct these rows, or remove them if they lie outside the study.",
    )
    return place


def number_strata(
    table: pd.DataFrame, reference: pd.DataFrame, columns: Sequence[Hashable], needed: Bools
) -> tuple[Ints, Ints]:
    """Number the strata of both tables, in an order that does not depend on their rows'.

    A row with a missing value gets -1. Each `needed` row of `table` must have values that `reference` has.
    """
    numbers = np.zeros(len(table) + len(reference), np.int64)
    for column in columns:
        name, given = column_or_level(table, column, "strata")
        known = column_or_level(reference, column, "strata")[1]
        levels = pd.Series(sorted(known.dropna().unique().tolist(), key=str), dtype=object)
        parts = []
        for values in (given, known):
            codes, distinct = pd.factorize(values)
            parts.append(np.append(match(pd.Series(distinct), levels, name), -1)[codes])
        reject_rows(
            table.index,
            (parts[0] < 0) & given.notna().to_numpy() & needed,
            f"{name} has strata that the population lacks",
            f"It has {some(levels)}. Write the strata alike in both tables.",
            given,
        )
        level = np.concatenate(parts)
        kept = (numbers >= 0) & (level >= 0)
        numbers[kept] = np.unique((numbers * len(levels) + level)[kept], return_inverse=True)[1]
        numbers[~kept] = -1
    return numbers[: len(table)], numbers[len(table) :]
