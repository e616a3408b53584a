"""Which of a region's rows touch."""

import numpy as np
import shapely

from .._types import Geometries, Ints
from . import dateline
from .region import Region

HAIRLINE = 0.005  # the widest gap that counts as a flaw, against the width of the smaller polygon


def touching(region: Region) -> Ints:
    """Return the 2 x n pairs of distinct rows that touch, up to rounding and hairlines, or share a centre."""
    shapes = region.footprints(np.arange(len(region.rows)))
    tree = shapely.STRtree(shapes)
    rounding = 1e-11 * np.abs(shapely.total_bounds(shapes)).max()
    pairs = [tree.query(shapes, predicate="dwithin", distance=rounding)]
    if region.is_polygon.any():
        bridged = _across_hairlines(tree, pairs[0])
        pairs += [bridged, bridged[::-1]]
    if region.space.period is not None:
        around = tree.query(dateline.shift(shapes, region.space.period), "dwithin", rounding)
        pairs += [around, around[::-1]]
    if region.n_cells < len(shapes):
        centres = shapely.points(region.cell, 0)
        pairs.append(shapely.STRtree(centres).query(centres))
    focal, neighbour = np.hstack(pairs)
    return np.array(np.divmod(np.unique((focal * len(shapes) + neighbour)[focal != neighbour]), len(shapes)))


def _across_hairlines(tree: shapely.STRtree, touch: Ints) -> Ints:
    """Return the pairs that only a hairline gap keeps apart, as simplifying or rounding leaves them.

    Two polygons that run side by side, with nothing between them, show such a gap. Corners may come as close
    on a sound map, so they count only at a polygon that has shown one.
    """
    shapes: Geometries = tree.geometries
    widest = HAIRLINE * np.sqrt(shapely.area(shapes))
    boxes = shapely.box(*(shapely.bounds(shapes) + widest[:, None] * [-1, -1, 1, 1]).T)
    a, b = tree.query(boxes)
    apart = (a < b) & ~np.isin(a * len(shapes) + b, touch[0] * len(shapes) + touch[1])
    a, b = a[apart], b[apart]
    limit = np.minimum(widest[a], widest[b])
    near = shapely.dwithin(shapes[a], shapes[b], limit)
    a, b, limit = a[near], b[near], limit[near]

    beside = shapely.intersection(shapely.boundary(shapes[a]), shapely.buffer(shapes[b], limit, quad_segs=2))
    middles = shapely.centroid(
        shapely.shortest_line(shapely.line_interpolate_point(beside, 0.5, normalized=True), shapes[b])
    )
    flawed = shapely.length(beside) > 20 * limit
    flawed[tree.query(middles, "within")[0]] = False
    has_gap = np.isin(np.arange(len(shapes)), [a[flawed], b[flawed]])
    return np.array([a, b])[:, has_gap[a] | has_gap[b]]
