"""Windows that grow by the shortest path along a network."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .._threads import checkpoint
from .._types import Floats, Ints
from ..region.region import Region
from .nearest import Nearest
from .rounded import Circles, Shape

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

_ENTRIES = 2**22  # distances that are held at a time


class _NearestByPath(Nearest):
    """A cell that no path reaches is infinitely far. The straight line still guesses how many are near."""

    def __init__(self, region: Region, edges: "csr_matrix", limit: float) -> None:
        super().__init__(region, region.points)
        self._edges, self._limit = edges, limit

    def find(self, centres: Ints, k: int) -> tuple[Ints, Floats]:
        order, radii = np.empty((len(centres), k), np.uint32), np.empty((len(centres), k))
        for rows in self._parts(centres):
            lengths = self._from(centres[rows])
            lengths[np.arange(len(rows)), centres[rows]] = -1  # the centre comes first
            nearest = np.argpartition(lengths, k - 1, axis=1)[:, :k]
            ranks = np.argsort(np.take_along_axis(lengths, nearest, 1), axis=1)
            order[rows] = np.take_along_axis(nearest, ranks, 1)
            radii[rows] = np.maximum(np.take_along_axis(lengths, order[rows], 1), 0)
        return order, radii

    def lengths(self, centres: Ints, cells: Ints) -> Floats:
        """Return the length of the shortest path from each centre to each cell in its row."""
        lengths = np.empty(cells.shape)
        for rows in self._parts(centres):
            distinct, which = np.unique(centres[rows], return_inverse=True)
            lengths[rows] = self._from(distinct)[which[:, None], cells[rows]]
        return lengths

    def _parts(self, centres: Ints) -> list[Ints]:
        return np.array_split(np.arange(len(centres)), 1 + len(centres) * self._edges.shape[0] // _ENTRIES)

    def _from(self, centres: Ints) -> Floats:
        from scipy.sparse.csgraph import dijkstra

        checkpoint()
        if not len(centres):
            return np.empty((0, self.n_cells))
        return dijkstra(self._edges, indices=centres, limit=self._limit)[:, : self.n_cells]


@dataclass(frozen=True, kw_only=True)
class NetworkFamily(Circles):
    """One window for each distinct distance along the network. All of a centre's windows weigh the same."""

    edges: "csr_matrix"

    noun = "network window"

    @cached_property
    def _by_path(self) -> _NearestByPath:
        return _NearestByPath(self.region, self.edges, self.max_radius * 1.001)

    def _finder(self, shape: Shape) -> Nearest:
        return self._by_path

    def _lengths(self, shape: int, centres: Ints, cells: Ints) -> Floats:
        return self._by_path.lengths(centres, cells)

    @property
    def _by_span(self) -> bool:
        return False
