"""Matrices with an entry for each pair of cells, computed a tile at a time and never held whole."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._threads import checkpoint
from ..._types import Floats
from ...region.space import Space

_TILE = 512
_NEGLIGIBLE = 36.0  # scales: beyond this distance, closeness is lost in rounding


@dataclass(frozen=True)
class Pairwise:
    """The distances between points or, given a `scale`, their closeness exp(-distance / scale)."""

    points: Floats  # near points are near in this list, so whole tiles can be negligible
    space: Space
    scale: float | None = None

    def multiply(self, vectors: Floats) -> Floats:
        """Return this matrix times the columns of `vectors`."""
        product = np.zeros(vectors.shape)
        for rows, columns, tile in self._tiles():
            product[rows] += tile @ vectors[columns]
            if rows != columns:
                product[columns] += tile.T @ vectors[rows]
        return product

    def quadratic_forms(self, vectors: Floats) -> Floats:
        """Return x'Ax for each column x of `vectors`."""
        forms = np.zeros(vectors.shape[1])
        for rows, columns, tile in self._tiles():
            forms += (1 if rows == columns else 2) * np.einsum(
                "ij,ij->j", vectors[rows], tile @ vectors[columns]
            )
        return forms

    def squared(self) -> "Pairwise":
        """Return the closeness with each entry squared."""
        assert self.scale is not None  # nosec B101
        return replace(self, scale=self.scale / 2)

    def _tiles(self) -> Iterator[tuple[slice, slice, Floats]]:
        """Yield the tiles on and above the diagonal."""
        from scipy.spatial.distance import cdist

        starts = np.arange(0, len(self.points), _TILE)
        low, high = np.minimum.reduceat(self.points, starts), np.maximum.reduceat(self.points, starts)
        reach = math.inf if self.scale is None else _NEGLIGIBLE * self.scale
        for i, start in enumerate(starts.tolist()):
            gaps = np.linalg.norm(np.maximum(np.maximum(low[i:] - high[i], low[i] - high[i:]), 0), axis=1)
            for other in starts[i:][gaps <= reach].tolist():
                checkpoint()
                rows, columns = slice(start, start + _TILE), slice(other, other + _TILE)
                tile = self.space.along_surface(cdist(self.points[rows], self.points[columns]))
                if self.scale is not None:  # the floor avoids denormal numbers, which are slow
                    np.exp(np.maximum(tile / -self.scale, -300), out=tile)
                yield rows, columns, tile


@dataclass(frozen=True)
class Sparse:
    """The same operations on a symmetric sparse matrix."""

    matrix: Any

    def multiply(self, vectors: Floats) -> Floats:
        """Return this matrix times the columns of `vectors`."""
        return self.matrix @ vectors

    def quadratic_forms(self, vectors: Floats) -> Floats:
        """Return x'Ax for each column x of `vectors`."""
        return np.einsum("ij,ij->j", vectors, self.matrix @ vectors)

    def squared(self) -> "Sparse":
        """Return the matrix with each entry squared."""
        return Sparse(self.matrix.power(2))
