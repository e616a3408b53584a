"""Each cell's neighbours, in order of distance or of the ellipse that reaches them."""

import numpy as np

from .._types import Bools, Floats, Ints
from ..kernels import backend
from ..region import sphere
from ..region.region import Region
from ..region.space import Space


def nearest_in(
    region: Region, ratio: float = 1.0, angle: float = 0.0, points: Floats | None = None
) -> "Nearest":
    """Return the finder for ellipses with this ratio of axes, whose long axis is `angle` east of north.

    `points` are the region's own, followed by any further centres.
    """
    points = region.points if points is None else points
    if ratio != 1 and region.space.spherical:
        return _NearestOnSphere(region, points, ratio, angle)
    return Nearest(region, points if ratio == 1 else _squeezed(points, ratio, angle))


def lengths_between(
    points: Floats, space: Space, centres: Ints, cells: Ints, ratio: float = 1.0, angle: float = 0.0
) -> Floats:
    """Return the short semi-axis of the ellipse around each centre that reaches each cell in its row.

    On the sphere an ellipse is drawn on the plane that keeps distances and bearings from its centre.
    """
    steps = points.take(cells, axis=0) - points[centres, None]
    lengths = space.along_surface(np.sqrt(np.einsum("ijk,ijk->ij", steps, steps)))
    if ratio == 1:
        return lengths
    if space.spherical:
        steps = steps @ np.stack(sphere.axes(sphere.to_lonlat(points[centres]))[:2], axis=-1)
    flat = np.linalg.norm(steps, axis=-1)
    return lengths * np.where(
        flat > 0, np.linalg.norm(_squeezed(steps, ratio, angle), axis=-1) / np.maximum(flat, 1e-300), 1
    )


def _squeezed(xy: Floats, ratio: float, angle: float) -> Floats:
    sine, cosine, x, y = np.sin(np.radians(angle)), np.cos(np.radians(angle)), xy[..., 0], xy[..., 1]
    return np.stack([(x * sine + y * cosine) / ratio, x * cosine - y * sine], axis=-1)


class Nearest:
    """Finds neighbours in a tree, or by sorting all cells where many are wanted."""

    def __init__(self, region: Region, points: Floats) -> None:
        """Index the region's cells, at these points."""
        from scipy.spatial import cKDTree

        self._space, self._points = region.space, np.ascontiguousarray(points)
        self._tree, self.n_cells = cKDTree(self._points[: region.n_cells]), region.n_cells
        self._ties = region.ties

    def gaps(self, radii: Floats) -> Bools:
        """Tell which of the sorted distances in each row the next one exceeds, by more than a tie."""
        return self._ties.exceeds(radii[:, 1:], radii[:, :-1])

    def count_within(self, centres: Ints, radius: float, workers: int) -> Ints:
        """Count the cells within `radius` of each centre."""
        straight = self._space.straight(radius)
        return self._tree.query_ball_point(
            self._points[centres], straight, return_length=True, workers=workers
        )

    def find(self, centres: Ints, k: int) -> tuple[Ints, Floats]:
        """Return the `k` nearest cells to each centre, itself first, and their distances."""
        if k > self.n_cells / 10 and len(self._points) == self.n_cells:
            cells, straight = backend().sort_by_distance(self._points, centres, k)
        else:
            straight, cells = self._tree.query(self._points[centres], k)
        shape = len(centres), k
        return cells.astype(np.uint32, copy=False).reshape(shape), self._space.along_surface(
            straight
        ).reshape(shape)


class _NearestOnSphere(Nearest):
    """North differs from place to place, so the ellipses' cells are picked from those of a larger circle."""

    def __init__(self, region: Region, points: Floats, ratio: float, angle: float) -> None:
        super().__init__(region, points)
        self._ratio, self._angle = ratio, angle

    def count_within(self, centres: Ints, radius: float, workers: int) -> Ints:
        """Guess the count, from the circle of a little more than the same area."""
        return super().count_within(centres, 1.1 * radius * self._ratio**0.5, workers)

    def find(self, centres: Ints, k: int) -> tuple[Ints, Floats]:
        order, radii = np.empty((len(centres), k), np.uint32), np.empty((len(centres), k))
        left, wider = np.arange(len(centres)), int(1.5 * self._ratio * k)
        while len(left):
            cells, distances = super().find(centres[left], min(wider, self.n_cells))
            lengths = lengths_between(
                self._points, self._space, centres[left], cells, self._ratio, self._angle
            )
            best = np.argsort(lengths, axis=1)[:, :k]
            order[left], radii[left] = (
                np.take_along_axis(cells, best, 1),
                np.take_along_axis(lengths, best, 1),
            )
            left = left[(radii[left, -1] * self._ratio >= distances[:, -1]) & (wider < self.n_cells)]
            wider *= 2
        return order, radii
