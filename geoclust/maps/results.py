"""The maps of scan results."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import _text
from .._arrays import Ints
from .._checks import InputError, suggestion
from ..region.output import on_input_rows
from ..scanning.methods import TITLES
from .choropleth import Canvas, add_legend
from .classes import CASES_AND_CONTROLS, Classes, classify

if TYPE_CHECKING:
    from ..scanning.comparison import ScanComparison
    from ..scanning.result import ScanResult


def plot_scan(
    result: "ScanResult",
    column: Any,
    ax: Axes | None,
    title: str | None,
    legend: bool,
    outlines: bool,
    tiles: bool | None,
    cmap: Any,
    style: dict[str, Any],
) -> Axes:
    """Draw one result."""
    canvas, classes, (codes,) = _prepare([result], column, tiles, cmap)
    if ax is None:
        _, ax = plt.subplots(figsize=(8.5, max(3.2, 6 * canvas.shape + 0.6)), layout="compressed")
    _draw(ax, canvas, result, codes, classes, outlines, style)
    default = _title(TITLES[result.settings["method"]], result.pvalue)
    ax.set_title(default if title is None else title, parse_math=False)
    if legend:
        add_legend(ax, classes, bool((codes < 0).any()), _notes([result]) if outlines else [])
    return ax


def plot_comparison(
    results: "ScanComparison",
    column: Any,
    *,
    title: str | None = None,
    legend: bool = True,
    outlines: bool = True,
    tiles: bool | None = None,
    cmap: Any = None,
    **style: Any,
) -> Figure:
    """Draw each method in a panel, with one legend."""
    canvas, classes, all_codes = _prepare(list(results.values()), column, tiles, cmap)
    n_columns = min(len(results), 2 if canvas.shape < 0.6 else 3)
    n_rows, width, margin = (
        math.ceil(len(results) / n_columns),
        4.5 if canvas.shape < 0.6 else 3.2,
        2.4 * legend,
    )
    size = (n_columns * width + margin, max(3.2, n_rows * (width * canvas.shape + 0.4) + 0.5))
    figure = plt.figure(figsize=size)
    figure.set_layout_engine("constrained", rect=(0, 0, 1 - margin / size[0], 1))
    for panel, ((name, result), codes) in enumerate(zip(results.items(), all_codes, strict=True), start=1):
        ax = figure.add_subplot(n_rows, n_columns, panel)
        _draw(ax, canvas, result, codes, classes, outlines, style)
        ax.set_title(_title(name, result.pvalue))
    default = _title(f"Adjusted for trying {_text.count(len(results), 'method')}", results.pvalue)
    figure.suptitle(default if title is None else title, parse_math=False)
    if legend:
        no_data = any((codes < 0).any() for codes in all_codes)
        add_legend(figure, classes, no_data, _notes(list(results.values())) if outlines else [])
    return figure


def _prepare(
    results: Sequence["ScanResult"], column: Any, tiles: bool | None, cmap: Any
) -> tuple[Canvas, Classes, list[Ints]]:
    """Return the shapes to draw, their classes, and each result's class for each shape."""
    first = results[0]
    cells, region, settings = first.cells, first._study.region, first.settings
    if column not in cells.columns or column == cells.geometry.name:
        names = [name for name in cells.columns[::-1] if name != cells.geometry.name]
        raise InputError(f"{column!r} is not a column to plot. {suggestion(column, names)}")
    if not cells.index.equals(region.index):
        raise InputError("The rows of result.cells were changed in place. Change a copy, or scan again.")
    subjects = settings["model"] == "bernoulli" and first._study.counts.size.max() == 1
    dots = subjects and column in ("smr", "observed") and not region.is_polygon.any() and not tiles

    rows = np.arange(len(region.rows))
    shapes = cells.geometry.to_numpy().copy()
    shapes[region.rows] = region.shapes if dots or tiles is False else region.footprints(rows)
    # Rows drawn as one and the same shape would hide each other, so their counts are pooled.
    same = (
        rows
        if dots
        else np.unique(np.column_stack([region.cell, region.row_areas]), axis=0, return_inverse=True)[1]
    )
    groups = on_input_rows(region, same.ravel(), -1)
    columns = [_values(result.cells, "observed" if dots else column, groups) for result in results]

    drawn = np.flatnonzero(~(shapely.is_missing(shapes) | shapely.is_empty(shapes)) & (groups < 0))
    drawn = np.concatenate([drawn, region.rows[np.unique(same, return_index=True)[1]]])
    columns = [values.iloc[drawn] for values in columns]
    classes = CASES_AND_CONTROLS if dots else classify(column, pd.concat(columns), settings["alpha"])
    return Canvas(shapes[drawn], region.space), classes.recoloured(cmap), [classes.of(v) for v in columns]


def _values(cells: gpd.GeoDataFrame, column: Any, groups: Ints) -> pd.Series:
    def pooled(name: str) -> pd.Series:
        return pd.Series(cells[name].to_numpy()).groupby(groups).transform("sum").where(groups >= 0)

    if column == "smr":
        return pooled("observed") / pooled("expected").where(lambda expected: expected > 0)
    if column in ("observed", "expected"):
        return pooled(column)
    return cells[column].where(groups >= 0) if column == "cluster" else cells[column]


def _draw(
    ax: Axes,
    canvas: Canvas,
    result: "ScanResult",
    codes: Ints,
    classes: Classes,
    outlines: bool,
    style: dict[str, Any],
) -> None:
    canvas.fill(ax, codes, classes, style)
    if outlines:
        canvas.outline(ax, _significant(result).geometry)


def _significant(result: "ScanResult") -> gpd.GeoDataFrame:
    return result.clusters[result.clusters["pvalue"] <= result.settings["alpha"]]


def _notes(results: Sequence["ScanResult"]) -> list[tuple[str, bool]]:
    if any(len(_significant(result)) for result in results):
        return [(f"cluster, p ≤ {results[0].settings['alpha']:g}", True)]
    return [] if math.isnan(results[0].pvalue) else [("no significant\ncluster", False)]


def _title(name: str, pvalue: float) -> str:
    return f"{name}: not tested" if math.isnan(pvalue) else f"{name}: p = {_text.pvalue(pvalue)}"
