"""Finished maps: one panel, or several side by side."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .choropleth import Canvas, add_legend
from .themes import Panel, Theme


def plot_one(
    theme: Theme,
    ax: Axes | None,
    title: str | None,
    legend: bool,
    outlines: bool,
    scale_bar: bool,
    style: dict[str, Any],
) -> Axes:
    """Draw a theme's only panel."""
    canvas, (panel,) = Canvas(theme.shapes, theme.region.space), theme.panels
    if ax is None:
        _, ax = plt.subplots(figsize=(8.5, max(3.2, 6 * canvas.shape + 0.6)), layout="compressed")
    _draw(ax, canvas, theme, panel, outlines, scale_bar, style)
    ax.set_title(panel.result._title() if title is None else title, parse_math=False)
    if legend:
        _add_legend(ax, theme, outlines)
    return ax


def plot_panels(
    theme: Theme,
    names: Sequence[str],
    title: str,
    *,
    legend: bool = True,
    outlines: bool = True,
    scale_bar: bool = True,
    **style: Any,
) -> Figure:
    """Draw each panel under its name, with one legend."""
    canvas, n = Canvas(theme.shapes, theme.region.space), len(names)
    wide = canvas.shape < 0.6
    n_columns = min(n, 2 if wide or n == 4 else 3)
    n_rows, width, margin = math.ceil(n / n_columns), 4.5 if wide else 3.2, 2.4 * legend
    size = (n_columns * width + margin, max(3.2, n_rows * (width * canvas.shape + 0.4) + 0.5))
    figure = plt.figure(figsize=size)
    figure.set_layout_engine("constrained", rect=(0, 0, 1 - margin / size[0], 1))
    for number, (name, panel) in enumerate(zip(names, theme.panels, strict=True), start=1):
        ax = figure.add_subplot(n_rows, n_columns, number)
        _draw(ax, canvas, theme, panel, outlines, scale_bar and number == n, style)
        ax.set_title(name, parse_math=False)
    figure.suptitle(title, parse_math=False)
    if legend:
        _add_legend(figure, theme, outlines)
    return figure


def _draw(
    ax: Axes,
    canvas: Canvas,
    theme: Theme,
    panel: Panel,
    outlines: bool,
    scale_bar: bool,
    style: dict[str, Any],
) -> None:
    canvas.fill(ax, panel.codes, theme.classes, style)
    if outlines and (outlined := panel.result._outlined()[0]) is not None:
        canvas.outline(ax, outlined.geometry, numbered=outlined.index.name in ("cluster", "scenario"))
    if scale_bar:
        canvas.add_scale_bar(ax)


def _add_legend(owner: Axes | Figure, theme: Theme, outlines: bool) -> None:
    outlined = [panel.result._outlined() for panel in theme.panels] if outlines else []
    notes = []
    if outlines and (meaning := outlined[0][1]):
        found = any(table is not None and len(table) for table, _ in outlined)
        notes = [(meaning if found else f"no {meaning}", found)]
    add_legend(owner, theme.classes, any((panel.codes < 0).any() for panel in theme.panels), notes)
