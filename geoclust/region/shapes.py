"""Repair geometries, and measure their centres and areas."""

import numpy as np
import shapely

from .._types import Floats, Geometries
from . import dateline, sphere
from .space import Space


def repair(shapes: Geometries, space: Space) -> Geometries:
    """Return valid, two-dimensional copies of the shapes."""
    shapes = shapely.force_2d(shapes) if shapely.has_z(shapes).any() else shapes.copy()
    if space.period is not None:
        shapes = dateline.mend(shapes, space.period)
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid])
    return drop_slivers(shapes)


def drop_slivers(shapes: Geometries) -> Geometries:
    """Keep only the polygons of each collection that has any: repairing and clipping leave stray lines."""
    shapes = shapes.copy()
    collections = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    for i in np.flatnonzero(collections & (shapely.area(shapes) > 0)):
        parts = shapely.get_parts(shapes[i])
        shapes[i] = shapely.union_all(parts[shapely.area(parts) > 0])
    return shapes


def measure(shapes: Geometries, space: Space) -> tuple[Floats, Floats]:
    """Return the position of each shape's centroid, and its area."""
    if (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all():
        return space.to_positions(shapely.get_coordinates(shapes)), np.zeros(len(shapes))
    if not space.spherical:
        return shapely.get_coordinates(shapely.centroid(shapes)), shapely.area(shapes)

    # Each shape is measured on an equal-area plane that touches the sphere among its own vertices.
    shapes = densify(shapes, space)
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    lonlat = space.to_positions(xy)
    vectors = sphere.to_vectors(lonlat)
    first = np.searchsorted(owner, np.arange(len(shapes)))
    closed = (shapely.get_dimensions(shapes) == 2)[:, None]  # a ring repeats its first vertex
    origins = sphere.to_lonlat(np.add.reduceat(vectors, first) - closed * vectors[first])
    flat = shapely.set_coordinates(shapes, sphere.project(lonlat, origins[owner]))
    return sphere.unproject(shapely.get_coordinates(shapely.centroid(flat)), origins), shapely.area(flat)


def densify(shapes: Geometries, space: Space) -> Geometries:
    """Add a vertex every twentieth of a degree to large polygons, so that their edges survive projection."""
    shapes = shapes.copy()
    if space.period is not None:
        step = space.period / 7200
        long = (shapely.length(shapes) > 2 * step) & (shapely.area(shapes) > 0)
        shapes[long] = shapely.segmentize(shapes[long], step)
    return shapes
