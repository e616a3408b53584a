"""Each cell's neighbours, in order of distance."""

import numpy as np

from .._arrays import Floats, Ints
from ..region.region import Region


class Nearest:
    """Finds neighbours in a tree, or by sorting all cells where many are wanted."""

    def __init__(self, region: Region) -> None:
        """Index the region's cells."""
        from scipy.spatial import cKDTree

        self._space, self._points = region.space, region.points
        self._tree = cKDTree(self._points)

    def count_within(self, centres: Ints, radius: float, workers: int) -> Ints:
        """Count the cells within `radius` of each centre."""
        straight = self._space.straight(radius)
        return self._tree.query_ball_point(
            self._points[centres], straight, return_length=True, workers=workers
        )

    def find(self, centres: Ints, k: int) -> tuple[Ints, Floats]:
        """Return the `k` nearest cells to each centre, itself first, and their distances."""
        if k > len(self._points) / 10:
            cells, straight = self._sort_all(centres, k)
        else:
            straight, cells = self._tree.query(self._points[centres], k)
        return cells.astype(np.uint32), self._space.along_surface(straight)

    def _sort_all(self, centres: Ints, k: int) -> tuple[Ints, Floats]:
        from scipy.spatial.distance import cdist

        # Positive floats sort like their bits. Putting the cell's number in the last bits lets a plain sort
        # do the work of argsort, eight times as fast, and blurs a distance by far less than counts as a tie.
        n_cells = len(self._points)
        mask = np.uint64(2 ** n_cells.bit_length() - 1)
        keys = cdist(self._points[centres], self._points, "sqeuclidean").view(np.uint64)
        keys &= ~mask
        keys |= np.arange(n_cells, dtype=np.uint64)
        keys.sort(axis=1)
        return keys[:, :k] & mask, np.sqrt((keys[:, :k] & ~mask).view(np.float64))
