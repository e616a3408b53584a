"""What a map shows, whatever draws it: shapes, their classes, and outlines."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from .._checks import InputError, is_number, suggestion
from .._types import Geometries, Ints
from ..region.output import on_input_rows
from ..region.region import Region
from .classes import CASES_AND_CONTROLS, Classes

if TYPE_CHECKING:
    from ..results.base import WithCells


@dataclass(frozen=True)
class Panel:
    """One result's values for the shapes."""

    result: "WithCells"
    column: Any
    values: pd.Series
    codes: Ints  # the classes; -1 for no data


@dataclass(frozen=True)
class Theme:
    """Panels of the same shapes, in the same classes."""

    region: Region
    shapes: Geometries
    rows: Ints  # the input's row that each shape stands for
    groups: Ints  # the shape that stands for each row of the input; -1 if that has no geometry
    classes: Classes
    panels: list[Panel]


def theme(
    shown: Sequence[tuple["WithCells", Any]], tiles: bool | None = None, per: float = 10_000, cmap: Any = None
) -> Theme:
    """Prepare a panel for each result and column. The results must be of one map."""
    shown = [(result, result._COLUMN if column is None else column) for result, column in shown]
    (first, column), region = shown[0], shown[0][0]._region
    if not all(result.cells.index.equals(region.index) for result, _ in shown):
        raise InputError("The rows of result.cells were changed in place. Change a copy, or run again.")
    if not (is_number(per) and 0 < per < np.inf):
        raise InputError(f"per must be a number of people, such as 100_000; got {per!r}.")
    one_each = "population" not in region.columns or region.values("population").max() == 1
    subjects = first.settings.get("model") == "bernoulli" and one_each and not region.is_polygon.any()
    dots = subjects and column in ("smr", "observed") and not tiles

    rows = np.arange(len(region.rows))
    shapes = first.cells.geometry.to_numpy().copy()
    shapes[region.rows] = region.shapes if dots or tiles is False else region.footprints(rows)
    # Rows that are one and the same shape would hide each other, so it is drawn once, for all of them.
    same = rows
    if not dots and region.n_cells < len(rows):
        same = np.unique(np.column_stack([region.cell, region.row_areas]), axis=0, return_inverse=True)[
            1
        ].ravel()
    groups = on_input_rows(region, same, -1)
    dropped = np.flatnonzero((groups < 0) & np.isfinite(shapely.bounds(shapes)).all(axis=1))
    groups[dropped] = same.max() + 1 + np.arange(len(dropped))
    drawn = np.concatenate([region.rows[np.unique(same, return_index=True)[1]], dropped])

    values = [shown_values(r, "observed" if dots else c, groups, per).iloc[drawn] for r, c in shown]
    classes = CASES_AND_CONTROLS
    if not dots:
        classes = first._classes(column, pd.concat(values), per)
    panels = [Panel(r, c, v, classes.of(v)) for (r, c), v in zip(shown, values, strict=True)]
    return Theme(region, shapes[drawn], drawn, groups, classes.recoloured(cmap), panels)


def take_theme(shown: Sequence[tuple["WithCells", Any]], options: dict[str, Any]) -> Theme:
    """Prepare a theme, and take the arguments that it uses out of `options`."""
    return theme(shown, **{name: options.pop(name) for name in ("tiles", "per", "cmap") if name in options})


def shown_values(result: "WithCells", column: Any, groups: Ints, per: float = 10_000) -> pd.Series:
    """Return a value for each row of the input. Rows in one of the `groups` pool their counts."""
    cells, region = result.cells, result._region
    analysed = on_input_rows(region, np.ones(len(region.rows), dtype=bool), False)

    def pooled(values: Any) -> pd.Series:
        return pd.Series(np.asarray(values, dtype=float)).groupby(groups).transform("sum").where(analysed)

    def ratio(above: Any, below: Any) -> pd.Series:
        return pooled(above) / pooled(below).where(lambda total: total > 0)

    risk = next((name for name in ("post_rr", "eb_rr") if name in result._own_columns()), None)
    if column in ("rate", "post_rate") and column not in cells and "observed" in cells:
        if "population" not in region.columns:
            raise InputError('A rate needs people: run the analysis with population=, or draw "smr".')
        if column == "rate" or risk:
            cases = cells["observed"] if column == "rate" else cells[risk] * cells["expected"]
            return per * ratio(cases, region.columns["population"].values)
    if column not in cells.columns or column == cells.geometry.name:
        names = [name for name in cells.columns[::-1] if name != cells.geometry.name]
        raise InputError(f"{column!r} is not a column to draw. {suggestion(column, names)}")
    if column not in result._own_columns():
        return cells[column]
    if column in ("observed", "expected"):
        return pooled(cells[column])
    if column in ("smr", "eb_rr", "post_rr") and groups.max() + 1 < (groups >= 0).sum():
        pooled_ratio = ratio(cells[column].fillna(0) * cells["expected"], cells["expected"])
        return pooled_ratio.fillna(pd.Series(cells[column].to_numpy()))
    return cells[column].where(analysed) if column == "cluster" else cells[column]
