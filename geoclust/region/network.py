"""Read a network between a region's cells: a table of edges, a libpysal Graph, or a layer of lines."""

from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .. import _text
from .._checks import InputError, folded, warn
from .._types import Floats, Ints, Weights
from .columns import column_named, read_numbers, reject_rows, require_unique
from .identifiers import positions_among, some
from .places import read_geometry, require_near
from .region import Region
from .slips import nearest_gaps
from .weights import read_weights

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

_SHORTEST = 1e-200  # stands for a length of 0, which a sparse matrix would take for no edge


def read_network(region: Region, edges: "pd.DataFrame | gpd.GeoSeries | Weights") -> "csr_matrix":
    """Return the symmetric matrix of the edges' lengths. The first nodes are the region's cells."""
    names = {str(name).strip().lower() for name in getattr(edges, "columns", [])}
    if isinstance(edges, gpd.GeoSeries | gpd.GeoDataFrame) and not {"from", "to"} <= names:
        return _from_lines(region, edges)
    if isinstance(edges, pd.DataFrame):
        return _from_table(region, edges, "length" in names)
    if not (hasattr(edges, "adjacency") or hasattr(edges, "id_order")):
        raise InputError(
            "Network takes a table with the columns from, to and length, a libpysal Graph, or a layer of "
            f"lines; got a {type(edges).__name__}."
        )
    return _from_weights(region, edges)


def _from_table(region: Region, table: pd.DataFrame, has_length: bool) -> "csr_matrix":
    """A row that was left out for missing values stays a node, so that paths may pass through it."""
    require_unique(region.index, "Naming rows in a network")
    ends = []
    for side in ("from", "to"):
        labels = table[column_named(table, side, "Network")]
        found = positions_among(pd.Index(labels), region.index, "The map's index")
        reject_rows(
            table.index,
            (found < 0) & (labels.notna().to_numpy() | (side == "from")),
            f"The network's column {side!r} names what the map's index lacks,",
            f"The map's labels look like {region.index[:1].tolist()[0]!r}; use set_index() to name its rows.",
            labels,
        )
        ends.append(found)
    start, stop = ends[0], np.where(ends[1] < 0, ends[0], ends[1])  # a row with no `to` is an island
    node = region.n_cells + np.arange(len(region.index))
    node[region.rows] = region.cell
    start, stop = node[start], node[stop]
    absent = np.zeros(len(node), dtype=bool)
    absent[region.rows] = ~np.isin(region.cell, [start, stop])
    reject_rows(
        region.index, absent, "The network has no edge", "Add its edges; for an island, an edge to itself."
    )

    lengths: Floats = np.full(len(table), np.nan)
    if has_length:
        column = read_numbers(table, "length", "length")
        column.reject(
            column.is_mark, "is not a number", "Correct it, or leave it empty for the straight distance."
        )
        lengths = column.values
    elif others := [
        name for name, v in table.items() if v.dtype.kind == "f" and folded(name) not in ("from", "to")
    ]:
        raise InputError(
            f"The network has no column length, but has {others[0]!r}. Rename the lengths, or give only "
            "from and to, for straight edges."
        )
    unknown, off_map = np.isnan(lengths), np.maximum(start, stop) >= region.n_cells
    reject_rows(
        table.index,
        unknown & off_map,
        "An edge without a length ends at a row that was left out,",
        "Give its length.",
    )
    straight = region.distances(start[~off_map], stop[~off_map])
    if (
        region.space.metres is not None
        and np.nansum(lengths[~off_map]) < 0.3 * straight[~unknown[~off_map]].sum()
    ):
        warn(
            "The network's lengths are far shorter than the straight lines. They are taken to be in the "
            "unit of the map's coordinates, or in metres on longitude and latitude: convert them."
        )
    lengths[unknown] = region.distances(start[unknown], stop[unknown])
    return _matrix(start, stop, lengths, len(node) + region.n_cells)


def _from_weights(region: Region, weights: Weights) -> "csr_matrix":
    """Weights that only say who is a neighbour give straight edges. Any others must be lengths."""
    links = read_weights(region, weights).tocoo()
    start, stop = region.cell[links.row], region.cell[links.col]
    lengths = straight = region.distances(start, stop)
    if (links.data != links.tocsr().max(axis=1).toarray()[links.row, 0]).any():
        if np.cov(links.data, straight)[0, 1] <= 0:
            raise InputError(
                "The network's weights do not grow with distance, so they are no lengths. Give binary "
                "weights, for straight edges, or a table with the columns from, to and length."
            )
        lengths = links.data
    return _matrix(start, stop, lengths, region.n_cells)


def _from_lines(region: Region, lines: gpd.GeoSeries | gpd.GeoDataFrame) -> "csr_matrix":
    """Lines join wherever they meet. Each cell moves to the nearest point on them, which becomes a node."""
    parts = shapely.get_parts(read_geometry(region, lines, "The network"))
    if (shapely.get_dimensions(parts) != 1).any():
        raise InputError("The network's layer must hold only lines. For a table of edges, add from and to.")
    xy, part = shapely.get_coordinates(parts, return_index=True)
    flat = region.tiling.to_plane(region.space.to_positions(xy))
    first = np.flatnonzero(np.diff(part) == 0)  # each segment's first vertex
    segments, centres = (
        shapely.linestrings(np.stack([flat[first], flat[first + 1]], 1)),
        shapely.points(region.tiling.flat),
    )
    (_, nearest), gaps = shapely.STRtree(segments).query_nearest(
        centres, return_distance=True, all_matches=False
    )
    require_near(region, gaps, "The network")
    spacing = nearest_gaps(region)
    if (far := gaps > 5 * np.maximum(spacing, np.median(spacing))).any():
        warn(
            f"{_text.count(far.sum(), 'cell')}, such as {some(region.names(np.flatnonzero(far))[:3])}, lie "
            "far from every line, and yet move to the nearest one. Check that the network covers the whole "
            "map."
        )

    # List the stops along each segment, and join each to the next.
    along = shapely.line_locate_point(segments[nearest], centres, normalized=True)
    numbers, n = np.arange(len(first)), region.n_cells
    vertex = n + np.unique(xy, axis=0, return_inverse=True)[1].ravel()
    segment = np.concatenate([numbers, nearest, numbers])
    share = np.concatenate([0 * numbers, along, 0 * numbers + 1])
    node = np.concatenate([vertex[first], np.arange(n), vertex[first + 1]])
    order = np.lexsort([share, segment])
    segment, share, node = segment[order], share[order], node[order]
    points = region.space.embed(region.space.to_positions(xy))
    whole = region.space.along_surface(np.linalg.norm(points[first + 1] - points[first], axis=1))
    step = np.flatnonzero(np.diff(segment) == 0)
    lengths = np.diff(share)[step] * whole[segment[step]]
    return _matrix(node[step], node[step + 1], lengths, vertex.max() + 1)


def _matrix(start: Ints, stop: Ints, lengths: Floats, n_nodes: int) -> "csr_matrix":
    """Keep the shortest of the edges between two nodes, in both directions."""
    from scipy.sparse import csr_matrix

    start, stop, lengths = (
        np.r_[start, stop],
        np.r_[stop, start],
        np.maximum(np.r_[lengths, lengths], _SHORTEST),
    )
    order = np.argsort(lengths, kind="stable")
    kept = order[np.unique((start * n_nodes + stop)[order], return_index=True)[1]]
    ends = start[kept].astype(np.int32), stop[kept].astype(np.int32)
    return csr_matrix((lengths[kept], ends), shape=(n_nodes, n_nodes))
