"""Spatial weights between a region's rows: the user's own, or queen contiguity."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._checks import InputError, warn
from .._types import Floats, Ints, Weights
from .columns import reject_rows, require_unique
from .contiguity import touching
from .identifiers import positions_among
from .region import Region

if TYPE_CHECKING:
    from scipy.sparse import coo_matrix, csr_matrix

_REBUILD = "Build them from this map as it is now, with use_index=True if its index names the rows."


def read_weights(region: Region, weights: "Weights | None") -> "csr_matrix":
    """Return a sparse matrix over the region's rows."""
    from scipy.sparse import csr_matrix

    n = len(region.rows)
    if weights is None:
        pairs = touching(region)
        return csr_matrix((np.ones(pairs.shape[1]), tuple(pairs)), shape=(n, n))
    labels, links = _unpack(weights)

    # libpysal numbers the rows by position unless it is told to use the index, and does not record which it
    # did. After a sort, both readings are possible. Neighbours are near each other under only one of them.
    positions = None
    if labels.dtype.kind in "iu" and labels.sort_values().equals(pd.RangeIndex(len(region.index))):
        positions = labels.get_indexer(pd.RangeIndex(len(labels)))
    by_position = None if positions is None else _on_rows(region, links, positions)
    named = positions_among(region.index, labels, "weights")
    unnamed = region.index.has_duplicates or (named[region.rows] < 0).any()
    if by_position is not None and unnamed and _is_local(region, by_position):
        return by_position
    require_unique(region.index, "Matching weights to the map's rows")
    absent = np.zeros(len(named), dtype=bool)
    absent[region.rows] = named[region.rows] < 0
    reject_rows(region.index, absent, "weights has no entry for the label", _REBUILD)
    by_label = _on_rows(region, links, named)
    if len(labels) > (named >= 0).sum():
        lost = "weights has labels that the map lacks."
        if _is_local(region, by_label):
            warn(f"{lost} Their links are left out.")
        else:
            warn(f"{lost} The others link rows that are not near, as after a reset_index(). {_REBUILD}")
    if by_position is None or not (by_position != by_label).nnz:
        return by_label
    nearer = min(by_label, by_position, key=lambda matrix: _mean_length(region, matrix))
    if _is_local(region, nearer):
        return nearer
    warn(
        "weights has the labels 0, 1, 2..., which may be the map's index or the positions of its rows, and "
        "its links do not show which. They are read as the index. To be sure, call reset_index(drop=True) "
        "on the map, and then build them."
    )
    return by_label


def _unpack(weights: Weights) -> tuple[pd.Index, "coo_matrix"]:
    """Return the labels, and the links between them."""
    from scipy.sparse import coo_matrix

    if isinstance(getattr(weights, "adjacency", None), pd.Series):  # a Graph
        pairs, values = weights.adjacency.index.remove_unused_levels(), weights.adjacency.to_numpy(float)
        labels = pairs.levels[0].union(pairs.levels[1], sort=False)
        ends = tuple(
            labels.get_indexer(level)[codes] for level, codes in zip(pairs.levels, pairs.codes, strict=True)
        )
        links = coo_matrix((values, ends), shape=(len(labels),) * 2)
    elif hasattr(weights, "id_order"):  # a W
        labels, links = pd.Index(weights.id_order, tupleize_cols=False), weights.sparse.tocoo().astype(float)
    else:
        raise InputError(f"weights must be a libpysal Graph or W; got a {type(weights).__name__}.")
    if not (np.isfinite(links.data) & (links.data >= 0)).all():
        raise InputError("weights has values that are negative, missing or infinite. Correct them.")
    return labels, links


def _on_rows(region: Region, links: "coo_matrix", label_of: Ints) -> "csr_matrix":
    """Return the links between the region's rows, given the label of each row of the input."""
    from scipy.sparse import csr_matrix

    n, row_of = len(region.rows), np.full(links.shape[0], -1)
    row_of[label_of[region.rows]] = np.arange(n)
    focal, neighbour = row_of[links.row], row_of[links.col]
    kept = (focal >= 0) & (neighbour >= 0) & (links.data > 0)
    return csr_matrix((links.data[kept], (focal[kept], neighbour[kept])), shape=(n, n))


def _lengths(region: Region, matrix: "csr_matrix") -> tuple[Floats, Floats]:
    """Return the length and the weight of each link between two rows."""
    links = matrix.tocoo()
    other = links.row != links.col
    return region.distances(region.cell[links.row[other]], region.cell[links.col[other]]), links.data[other]


def _mean_length(region: Region, matrix: "csr_matrix") -> float:
    lengths, weights = _lengths(region, matrix)
    return float(np.average(lengths, weights=weights)) if len(lengths) else np.inf


def _is_local(region: Region, matrix: "csr_matrix") -> bool:
    """Tell whether the links are shorter than chance would make them, or all join rows that touch."""
    _, weights = _lengths(region, matrix)
    if not len(weights):
        return False
    a, b = np.random.default_rng(0).integers(len(region.rows), size=(2, 5000))
    chance = region.distances(region.cell[a[a != b]], region.cell[b[a != b]])
    error = chance.std() * np.sqrt(2 * (weights**2).sum()) / weights.sum()  # most links are listed both ways
    if _mean_length(region, matrix) < chance.mean() - 3 * error:
        return True
    links, (focal, neighbour), n = matrix.tocoo(), touching(region), len(region.rows)
    pairs = links.row.astype(np.int64) * n + links.col
    return bool(np.isin(pairs[links.row != links.col], focal * n + neighbour).all())
