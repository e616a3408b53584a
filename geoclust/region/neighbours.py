"""The public functions on a map's geometry: `voronoi` and `contiguity`."""

from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd

from .._checks import needs
from .._types import Centers, Shape
from .columns import require_unique
from .contiguity import touching
from .output import on_input_rows
from .reading import read_region

if TYPE_CHECKING:
    from libpysal.graph import Graph


def voronoi(
    gdf: gpd.GeoDataFrame | gpd.GeoSeries, *, boundary: Shape | None = None, centers: Centers | None = None
) -> gpd.GeoSeries:
    """Return each row's Voronoi tile: the part of the study area that is nearest to its centre.

    Parameters
    ----------
    gdf : GeoDataFrame or GeoSeries
        Points, or polygons, whose centroids are used. Rows with the same centre get the same tile.
    boundary : polygon, GeoSeries or GeoDataFrame, optional
        The study area that clips the tiles. By default the convex hull of the centres or, where they lie
        on a line, a strip along it.
    centers : column name or GeoSeries, optional
        Points to use in place of the centroids.

    Returns
    -------
    GeoSeries
        On the input's index and in its CRS.

    Examples
    --------
    >>> import geopandas, geoclust as gc
    >>> corners = geopandas.GeoSeries.from_xy([0, 4, 0, 4], [0, 0, 2, 2])
    >>> gc.voronoi(corners).area.tolist()
    [2.0, 2.0, 2.0, 2.0]
    """
    region = read_region(gdf, {}, centers=centers, boundary=boundary)
    tiles = region.tiling.shapes(np.arange(region.n_cells))[region.cell]
    return gpd.GeoSeries(on_input_rows(region, tiles), index=gdf.index, crs=gdf.crs)


def contiguity(gdf: gpd.GeoDataFrame | gpd.GeoSeries, *, boundary: Shape | None = None) -> "Graph":
    """Return the queen contiguity of polygons, or of the Voronoi tiles of points.

    Two rows are neighbours if they touch anywhere, up to rounding, even where they share no vertex,
    or if only a hairline gap runs between them.
    Points with the same position are neighbours, and share their tile's neighbours.

    Parameters
    ----------
    gdf : GeoDataFrame or GeoSeries
        A map with a unique index.
    boundary : polygon, GeoSeries or GeoDataFrame, optional
        The study area that clips the tiles of points; their convex hull by default.

    Returns
    -------
    libpysal.graph.Graph
        Binary weights on the input's index, in its order. An island has a self-loop of weight 0.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> sorted(gc.contiguity(counties).neighbors["Ashe"])
    ['Alleghany', 'Watauga', 'Wilkes']
    """
    needs("libpysal", "contiguity")
    region = read_region(gdf, {}, boundary=boundary)
    require_unique(gdf.index, "contiguity")
    itself = np.tile(np.arange(len(gdf)), (2, 1))
    focal, neighbour = np.unique(np.hstack([region.rows[touching(region)], itself]), axis=1)
    # Only an island keeps its link to itself, as libpysal expects.
    keep = (focal != neighbour) | (np.bincount(focal)[focal] == 1)
    focal, neighbour = focal[keep], neighbour[keep]

    from libpysal.graph import Graph  # takes over a second

    labels = gdf.index.to_flat_index()
    links = pd.MultiIndex.from_arrays([labels[focal], labels[neighbour]], names=["focal", "neighbor"])
    return Graph(pd.Series((focal != neighbour).astype(int), index=links, name="weight"))
