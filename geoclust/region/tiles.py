"""Voronoi tiles of the cells' centres, clipped to the study area."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from .._types import Bools, Floats, Geometries, Ints
from . import dateline, sphere
from .shapes import densify, drop_slivers
from .space import Space
from .voronoi import voronoi_tiles


@dataclass(frozen=True)
class Tiling:
    """The tiles of distinct positions, built when first needed.

    They are built on a plane: the map's own, or for the sphere an equal-area one about the map's middle.
    """

    positions: Floats
    space: Space
    boundary: shapely.Geometry | None  # in the map's CRS; the convex hull if None
    west: float  # where the map's longitudes begin

    def outside(self) -> Bools:
        """Tell which centres lie outside the boundary by more than rounding."""
        # On the sphere a boundary's edges bend a little between the vertices that are projected.
        slack = 25.0 if self.space.spherical else 1e-12 * np.abs(self.flat).max()
        return ~shapely.dwithin(self._outline, shapely.points(self.flat), slack)

    def areas(self) -> Floats:
        """Return each tile's area; 1 for all where the centres lie on a line and so enclose none."""
        if self.boundary is None and self._collinear:
            return np.ones(len(self.positions))
        return shapely.area(self._tiles)

    def shapes(self, cells: Ints) -> Geometries:
        """Return the tiles of `cells` in the map's CRS."""
        tiles = self._tiles[cells]
        if not self.space.spherical:
            return tiles
        tiles = shapely.transform(shapely.segmentize(tiles, 20_000), self.from_plane)
        return self._on_the_map(tiles, self.positions[cells])

    def discs(self, positions: Floats, radii: Floats) -> Geometries:
        """Return circles of these lengths in the map's CRS."""
        if not self.space.spherical:
            return shapely.buffer(shapely.points(positions), radii, quad_segs=16)
        chords = np.array([self.space.straight(radius) for radius in radii])
        discs = shapely.buffer(shapely.Point(0, 0), chords, quad_segs=16)
        xy, owner = shapely.get_coordinates(discs, return_index=True)
        return self._on_the_map(
            shapely.set_coordinates(discs, sphere.unproject(xy, positions[owner])), positions
        )

    def to_plane(self, positions: Floats) -> Floats:
        """Turn positions into points on the plane of `flat`."""
        return sphere.project(positions, self._origin) if self.space.spherical else positions

    def from_plane(self, xy: Floats) -> Floats:
        """Turn points on the plane of `flat` into positions."""
        return sphere.unproject(xy, self._origin) if self.space.spherical else xy

    def _on_the_map(self, shapes: Geometries, centres: Floats) -> Geometries:
        space = self.space
        assert space.period is not None  # nosec B101
        shapes = shapely.transform(shapes, space.to_coordinates)
        shapes = dateline.unwrap(shapes, space.to_coordinates(centres)[:, 0], space.period)
        return drop_slivers(shapely.make_valid(dateline.cut(shapes, self.west, space.period)))

    @cached_property
    def _origin(self) -> Floats:
        return sphere.to_lonlat(sphere.to_vectors(self.positions).sum(axis=0))

    @cached_property
    def flat(self) -> Floats:
        """The centres on the plane."""
        return self.to_plane(self.positions)

    @cached_property
    def _hull(self) -> shapely.Geometry:
        return shapely.convex_hull(shapely.linestrings(self.flat))

    @property
    def _collinear(self) -> bool:
        return bool(self._hull.area <= 1e-9 * self._hull.length**2)

    @cached_property
    def _outline(self) -> shapely.Geometry:
        if self.boundary is None and self._collinear:  # a strip as wide as the mean spacing
            return self._hull.buffer(np.hypot(*np.ptp(self.flat, axis=0)) / (len(self.flat) - 1) / 2)
        if self.boundary is None:
            return self._hull
        if not self.space.spherical:
            return self.boundary
        parts = shapely.transform(
            densify(shapely.get_parts(self.boundary), self.space),
            lambda xy: self.to_plane(self.space.to_positions(xy)),
        )
        # The millimetre closes the seam of a boundary that was cut at the date line.
        return shapely.union_all(shapely.buffer(shapely.make_valid(parts), 1e-3, join_style="mitre"))

    @cached_property
    def _tiles(self) -> Geometries:
        outline = shapely.from_wkb(self._outline.wkb)  # a copy, because preparing changes it
        shapely.prepare(outline)
        tiles = voronoi_tiles(self.flat, shapely.bounds(outline))
        crossing = ~shapely.contains_properly(outline, tiles)
        tiles[crossing] = drop_slivers(shapely.intersection(tiles[crossing], outline))
        return tiles
