"""Shapes on a map whose x repeats every `period`, as longitude does."""

import numpy as np
import shapely

from .._types import Floats, Geometries


def unwrap(shapes: Geometries, around: Floats, period: float) -> Geometries:
    """Move each vertex by whole turns to within half a turn of its shape's entry in `around`."""
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    xy[:, 0] -= period * np.round((xy[:, 0] - around[owner]) / period)
    return shapely.set_coordinates(shapes.copy(), xy)


def cut(shapes: Geometries, west: float, period: float) -> Geometries:
    """Cut the polygons that reach beyond one turn east of `west`, and move the pieces into that range."""
    shapes = shapes.copy()
    bounds = shapely.bounds(shapes)
    for i in np.flatnonzero((bounds[:, 0] < west) | (bounds[:, 2] > west + period)):
        world = shapely.box(west, bounds[i, 1] - 1, west + period, bounds[i, 3] + 1)
        turns = [shift(shapely.make_valid(shapes[i]), turn * period) for turn in (-1, 0, 1)]
        pieces = shapely.intersection(turns, world)
        shapes[i] = shapely.union_all(pieces[shapely.area(pieces) > 0])
    return shapes


def shift(shapes: Geometries, dx: float) -> Geometries:
    """Move shapes east."""
    return shapely.transform(shapes, lambda xy: np.add(xy, [dx, 0]))


def western_edge(shapes: Geometries, period: float) -> float:
    """Tell whether a map runs from 0 to 360 degrees or from -180 to 180."""
    west, _, east, _ = shapely.total_bounds(shapes)
    return 0.0 if west >= 0 and east > period / 2 else -period / 2


def mend(shapes: Geometries, period: float) -> Geometries:
    """Cut polygons with an edge that jumps across the date line, as from 179 to -179."""
    wide = np.flatnonzero((_widths(shapes) > period / 2) & (shapely.get_dimensions(shapes) == 2))
    if not len(wide):
        return shapes
    whole = unwrap(shapes[wide], shapely.bounds(shapes[wide])[:, 2], period)
    narrow = (_widths(whole) > 0) & (_widths(whole) < period / 2)
    shapes = shapes.copy()
    shapes[wide[narrow]] = cut(whole[narrow], western_edge(shapes, period), period)
    return shapes


def middle(shapes: Geometries, period: float) -> float | None:
    """Return the x at the middle of a map that lies across the date line, and None for any other map."""
    x = np.sort(shapely.get_coordinates(shapes)[:, 0])
    gaps = np.diff(x, append=x[0] + period)
    if gaps.max() <= max(gaps[-1], period / 8):
        return None
    return float(x[gaps.argmax()] + gaps.max() / 2 + period / 2)


def _widths(shapes: Geometries) -> Floats:
    bounds = shapely.bounds(shapes)
    return bounds[:, 2] - bounds[:, 0]
