"""The geometry of a drawn map: its extent, its scale bar, tidy outlines, and where their numbers go."""

from dataclasses import dataclass

import numpy as np
import shapely

from .. import _text
from .._types import Floats, Geometries
from ..region import dateline, sphere
from ..region.space import Space

MOST_NUMBERED = 40  # more numbers would hide the map


@dataclass(frozen=True)
class Badge:
    """Where a cluster's number stands."""

    at: Floats
    points_to: Floats | None = None  # the end of its leader, if it stands outside the cluster


class Frame:
    """A map's shapes in one piece, even across the date line."""

    def __init__(self, shapes: Geometries, space: Space) -> None:
        """Measure the map."""
        self._space = space
        self._middle = None if space.period is None else dateline.middle(shapes, space.period)
        self.shapes = self.joined(shapes)
        self.bounds = west, south, east, north = shapely.total_bounds(self.shapes)
        self._parallel = 1.0  # the length of the middle latitude, against the equator's
        if space.spherical:
            latitude = space.to_positions(np.array([[(west + east) / 2, (south + north) / 2]]))[0, 1]
            self._parallel = max(np.cos(np.radians(latitude)), 0.1)
        self.aspect = 1 / self._parallel if space.geographic else 1.0  # a unit of y, in units of x
        self.width, self.height = east - west, (north - south) * self.aspect
        self.extent = max(self.width, self.height) or 1.0
        self.shape = float(np.clip(self.height / max(self.width, 1e-300), 0.3, 1.4))

    def joined(self, shapes: Geometries) -> Geometries:
        """Put the halves of a map across the date line side by side."""
        if self._middle is None or self._space.period is None:
            return shapes
        return dateline.unwrap(shapes, np.full(len(shapes), self._middle), self._space.period)

    @property
    def sliver(self) -> float:
        """Half the width of the widest gap that is an accident of digitising, and no area left out."""
        areas = shapely.area(self.shapes)
        small = np.sqrt(np.quantile(areas[areas > 0], 0.1)) if (areas > 0).any() else 0
        return float(min(self.extent / 400, small / 6))

    def tidied(self, outlines: Geometries) -> Geometries:
        """Close the slivers between an outline's polygons, by growing it a little and shrinking it again."""
        outlines, gap = self.joined(outlines), self.sliver
        if gap == 0:
            return outlines
        grown = shapely.buffer(shapely.simplify(outlines, gap / 20), gap, join_style="mitre", mitre_limit=2)
        closed = shapely.buffer(grown, -gap, join_style="mitre", mitre_limit=2)
        return np.where(shapely.is_empty(closed), outlines, closed)

    def scale_bar(self) -> tuple[float, str] | None:
        """Return a round length in units of x, and its label. On the sphere it holds at mid-latitude."""
        space = self._space
        if space.metres is None or self.width == 0:
            return None
        equator = 2 * np.pi * sphere.EARTH_RADIUS
        metres = space.metres if space.period is None else equator * self._parallel / space.period
        length = round_below(self.width * metres / 4)
        return length / metres, _text.distance(length, True)

    def too_small(self, outlines: Geometries, radius: float) -> Floats:
        """Return the centres of the outlines that a ring of this radius must point out."""
        even = self._stretched(outlines)
        small = even[shapely.minimum_bounding_radius(even) < 0.7 * radius]
        return shapely.get_coordinates(shapely.centroid(shapely.envelope(small))) / [1, self.aspect]

    def badges(self, outlines: Geometries, radius: float) -> list[Badge]:
        """Place a disc of this radius for each outline: inside it if there is room, or else on a leader."""
        even = shapely.make_valid(shapely.simplify(self._stretched(outlines[:MOST_NUMBERED]), radius / 10))
        small = shapely.minimum_bounding_radius(even) < 0.7 * radius
        even[small] = shapely.buffer(shapely.centroid(shapely.envelope(even[small])), radius)  # their rings
        taken: list[shapely.Geometry] = []
        badges = []
        for i, shape in enumerate(even):
            others = shapely.union_all(np.delete(even, i))
            discs = shapely.union_all(taken)
            # Where clusters overlap, the ground belongs to the smaller.
            inner = np.delete(even, i)[np.delete(shapely.area(even), i) <= shape.area]
            own = shapely.difference(shape, shapely.union(shapely.union_all(inner), discs))
            room = shapely.buffer(own, -1.2 * radius)
            if not room.is_empty and shape.area > 7 * radius**2:
                at, end = _middle_of(room), None
            else:
                at, end = _beside(shape if own.area < radius**2 / 4 else own, shape, others, discs, radius)
                taken.append(shapely.buffer(shapely.LineString([at, end]), radius / 5))
            taken.append(shapely.buffer(at, 1.1 * radius))
            xy = shapely.get_coordinates([at, end]) / [1, self.aspect]
            badges.append(Badge(xy[0], None if end is None else xy[1]))
        return badges

    def _stretched(self, shapes: Geometries) -> Geometries:
        return shapely.transform(shapes, lambda xy: xy * [1, self.aspect])


def round_below(value: float) -> float:
    """Return the largest of 1, 2, 5, 10, 20 and so on that is at most `value`."""
    return float(max(n for n in np.array([1, 2, 5]) * 10 ** np.floor(np.log10(value)) if n <= value * 1.001))


def _largest(shape: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shape)
    return parts[shapely.area(parts).argmax()]


def _middle_of(room: shapely.Geometry) -> shapely.Point:
    part = _largest(room)
    return part.centroid if part.contains(part.centroid) else part.representative_point()


def _beside(
    target: shapely.Geometry,
    shape: shapely.Geometry,
    others: shapely.Geometry,
    discs: shapely.Geometry,
    radius: float,
) -> tuple[shapely.Point, shapely.Point]:
    """Return the nearest free spot around a shape, and the point of `target` to which its leader runs."""
    target = _largest(target)
    rings = [_largest(shapely.buffer(shape, n * radius)).exterior for n in (2.2, 3.5, 5, 7)]
    spots = shapely.line_interpolate_point(
        np.array(rings)[:, None], np.arange(24) / 24, normalized=True
    ).ravel()
    leaders = shapely.shortest_line(spots, target)
    cost = shapely.length(leaders) / radius - 0.01 * shapely.get_y(spots) / radius  # of equals, the highest
    for obstacle, penalty in ((discs, 100), (others, 20)):
        if not obstacle.is_empty:
            cost += penalty * (shapely.distance(spots, obstacle) < 1.3 * radius)
            cost += penalty / 4 * shapely.length(shapely.intersection(leaders, obstacle)) / radius
    best = cost.argmin()
    return spots[best], shapely.get_point(leaders[best], 1)
