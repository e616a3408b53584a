"""Each cell's neighbours, in order of distance."""

import numpy as np

from .._arrays import Bools, Floats, Ints
from ..kernels import backend
from ..region.region import Region

TIE = 1e-9  # distances, and sizes at their cap, are equal to within this relative difference


class Nearest:
    """Finds neighbours in a tree, or by sorting all cells where many are wanted."""

    def __init__(self, region: Region) -> None:
        """Index the region's cells."""
        from scipy.spatial import cKDTree

        self._space, self._points = region.space, np.ascontiguousarray(region.points)
        self._tree, self.n_cells = cKDTree(self._points), region.n_cells
        self.rounding = 1e-14 * np.abs(self._points).max()  # of the coordinates

    def gaps(self, radii: Floats) -> Bools:
        """Tell which of the sorted distances in each row the next one exceeds, by more than a tie."""
        return radii[:, :-1] < radii[:, 1:] * (1 - TIE) - self.rounding

    def count_within(self, centres: Ints, radius: float, workers: int) -> Ints:
        """Count the cells within `radius` of each centre."""
        straight = self._space.straight(radius)
        return self._tree.query_ball_point(
            self._points[centres], straight, return_length=True, workers=workers
        )

    def find(self, centres: Ints, k: int) -> tuple[Ints, Floats]:
        """Return the `k` nearest cells to each centre, itself first, and their distances."""
        if k > len(self._points) / 10:
            cells, straight = backend().sort_by_distance(self._points, centres, k)
        else:
            straight, cells = self._tree.query(self._points[centres], k)
        return cells.astype(np.uint32, copy=False), self._space.along_surface(straight)
