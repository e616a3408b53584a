"""Draw classed shapes, outlines and a legend."""

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .._arrays import Geometries, Ints
from ..region import dateline
from ..region.space import Space
from .classes import NO_DATA, Classes

_MOST_NUMBERED = 20  # more numbers would hide the map


class Canvas:
    """A map's shapes, ready to be drawn on any axes."""

    def __init__(self, shapes: Geometries, space: Space) -> None:
        """Take the shapes, and put the halves of a map across the date line side by side."""
        self._period = space.period
        self._middle = None if space.period is None else dateline.middle(shapes, space.period)
        self.shapes = self._joined(shapes)
        west, south, east, north = shapely.total_bounds(self.shapes)
        self._aspect = 1.0
        if space.geographic:
            latitude = space.to_positions(np.array([[0, (south + north) / 2]]))[0, 1]
            self._aspect = 1 / max(np.cos(np.radians(latitude)), 0.1)
        self.shape = float(np.clip(self._aspect * (north - south) / max(east - west, 1e-300), 0.3, 1.4))

    def fill(self, ax: Axes, codes: Ints, classes: Classes, style: dict[str, Any]) -> None:
        """Colour each shape by its class."""
        colours = np.array([*classes.colours, NO_DATA])[codes]
        n, is_polygon = len(codes), shapely.get_dimensions(self.shapes) == 2
        polygon_style = {"edgecolor": "#777777", "linewidth": 0.25 if n < 1000 else 0.1 if n < 5000 else 0}
        dot_style = {"edgecolor": "#444444", "linewidth": 0.2, "markersize": np.clip(2e4 / n, 2, 30)}
        order = np.argsort(codes, kind="stable")  # the highest class on top
        for chosen, defaults in (
            (order[is_polygon[order]], polygon_style),
            (order[~is_polygon[order]], dot_style),
        ):
            if len(chosen):
                options = {**defaults, **style}
                if defaults is polygon_style:
                    options.pop("markersize", None)
                gpd.GeoSeries(self.shapes[chosen]).plot(
                    ax=ax, color=colours[chosen], aspect=self._aspect, **options
                )
        ax.set_axis_off()

    def outline(self, ax: Axes, outlines: gpd.GeoSeries) -> None:
        """Outline the clusters, and number them."""
        if not len(outlines):
            return
        shapes = self._joined(outlines.to_numpy())
        halo = [patheffects.withStroke(linewidth=3, foreground="white")]
        edges = gpd.GeoSeries(shapely.boundary(shapes))
        edges.plot(ax=ax, color="black", linewidth=1.4, path_effects=halo, zorder=3, aspect=self._aspect)
        for number, shape in zip(outlines.index[:_MOST_NUMBERED], shapes, strict=False):
            text: dict[str, Any] = {
                "weight": "bold",
                "ha": "center",
                "va": "bottom",
                "path_effects": halo,
                "zorder": 4,
            }
            ax.annotate(str(number), _top(shape), xytext=(0, 2), textcoords="offset points", **text)

    def _joined(self, shapes: Geometries) -> Geometries:
        if self._middle is None or self._period is None:
            return shapes
        return dateline.unwrap(shapes, np.full(len(shapes), self._middle), self._period)


def _top(shape: shapely.Geometry) -> tuple[float, float]:
    xy = shapely.get_coordinates(shape)
    x, y = xy[xy[:, 1].argmax()]
    return x, y


def add_legend(
    owner: Axes | Figure, classes: Classes, no_data: bool, notes: Sequence[tuple[str, bool]]
) -> None:
    """Add a legend beside the map. Each of `notes` is a text, and whether to show an outline with it."""
    entries = [
        *zip(classes.colours, classes.labels, strict=True),
        *([(NO_DATA, "no data")] if no_data else []),
    ]
    handles: list[Artist] = [Patch(facecolor=c, edgecolor="#777777", linewidth=0.4) for c, _ in entries]
    handles += [Line2D([], [], color="black" if line else "none", linewidth=1.4) for _, line in notes]
    # Labels are set afterwards, because matplotlib would drop one that starts with an underscore.
    place: dict[str, Any] = (
        {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
        if isinstance(owner, Axes)
        else {"loc": "center right"}
    )
    legend = owner.legend(
        handles, ["-"] * len(handles), title=classes.title, frameon=False, alignment="left", **place
    )
    for text, label in zip(
        legend.get_texts(), [label for _, label in entries] + [note for note, _ in notes], strict=True
    ):
        text.set(text=label, parse_math=False)
    legend.get_title().set_parse_math(False)
