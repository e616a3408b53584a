"""Draw classed shapes, outlines and a scale bar on matplotlib's axes."""

from collections.abc import Mapping
from typing import Any, Final

import numpy as np
import shapely
from matplotlib import cbook, patheffects
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from .._checks import InputError
from .._types import Geometries
from .frame import Frame
from .looks import NO_DATA
from .paths import polygon_paths
from .themes import Outlines, Panel, Theme

HATCH: Final = "////"
DASHES: Final = (0, (3, 1.4))
_BADGE = 8  # the radius of the disc behind a number, in points


class Canvas:
    """A map's shapes, ready to be drawn on any axes."""

    def __init__(self, theme: Theme) -> None:
        """Turn the shapes into paths, once for all panels."""
        self._theme, self.frame = theme, Frame(theme.shapes, theme.space)
        shapes = self.frame.shapes
        self._is_polygon = shapely.area(shapes) > 0
        self._paths = polygon_paths(shapes[self._is_polygon])
        self._dots = np.flatnonzero(~self._is_polygon & ~shapely.is_empty(shapes))
        self._dot_xy = shapely.get_coordinates(shapely.centroid(shapes[self._dots]))

    def fill(self, ax: Axes, panel: Panel, style: Mapping[str, object]) -> None:
        """Colour each shape by its class."""
        colours, n = np.array([*self._theme.classes.colours, NO_DATA])[panel.codes], len(panel.codes)
        given = cbook.normalize_kwargs(dict(style), PathCollection)
        size = given.pop("markersize", np.clip(1.2e4 / n, 2, 30))
        if self._paths:
            edge = "#a8a8a8" if self._theme.of_clusters else "#777777"
            edges = {"edgecolor": edge, "linewidth": 0.25 if n < 1000 else 0.1 if n < 5000 else 0}
            # Where shapes are a pixel or two wide, smoothed edges would let the background bleach them.
            cells = PathCollection(self._paths, facecolor=colours[self._is_polygon].tolist())
            _restyle(cells, {**edges, "antialiased": n < 5000, **given})
            ax.add_collection(cells)
        if len(self._dots):
            codes = panel.codes[self._dots]
            order = np.argsort(-codes if self._theme.of_clusters else codes, kind="stable")  # notable on top
            x, y = self._dot_xy[order].T
            marker = given.pop("marker", None)
            dots = ax.scatter(x, y, s=size, c=colours[self._dots][order].tolist(), marker=marker)
            _restyle(dots, {"edgecolor": "#444444", "linewidth": 0.2 * (n < 5000), **given})
        if panel.hatched is not None:
            paths = [self._paths[i] for i in np.flatnonzero(panel.hatched[self._is_polygon])]
            _hatch(ax, paths, "white")
            if (marked := panel.hatched[self._dots]).any():
                x, y = self._dot_xy[marked].T
                ax.scatter(x, y, s=size, c="white", marker="_", linewidth=0.8)
        ax.autoscale_view()
        ax.set_aspect(self.frame.aspect)
        ax.set_axis_off()

    def outline(self, ax: Axes, outlines: Outlines) -> None:
        """Outline clusters or circles, the first on top."""
        if not len(outlines.shapes):
            return
        shapes, looks, numbered = self.frame.tidied(outlines.shapes), outlines.looks, bool(outlines.numbers)
        paths, width = polygon_paths(shapes), 1.5 if numbered else 0.9
        if self._theme.tinted:
            tints = [to_rgba(look.fill, 0.6) for look in looks]
            ax.add_collection(PathCollection(paths, facecolor=tints, linewidth=0, zorder=0.5))
        if self._theme.tinted or self._theme.of_clusters:
            for kind in (kind for kind in outlines.kinds if kind.broken):
                _hatch(ax, [p for p, look in zip(paths, looks, strict=True) if look == kind], kind.line, 0.35)
        if numbered and not self._theme.of_clusters:  # a halo sets the line off from any colour
            ax.add_collection(
                PathCollection(paths, facecolor="none", edgecolor="white", linewidth=3, zorder=3)
            )
        lines = PathCollection(paths[::-1], facecolor="none", linewidth=width, joinstyle="round", zorder=3)
        lines.set_edgecolor([look.line for look in looks[::-1]])
        lines.set_linestyle([DASHES if look.broken else "solid" for look in looks[::-1]])  # type: ignore[arg-type]
        ax.add_collection(lines)
        if numbered:
            self._number(ax, shapes, outlines)
        ax.autoscale_view()

    def mark(self, ax: Axes, shapes: Geometries) -> None:
        """Mark a place: a star for a point, and a line for anything else."""
        parts = shapely.get_parts(self.frame.joined(shapes))
        is_point = shapely.get_dimensions(parts) == 0
        x, y = shapely.get_coordinates(parts[is_point]).T
        ax.plot(x, y, "*", color="black", markeredgecolor="white", markersize=15, zorder=5)
        for part in parts[~is_point]:
            for line in shapely.get_parts(part.boundary if part.area else part):
                halo = patheffects.withStroke(linewidth=4, foreground="white")
                ax.plot(*shapely.get_coordinates(line).T, color="black", lw=2, path_effects=[halo], zorder=5)

    def add_scale_bar(self, ax: Axes) -> None:
        """Add a bar of a round length below the map."""
        if (bar := self.frame.scale_bar()) is None:
            return
        artist = AnchoredSizeBar(
            ax.transData,
            *bar,
            "upper left",
            frameon=False,
            size_vertical=self.frame.width / self.frame.aspect / 250,
            bbox_to_anchor=(0.03, 0.0),
            bbox_transform=ax.transAxes,
            borderpad=0,
        )
        ax.add_artist(artist).set_clip_on(False)

    def _number(self, ax: Axes, shapes: Geometries, outlines: Outlines) -> None:
        frame, box = self.frame, ax.get_position(original=True)
        inches = np.multiply(box.size, ax.figure.bbox.size) / ax.figure.dpi
        radius = 1.15 * _BADGE / 72 * max(frame.width / inches[0], frame.height / inches[1])
        if len(small := frame.too_small(shapes, radius)):
            x, y = small.T
            ax.scatter(x, y, s=(2 * _BADGE) ** 2, facecolor="none", edgecolor="black", lw=1.2, zorder=4)
        badges = frame.badges(shapes, radius)
        for badge, number, look in zip(badges, outlines.numbers, outlines.looks, strict=False):
            leader = {"arrowstyle": "-", "color": look.line, "shrinkA": 0, "shrinkB": 0, "linewidth": 1.1}
            shape = "round,pad=0.25" if look.broken or len(number) > 2 else "circle,pad=0.22"
            ax.annotate(
                number,
                tuple(badge.at if badge.points_to is None else badge.points_to),
                xytext=tuple(badge.at),
                arrowprops=None if badge.points_to is None else leader,
                bbox={"boxstyle": shape, "facecolor": "white", "edgecolor": look.line, "linewidth": 1.1},
                color=look.line,
                size=9,
                weight="bold",
                ha="center",
                va="center",
                zorder=6,
                parse_math=False,
            )
            ax.update_datalim([badge.at - radius / frame.aspect, badge.at + radius / frame.aspect])


def _restyle(collection: PathCollection, style: Mapping[str, Any]) -> None:
    if unknown := [name for name in style if not hasattr(collection, f"set_{name}")]:
        raise InputError(
            f"plot() has no option {unknown[0]!r}, and nor have matplotlib's shapes. Leave it out."
        )
    collection.set(**style)


def _hatch(ax: Axes, paths: list[Path], colour: str, alpha: float = 1) -> None:
    if paths:
        together = Path.make_compound_path(*paths)
        # add_patch would measure every segment, for limits that are known already.
        ax.add_artist(PathPatch(together, fill=False, hatch=HATCH, edgecolor=to_rgba(colour, alpha), lw=0))
