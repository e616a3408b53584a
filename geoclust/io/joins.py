"""Put counts on boundaries: by an identifier, or by where points fall. Nothing is lost in silence."""

from collections.abc import Hashable, Sequence
from typing import Literal, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .. import _text
from .._checks import InputError, folded, warn
from .._messages import arg
from .._types import Bools, Floats, Geometries, Ints
from ..region.columns import column_named, read_numbers, reject_rows
from ..region.identifiers import some
from ..region.output import unused_name
from .matching import likely_pair, match_boundaries
from .totals import TOTAL, first_text, summing_rows

On: TypeAlias = Hashable | Sequence[Hashable]  # the identifier's column, or the table's and the boundaries'
Unmatched: TypeAlias = Literal["raise", "warn", "keep"]
UNMATCHED = ("raise", "warn", "keep")


def key_pair(on: On) -> tuple[Hashable, Hashable]:
    """Return the name of the identifier in the table, and in the boundaries."""
    pair = list(on) if isinstance(on, list | tuple) else [on]
    if len(pair) not in (1, 2) or None in pair:
        raise InputError(
            f"{arg('on')} must name the identifier's column, or be a pair: the table's, and the boundaries'."
        )
    return pair[0], pair[-1]


def boundary_key(boundaries: gpd.GeoDataFrame, on: On) -> pd.Series:
    """Return the boundaries' identifiers."""
    left, right = key_pair(on)
    try:
        return boundaries[column_named(boundaries, right, "on")]
    except InputError:
        if right is not None and folded(boundaries.index.name) == folded(right):
            return boundaries.index.to_series()
        remedy = arg("boundaries_on", ..., python=f"on=({left!r}, their column)")
        raise InputError(
            f"The boundaries have no column {right!r}. Name their identifier with {remedy}. They have "
            f"{', '.join(repr(label) for label in boundaries.columns[:15])}."
        ) from None


def place_rows(
    table: pd.DataFrame, key: Hashable, known: pd.Series, unmatched: Unmatched, what: str = "table"
) -> Ints:
    """Return the position of each row's boundary, or -1 for a row that is left out, such as a total."""
    identifiers = table[key]
    if isinstance(identifiers, pd.DataFrame):
        raise InputError(f"The {what} has several columns named {key!r}. Rename all but one.")
    position = match_boundaries(identifiers, known)
    lost = (position < 0) & ~_totals(table, key, position < 0)
    bare = np.bincount(position[position >= 0], minlength=len(known)) == 0
    strays = identifiers[lost].drop_duplicates()

    problems = []
    if lost.any():
        problems.append(f"The boundaries lack the {what}'s identifiers {some(strays)}.")
        if strays.astype(str).str.contains(r"\dE\+\d", case=False).any():
            problems.append("A spreadsheet has rounded them: export them again, as text.")
    if bare.any():
        problems.append(f"The {what} lacks the boundaries' identifiers {some(known[bare])}.")
        problems.append(likely_pair(strays, known[bare]))
    problem = " ".join(filter(None, problems))
    if bare.all():
        raise InputError(f"No identifier matches. {problem} Check {arg('on', ...)}.")
    if unmatched == "warn" and problem:
        outcomes = ["rows without a boundary are left out"] * bool(lost.any())
        outcomes += ["boundaries without a row get missing values"] * bool(bare.any())
        warn(f"{problem} So {', and '.join(outcomes)}.")
    elif lost.any():
        raise InputError(
            f"{problem} Correct any that are misspelt, or from another year's map. Only if those rows are "
            f"totals or lie outside the study, pass {arg('unmatched', 'warn')}, which leaves them out."
        )
    elif bare.any() and unmatched == "raise":
        raise InputError(
            f"{problem} Pass {arg('unmatched', 'keep')} to keep those areas. Then, if the {what} leaves out "
            f"areas with no cases, analyse with {arg('missing', 'zero')}: dropping them would bias the "
            "result. If they lie outside the study, or their counts are unknown, use "
            f"{arg('missing', 'drop')}."
        )
    return position


def _totals(table: pd.DataFrame, key: Hashable, unplaced: Bools) -> Bools:
    """Find the totals among the rows that have no boundary. An area called Total has one."""
    if not unplaced.any():
        return unplaced
    found = summing_rows(table)
    for row, label in zip(np.flatnonzero(unplaced), table[key][unplaced].tolist(), strict=True):
        unnamed = pd.isna(label) and unplaced.sum() < 1000
        found[row] |= bool(TOTAL.fullmatch(first_text(table.iloc[row]) if unnamed else str(label)))
    return found & unplaced


