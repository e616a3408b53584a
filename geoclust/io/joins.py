"""Put counts on boundaries: by an identifier, or by where points fall. Nothing is lost in silence."""

import re
import unicodedata
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .. import _text
from .._checks import InputError, folded, warn
from .._types import Floats, Ints
from ..region.columns import column_named, read_numbers
from ..region.output import unused_name


def join(table: pd.DataFrame, boundaries: gpd.GeoDataFrame, on: Any, unmatched: str) -> gpd.GeoDataFrame:
    """Return the boundaries with the table's columns."""
    pair = list(on) if isinstance(on, list | tuple) else [on]
    if len(pair) not in (1, 2):
        raise InputError(
            "on must name the identifier's column, or be a pair: the table's, and the boundaries'."
        )
    left, right = column_named(table, pair[0], "on"), column_named(boundaries, pair[-1], "on")
    position = match(table[left], boundaries[right], "The map of boundaries")
    found = position >= 0
    if (repeated := pd.Series(position).duplicated().to_numpy() & found).any():
        raise InputError(
            f"The table repeats the identifiers {_some(table[left][repeated])}. Add up, or choose among, "
            "their rows first."
        )
    row = np.full(len(boundaries), -1)
    row[position[found]] = np.flatnonzero(found)

    problems = []
    if not found.all():
        problems.append(f"The boundaries lack the table's identifiers {_some(table[left][~found])}.")
        if table[left][~found].astype(str).str.contains(r"\dE\+\d", case=False).any():
            problems.append("A spreadsheet has rounded them: export them again, as text.")
    if (row < 0).any():
        problems.append(f"The table lacks the boundaries' identifiers {_some(boundaries[right][row < 0])}.")
    if not found.any():
        raise InputError(f"No identifier matches. {' '.join(problems)} Check on=.")
    _report(
        problems,
        unmatched,
        "rows without a boundary are left out, and boundaries without a row get missing values",
    )
    shapes = [table.geometry.name] if isinstance(table, gpd.GeoDataFrame) else []
    columns = pd.DataFrame(table).drop(columns=[left, *shapes]).reset_index(drop=True).reindex(row)
    return _beside(boundaries, columns.set_axis(boundaries.index))


def count_points(
    points: gpd.GeoDataFrame, boundaries: gpd.GeoDataFrame, count: Any, unmatched: str
) -> gpd.GeoDataFrame:
    """Return the boundaries with the `cases` in each. A point on an edge counts once."""
    if (
        not points.geom_type.dropna().eq("Point").all()
        or not (shapely.area(boundaries.geometry.to_numpy()) > 0).any()
    ):
        raise InputError(
            "Without on=, the file must hold points, and the boundaries polygons. For a join, pass on=."
        )
    if points.crs is not None and boundaries.crs is None:
        raise InputError(
            "The points have a CRS, but the boundaries have none. Read those first, with their crs=."
        )
    if count is None and any(folded(name) == "cases" for name in points.columns):
        count = "cases"
    cases: Floats = np.ones(len(points))
    if count is not None:
        column = read_numbers(points, count, "count")
        column.reject(
            np.isnan(column.values), "is missing or not a number", "Give each point its number of cases."
        )
        cases = column.values
    shapes = (points if points.crs is None else points.to_crs(boundaries.crs)).geometry.to_numpy()
    polygon, point = shapely.STRtree(shapes).query(
        shapely.make_valid(boundaries.geometry.to_numpy()), "intersects"
    )
    order = np.argsort(polygon, kind="stable")
    point, first, hits = np.unique(point[order], return_index=True, return_counts=True)
    if not len(point):
        raise InputError("No point lies in any polygon. Check crs=, and that x= and y= are not swapped.")
    outside = np.setdiff1d(np.arange(len(points)), point)
    problem = (
        f"{_text.count(len(outside), 'point')} outside every polygon or without coordinates: rows "
        f"{_some(points.index[outside])}."
    )
    _report([problem] * bool(len(outside)), unmatched, "they are left out")
    if (hits > 1).any():
        warn(
            f"The points in rows {_some(points.index[point[hits > 1]])} touch several polygons. Each is "
            "counted in the first."
        )
    totals = np.bincount(polygon[order][first], cases[point], len(boundaries))
    return _beside(
        boundaries, pd.DataFrame({"cases": totals.astype(int) if count is None else totals}, boundaries.index)
    )


def match(identifiers: pd.Series, known: pd.Series, name: str) -> Ints:
    """Return each identifier's position among the `known` ones, or -1.

    Letter case and leading zeros are ignored, unless known identifiers differ by nothing else.
    """
    for form in (_loose, _exact):
        keys = pd.Index([form(item) for item in known], dtype=object)
        if not (repeated := keys.duplicated() & keys.notna()).any():
            positions = {key: position for position, key in enumerate(keys) if key is not None}
            return np.array([positions.get(form(item), -1) for item in identifiers], dtype=np.intp)
    raise InputError(
        f"{name} repeats the identifiers {_some(known[repeated])}. Merge those rows, or rename them."
    )


def _exact(item: Any) -> str | None:
    if pd.isna(item):
        return None
    return str(int(item)) if isinstance(item, float) and item.is_integer() else str(item).strip()


def _loose(item: Any) -> str | None:
    text = _exact(item)
    if text is None or text.isdigit():
        return text and (text.lstrip("0") or "0")
    if re.fullmatch(r"\d+\.\d+", text):  # as a spreadsheet leaves "0012.10" or "7.0"
        return text.strip("0").rstrip(".") or "0"
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("’", "'").split())


def _some(items: Any) -> str:
    more = f" and {len(items) - 5:,} more" if len(items) > 5 else ""
    return ", ".join(map(repr, items.tolist()[:5])) + more


def _report(problems: list[str], unmatched: str, outcome: str) -> None:
    if problems and unmatched == "raise":
        raise InputError(f'{" ".join(problems)} Correct that, or pass unmatched="warn": then {outcome}.')
    if problems:
        warn(f"{' '.join(problems)} So {outcome}.")


def _beside(boundaries: gpd.GeoDataFrame, columns: pd.DataFrame) -> gpd.GeoDataFrame:
    """Add columns. A column of the boundaries with the same name gains the suffix _map."""
    columns = columns.rename(columns={boundaries.geometry.name: f"{boundaries.geometry.name}_in"})
    new = {str(name).lower() for name in columns}
    taken = new | {str(name).lower() for name in boundaries}
    renamed = {name: unused_name(str(name), "_map", taken) for name in boundaries if str(name).lower() in new}
    result = boundaries.rename(columns=renamed)
    for name, values in columns.items():
        result[name] = values.array
    return result
