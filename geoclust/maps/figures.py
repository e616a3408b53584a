"""Finished figures: one map, several side by side, or a chart."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from .._checks import InputError
from .._messages import arg
from .themes import Outlines, Panel, Theme

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .choropleth import Canvas


@dataclass(frozen=True)
class Chart:
    """A figure that is no map."""

    caption: str  # what it shows, for a report
    draw: Callable[["Axes"], object]


@dataclass(frozen=True)
class Layout:
    """The arguments of ``plot`` that change how a theme is drawn."""

    legend: bool = True
    outlines: bool = True
    scale_bar: bool = True
    figsize: tuple[float, float] | None = None
    legend_kwds: Mapping[str, object] | None = None
    style: Mapping[str, object] = field(default_factory=dict)  # for matplotlib's collections


def plot_one(
    theme: Theme, ax: "Axes | None", title: str, layout: Layout, beside: Chart | None = None
) -> "Axes":
    """Draw a theme's only panel. A figure of its own also gets the clusters' captions, and the chart."""
    from .choropleth import Canvas
    from .legends import add_legend

    theme = _as_asked(theme, layout)
    canvas, own = Canvas(theme), ax is None
    if ax is None:
        heights = [max(3.4, 6 * canvas.frame.shape + 0.7), *([2.4] if beside else [])]
        figure = new_figure(layout.figsize or (9.2, sum(heights)), "constrained" if beside else "compressed")
        ax, *below = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
        if beside:
            beside.draw(below[0])
    _draw(ax, canvas, theme, theme.panels[0], layout)
    ax.set_title(title, parse_math=False)
    if layout.legend:
        add_legend(ax, theme, layout.legend_kwds or {}, captions=own and layout.figsize is None)
    add_note(ax, theme.note)
    return ax


def plot_panels(theme: Theme, names: Sequence[str], title: str, layout: Layout) -> "Figure":
    """Draw each panel under its name, with one legend."""
    from .choropleth import Canvas
    from .legends import add_legend

    theme = _as_asked(theme, layout)
    canvas, n = Canvas(theme), len(names)
    wide = canvas.frame.shape < 0.6
    n_columns = min(n, 2 if wide or n == 4 else 3)
    n_rows, width, margin = math.ceil(n / n_columns), 4.5 if wide else 3.2, 2.6 * layout.legend
    size = layout.figsize or (
        n_columns * width + margin,
        max(3.2, n_rows * (width * canvas.frame.shape + 0.4) + 0.7),
    )
    figure = new_figure(size, None)
    figure.set_layout_engine("constrained", rect=(0, 0, max(0.5, 1 - margin / size[0]), 1))
    for number, (name, panel) in enumerate(zip(names, theme.panels, strict=True), start=1):
        ax = figure.add_subplot(n_rows, n_columns, number)
        _draw(ax, canvas, theme, panel, replace(layout, scale_bar=layout.scale_bar and number == n))
        ax.set_title(name, parse_math=False)
    figure.suptitle(title, parse_math=False)
    if theme.note:
        figure.supxlabel(textwrap.fill(theme.note, int(12 * size[0])), size=9, parse_math=False)
    if layout.legend:
        add_legend(figure, theme, layout.legend_kwds or {}, captions=False)
    return figure


def plot_chart(
    chart: Chart, ax: "Axes | None", title: str, figsize: tuple[float, float] | None, note: str = ""
) -> "Axes":
    """Draw a chart under a title."""
    if ax is None:
        ax = new_figure(figsize or (7, 4.2), "constrained").subplots()
    elif not hasattr(ax, "set_title"):
        raise InputError(f"This figure has one panel. Pass one axes as {arg('ax', ...)}, or leave it out.")
    chart.draw(ax)
    ax.set_title(title, parse_math=False)
    add_note(ax, note)
    return ax


def new_figure(size: tuple[float, float], layout: str | None) -> "Figure":
    """Return a figure that a notebook will show."""
    import matplotlib.pyplot as plt

    return plt.figure(figsize=size, layout=layout)


def add_note(ax: "Axes", note: str) -> None:
    """Print a caution below a map or a chart."""
    if note:
        inches = ax.get_position(original=True).width * ax.figure.bbox.width / ax.figure.dpi
        below = (0, -42 if ax.axison else -26)
        ax.annotate(
            textwrap.fill(note, max(30, int(11 * inches))),
            (0, 0),
            below,
            xycoords="axes fraction",
            textcoords="offset points",
            va="top",
            size=9,
            style="italic",
            parse_math=False,
        )


def _as_asked(theme: Theme, layout: Layout) -> Theme:
    if layout.outlines:
        return theme
    return replace(theme, panels=[replace(panel, outlines=Outlines()) for panel in theme.panels])


def _draw(ax: "Axes", canvas: "Canvas", theme: Theme, panel: Panel, layout: Layout) -> None:
    canvas.fill(ax, panel, layout.style)
    canvas.outline(ax, panel.outlines)
    for _, shapes in theme.marks:
        canvas.mark(ax, shapes)
    if layout.scale_bar:
        canvas.add_scale_bar(ax)
