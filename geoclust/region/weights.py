"""Spatial weights between a region's rows: the user's own, or queen contiguity."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from .._checks import InputError, warn
from .._types import Ints
from . import dateline
from .columns import reject_rows, require_unique
from .region import Region


def touching(region: Region) -> Ints:
    """Return the 2 x n pairs of distinct rows that touch, up to rounding, or that share a centre."""
    shapes = region.footprints(np.arange(len(region.rows)))
    tree = shapely.STRtree(shapes)
    rounding = 1e-11 * np.abs(shapely.total_bounds(shapes)).max()
    pairs = [tree.query(shapes, predicate="dwithin", distance=rounding)]
    if region.space.period is not None:
        around = tree.query(dateline.shift(shapes, region.space.period), "dwithin", rounding)
        pairs += [around, around[::-1]]
    if region.n_cells < len(shapes):
        centres = shapely.points(region.cell, 0)
        pairs.append(shapely.STRtree(centres).query(centres))
    focal, neighbour = np.hstack(pairs)
    return np.array(np.divmod(np.unique((focal * len(shapes) + neighbour)[focal != neighbour]), len(shapes)))


def read_weights(region: Region, weights: Any) -> Any:
    """Return a sparse matrix over the region's rows."""
    from scipy.sparse import csr_matrix

    n = len(region.rows)
    if weights is None:
        pairs = touching(region)
        return csr_matrix((np.ones(pairs.shape[1]), tuple(pairs)), shape=(n, n))
    if isinstance(getattr(weights, "adjacency", None), pd.Series):  # a Graph
        links, values = weights.adjacency.index.remove_unused_levels(), weights.adjacency.to_numpy(float)
        labels = links.levels[0]
        focal, neighbour = links.codes[0], labels.get_indexer(links.levels[1])[links.codes[1]]
    elif hasattr(weights, "id_order"):  # a W
        matrix = weights.sparse.tocoo()
        labels = pd.Index(weights.id_order, tupleize_cols=False)
        focal, neighbour, values = matrix.row, matrix.col, matrix.data.astype(float)
    else:
        raise InputError(f"weights must be a libpysal Graph or W; got a {type(weights).__name__}.")
    if not (np.isfinite(values) & (values >= 0)).all():
        raise InputError("weights has values that are negative, missing or infinite. Correct them.")

    require_unique(region.index, "Matching weights to the map's rows")
    position = labels.to_flat_index().get_indexer(region.index.to_flat_index())
    absent = np.zeros(len(position), dtype=bool)
    absent[region.rows] = position[region.rows] < 0
    reject_rows(
        region.index,
        absent,
        "weights has no entry for the label",
        "Build them from this map, with its index.",
    )
    if len(labels) > (position >= 0).sum():
        warn(
            "weights has labels that the map lacks. Their links are left out: check that the index is the "
            "same."
        )
    row_of = np.full(len(labels) + 1, -1)
    row_of[position[region.rows]] = np.arange(n)
    focal, neighbour = row_of[focal], row_of[neighbour]
    kept = (focal >= 0) & (neighbour >= 0) & (values > 0)
    return csr_matrix((values[kept], (focal[kept], neighbour[kept])), shape=(n, n))
