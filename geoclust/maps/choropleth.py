"""Draw classed shapes, outlines, a scale bar and a legend."""

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib import cbook, patheffects
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from .. import _text
from .._types import Geometries, Ints
from ..region import dateline
from ..region.space import Space
from .classes import NO_DATA, Classes
from .paths import polygon_paths

_MOST_NUMBERED = 20  # more numbers would hide the map


class Canvas:
    """A map's shapes, ready to be drawn on any axes."""

    def __init__(self, shapes: Geometries, space: Space) -> None:
        """Take the shapes, and put the halves of a map across the date line side by side."""
        self._space = space
        self._middle = None if space.period is None else dateline.middle(shapes, space.period)
        shapes = self._joined(shapes)
        self._is_polygon = shapely.area(shapes) > 0
        self._paths = polygon_paths(shapes[self._is_polygon])
        self._dots = np.flatnonzero(~self._is_polygon & ~shapely.is_empty(shapes))
        self._dot_xy = shapely.get_coordinates(shapely.centroid(shapes[self._dots]))
        west, south, east, north = shapely.total_bounds(shapes)
        self._width, self._centre = east - west, np.array([[(west + east) / 2, (south + north) / 2]])
        self._parallel = 1.0  # the length of the middle latitude, against the equator's
        if space.spherical:
            self._parallel = max(np.cos(np.radians(space.to_positions(self._centre)[0, 1])), 0.1)
        self._aspect = 1 / self._parallel if space.geographic else 1.0
        self.shape = float(np.clip(self._aspect * (north - south) / max(self._width, 1e-300), 0.3, 1.4))

    def fill(self, ax: Axes, codes: Ints, classes: Classes, style: dict[str, Any]) -> None:
        """Colour each shape by its class."""
        colours, n = np.array([*classes.colours, NO_DATA])[codes], len(codes)
        style = cbook.normalize_kwargs(style, PathCollection)
        size = style.pop("markersize", np.clip(2e4 / n, 2, 30))
        if self._paths:
            edges = {"edgecolor": "#777777", "linewidth": 0.25 if n < 1000 else 0.1 if n < 5000 else 0}
            # Where shapes are a pixel or two wide, smoothed edges would let the background bleach them.
            options: dict[str, Any] = {**edges, "antialiased": n < 5000, **style}
            ax.add_collection(
                PathCollection(self._paths, facecolor=colours[self._is_polygon].tolist(), **options)
            )
        if len(self._dots):
            order = np.argsort(codes[self._dots], kind="stable")  # the highest class on top
            options = {"edgecolor": "#444444", "linewidth": 0.2, **style}
            x, y = self._dot_xy[order].T
            ax.scatter(x, y, s=size, c=colours[self._dots][order].tolist(), **options)
        ax.autoscale_view()
        ax.set_aspect(self._aspect)
        ax.set_axis_off()

    def outline(self, ax: Axes, outlines: gpd.GeoSeries, numbered: bool) -> None:
        """Outline clusters or circles."""
        outlines = outlines[shapely.area(outlines.to_numpy()) > 0]
        shapes = self._joined(outlines.to_numpy())
        halo: list[Any] = [patheffects.withStroke(linewidth=3, foreground="white")] if numbered else []
        look: dict[str, Any] = {"facecolor": "none", "edgecolor": "black", "joinstyle": "round", "zorder": 3}
        width = 1.4 if numbered else 0.9
        ax.add_collection(PathCollection(polygon_paths(shapes), linewidth=width, path_effects=halo, **look))
        ax.autoscale_view()
        text: dict[str, Any] = {"weight": "bold", "ha": "center", "va": "bottom", "zorder": 4}
        for number, shape in zip(outlines.index[: _MOST_NUMBERED * numbered], shapes, strict=False):
            xy = shapely.get_coordinates(shape)
            top = tuple(xy[xy[:, 1].argmax()])
            ax.annotate(
                str(number),
                top,
                xytext=(0, 2),
                textcoords="offset points",
                path_effects=halo,
                parse_math=False,
                **text,
            )

    def add_scale_bar(self, ax: Axes) -> None:
        """Add a bar of a round length below the map. On the sphere it holds at the middle latitude."""
        space = self._space
        if space.metres is None or self._width == 0:
            return
        metres = space.metres if space.period is None else 40_030_229 * self._parallel / space.period
        longest = self._width * metres / 4
        length = max(
            n for n in np.array([1, 2, 5]) * 10 ** np.floor(np.log10(longest)) if n <= longest * 1.001
        )
        place: dict[str, Any] = {
            "bbox_to_anchor": (0.03, 0.03),
            "bbox_transform": ax.transAxes,
            "borderpad": 0,
        }
        label, thickness = _text.distance(length, True), self._width / self._aspect / 250
        bar = AnchoredSizeBar(
            ax.transData,
            length / metres,
            label,
            "upper left",
            frameon=False,
            size_vertical=thickness,
            **place,
        )
        ax.add_artist(bar).set_clip_on(False)

    def _joined(self, shapes: Geometries) -> Geometries:
        if self._middle is None or self._space.period is None:
            return shapes
        return dateline.unwrap(shapes, np.full(len(shapes), self._middle), self._space.period)


def add_legend(
    owner: Axes | Figure, classes: Classes, no_data: bool, notes: Sequence[tuple[str, bool]]
) -> None:
    """Add a legend beside the map. Each of `notes` is a text, and whether to show an outline with it."""
    entries = classes.entries(no_data)
    handles: list[Artist] = [Patch(facecolor=c, edgecolor="#777777", linewidth=0.4) for c, _ in entries]
    handles += [Line2D([], [], color="black" if line else "none", linewidth=1.4) for _, line in notes]
    place: dict[str, Any] = {"loc": "center right"}
    if isinstance(owner, Axes):
        place = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
    legend = owner.legend(
        handles, ["-"] * len(handles), title=classes.title, frameon=False, alignment="left", **place
    )
    # Labels are set afterwards, because matplotlib would drop one that starts with an underscore.
    labels = [label for _, label in entries] + [note for note, _ in notes]
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
    legend.get_title().set_parse_math(False)