def join(table: pd.DataFrame, boundaries: gpd.GeoDataFrame, on: On, unmatched: Unmatched) -> gpd.GeoDataFrame:
    """Return the boundaries with the table's columns."""
    key = column_named(table, key_pair(on)[0], "on")
    position = place_rows(table, key, boundary_key(boundaries, on), unmatched)
    found = position >= 0
    if (repeated := pd.Series(position).duplicated().to_numpy() & found).any():
        raise InputError(
            f"The table repeats the identifiers {some(table[key][repeated].drop_duplicates())}. If it has a "
            f"row for each age group or the like, use {arg('strata', ..., python='by_area() with strata=')}; "
            f"to add its rows up without that, {arg('add_up', True, python='by_area() alone')}. Remove any "
            "row that is there twice."
        )
    row = np.full(len(boundaries), -1)
    row[position[found]] = np.arange(found.sum())
    shapes = [table.geometry.name] if isinstance(table, gpd.GeoDataFrame) else []
    columns = pd.DataFrame(table).drop(columns=[key, *shapes])[found].reset_index(drop=True).reindex(row)
    return beside(boundaries, columns.set_axis(boundaries.index))


def count_points(
    points: gpd.GeoDataFrame, boundaries: gpd.GeoDataFrame, count: Hashable, unmatched: Unmatched
) -> gpd.GeoDataFrame:
    """Return the boundaries with the `cases` in each. A point on an edge counts once."""
    if (
        not points.geom_type.dropna().isin(["Point", "MultiPoint"]).all()
        or not (shapely.area(boundaries.geometry.to_numpy()) > 0).any()
    ):
        raise InputError(
            f"Without {arg('on', ...)}, the file must hold points, and the boundaries polygons. For a join, "
            "name the identifier with it."
        )
    if points.crs is not None and boundaries.crs is None:
        raise InputError(
            f"The points are in {points.crs.name}, but the boundaries have no CRS. If they are in the same, "
            f"pass {arg('crs', points.crs.to_string())}. If not, assign them their own first."
        )
    cases, weighted = _cases_of_points(points, count)
    shapes = _single_points(points if points.crs is None else points.to_crs(boundaries.crs))
    polygon, point = shapely.STRtree(shapes).query(
        shapely.make_valid(boundaries.geometry.to_numpy()), "intersects"
    )
    order = np.argsort(polygon, kind="stable")
    point, first, hits = np.unique(point[order], return_index=True, return_counts=True)
    if not len(point):
        raise InputError(
            f"No point lies in any polygon. Check {arg('crs', ...)}, and that {arg('x', ...)} and "
            f"{arg('y', ...)} are not swapped."
        )
    if len(outside := np.setdiff1d(np.arange(len(points)), point)):
        problem = (
            f"{_text.count(len(outside), 'point')} outside every polygon or without coordinates: rows "
            f"{some(points.index[outside])}."
        )
        if unmatched != "warn":
            raise InputError(
                f"{problem} Correct them or, if they lie outside the study, pass {arg('unmatched', 'warn')}, "
                "which leaves them out."
            )
        warn(f"{problem} So they are left out.")
    if (hits > 1).any():
        warn(
            f"The points in rows {some(points.index[point[hits > 1]])} touch several polygons. Each is "
            "counted in the first."
        )
    totals = np.bincount(polygon[order][first], cases[point], len(boundaries))
    return beside(
        boundaries, pd.DataFrame({"cases": totals if weighted else totals.astype(int)}, boundaries.index)
    )


def _cases_of_points(points: gpd.GeoDataFrame, count: Hashable) -> tuple[Floats, bool]:
    """Return each point's cases, and whether a column gave them."""
    if count is None:
        if not {"cases", "cases(1)"} & set(map(folded, points.columns)):
            return np.ones(len(points)), False
        count = "cases"
    column = read_numbers(points, count, "count")
    column.reject(
        np.isnan(column.values), "is missing or not a number", "Give each point its number of cases."
    )
    return column.values, True


def _single_points(points: gpd.GeoDataFrame) -> Geometries:
    """Many programs store each point as a MultiPoint of one. Several could be one case's addresses."""
    shapes = points.geometry.to_numpy()
    reject_rows(
        points.index,
        shapely.get_num_geometries(shapes) > 1,
        "A MultiPoint holds several points",
        "If each is a case, split it into single points, of one case each. If they are one case, keep one.",
    )
    return shapes


def beside(boundaries: gpd.GeoDataFrame, columns: pd.DataFrame) -> gpd.GeoDataFrame:
    """Add columns. A column of the boundaries with the same name gains the suffix _map."""
    columns = columns.rename(columns={boundaries.geometry.name: f"{boundaries.geometry.name}_in"})
    new = {str(name).lower() for name in columns}
    taken = new | {str(name).lower() for name in boundaries}
    renamed = {name: unused_name(str(name), "_map", taken) for name in boundaries if str(name).lower() in new}
    kept = boundaries.rename(columns=renamed)
    result = gpd.GeoDataFrame(pd.concat([kept, columns], axis=1), geometry=boundaries.geometry.name)
    result.attrs = dict(boundaries.attrs)
    return result
