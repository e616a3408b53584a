"""The Voronoi diagram of points on a plane.

It is built from Qhull's triangulation. The diagram of GEOS has overlapping and invalid tiles on grids, where
four points share a circle, and grids are common input.
"""

import numpy as np
import shapely

from .._types import Floats, Geometries, Ints


def voronoi_tiles(xy: Floats, bounds: Floats) -> Geometries:
    """Return a convex tile for each of the distinct points. Together they cover the box `bounds`."""
    from scipy.spatial import Delaunay

    middle, radius = (bounds[:2] + bounds[2:]) / 2, np.hypot(*(bounds[2:] - bounds[:2])) / 2
    # Four more points close every tile, from too far away to change it inside the box.
    sites = np.vstack([xy - middle, 2.5 * radius * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])])
    mesh = Delaunay(sites / radius)
    corners = _circumcentres(sites[mesh.simplices])
    corners = middle + _merged(corners, mesh.neighbors, 1e-13 * np.abs(bounds).max())

    owner = mesh.simplices.ravel()
    order = np.argsort(owner, kind="stable")[: np.count_nonzero(owner < len(xy))]
    tiles = np.full(len(xy), None)
    shapely.linestrings(corners[order // 3], indices=owner[order], out=tiles)
    tiles = shapely.convex_hull(tiles)

    # Qhull leaves out a point that almost coincides with another. Those two split one tile.
    left_out, _, host = mesh.coplanar.T
    for point in np.unique(host):
        group = np.append(left_out[host == point], point)
        tiles[group] = _split(tiles[point], xy[group], 20 * radius)
    return tiles


def _circumcentres(triangles: Floats) -> Floats:
    b, c = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    across = (b**2).sum(axis=1, keepdims=True) * c - (c**2).sum(axis=1, keepdims=True) * b
    twice_area = b[:, :1] * c[:, 1:] - b[:, 1:] * c[:, :1]
    return triangles[:, 0] + across[:, ::-1] * [1, -1] / (2 * twice_area)


def _merged(corners: Floats, neighbours: Ints, rounding: float) -> Floats:
    """Make the corners that differ only by rounding the same, so that tiles fit without hairline gaps."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    close = (np.abs(corners[neighbours] - corners[:, None]) <= rounding).all(axis=2) & (neighbours >= 0)
    links = coo_matrix((np.ones(close.sum()), (np.nonzero(close)[0], neighbours[close])), (len(corners),) * 2)
    labels = connected_components(links, directed=False)[1]
    return corners[np.unique(labels, return_index=True)[1][labels]]


def _split(tile: shapely.Geometry, xy: Floats, far: float) -> Geometries:
    pieces = np.full(len(xy), tile)
    for i, point in enumerate(xy):
        for other in np.delete(xy, i, axis=0):
            middle, back = (point + other) / 2, far * (point - other) / np.hypot(*(point - other))
            side = back[::-1] * [1, -1]
            pieces[i] &= shapely.Polygon(middle + np.array([side, -side, back - side, back + side]))
    return pieces
