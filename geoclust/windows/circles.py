"""Circles around each cell, and their prior weights."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._arrays import Floats, Ints
from .._checks import InputError
from .._threads import in_threads
from ..kernels import backend
from ..region.region import Region
from .blocks import BLOCK_SIZE, Block, Windows
from .memory import require_room
from .nearest import TIE, Nearest


@dataclass(frozen=True)
class Circles:
    """The limits on circles, and their prior: "area", "uniform", or "column" for the region's own."""

    max_radius: float  # a length; infinite if there is no limit
    max_population: float
    prior: str

    def build(self, region: Region, sizes: Floats, workers: int) -> Windows:
        """Return the circles of a region, whose cells have the populations `sizes`."""
        nearest = Nearest(region)
        centres = np.arange(region.n_cells)
        sample = centres[:: 1 + len(centres) // 500]
        require_room(self._guess_widths(nearest, sample, len(centres), workers).mean() * len(centres))
        widths = self._guess_widths(nearest, centres, len(centres), workers)
        grow = partial(self._grow, nearest, sizes)

        # Voronoi tiles take a while, so they are made beside the first round of circles.
        first: list[Callable[[], Any]] = [partial(self._centre_weights, region)]
        blocks: list[Block] = []
        while len(centres):
            require_room(widths.sum())
            tasks = first + [
                partial(grow, group, int(widths[group].max())) for group in _groups(centres, widths)
            ]
            results = in_threads(lambda task: task(), tasks, workers)
            if first:
                first, centre_weights = [], results.pop(0)
            blocks += [block for block, _ in results if block is not None]
            centres = np.sort(np.concatenate([unfinished for _, unfinished in results]))
            widths[centres] = np.minimum(2 * widths[centres], region.n_cells)
        if not blocks:
            raise InputError(
                f"No window fits: every cell alone holds more than max_population={self.max_population:g} "
                "of the total. Raise it."
            )

        total = sum(centre_weights[block.centres].sum() for block in blocks)
        if total == 0:
            raise InputError('The prior is zero at the centre of every window. Pass prior="uniform".')
        for block in blocks:
            np.multiply(block.weights, centre_weights[block.centres, None] / total, out=block.weights)
        return Windows(blocks, region.n_cells)

    def _guess_widths(self, nearest: Nearest, centres: Ints, n_cells: int, workers: int) -> Ints:
        """Return how many neighbours to fetch: if possible, one more than the largest circle holds."""
        widths = np.full(len(centres), min(n_cells, int(1.15 * self.max_population * n_cells) + 8))
        if self.max_radius == math.inf:
            return widths
        return np.minimum(widths, nearest.count_within(centres, self.max_radius * (1 + 2 * TIE), workers) + 1)

    def _centre_weights(self, region: Region) -> Floats:
        if self.prior == "uniform":
            return np.ones(region.n_cells)
        return region.areas() if self.prior == "area" else region.total(region.values("prior"))

    def _grow(self, nearest: Nearest, sizes: Floats, centres: Ints, width: int) -> tuple[Block | None, Ints]:
        """Return the circles of the centres that `width` neighbours suffice for, and the other centres."""
        order, radii = nearest.find(centres, width)
        fits = backend().running_sums(order, sizes) <= self.max_population * sizes.sum() * (1 + TIE)
        fits &= radii <= self.max_radius * (1 + TIE) + nearest.rounding
        unfinished = fits[:, -1] & (width < len(sizes))
        # The last neighbour only shows where the circle before it ends; so no circle holds every cell.
        ends = fits[:, :-1] & nearest.gaps(radii)
        kept = np.flatnonzero(ends.any(axis=1) & ~unfinished)
        if not len(kept):
            return None, centres[unfinished]

        lengths = ends.shape[1] - ends[kept, ::-1].argmax(axis=1)
        width = lengths.max()
        ends, radii = ends[kept, :width], radii[kept, : width + 1]
        if self.prior == "uniform":
            weights = ends.astype(float)
        else:
            radii[radii > self.max_radius * (1 - TIE) - nearest.rounding] = self.max_radius
            radii[:, 0] = 0
            weights = np.diff(radii, axis=1)
            weights *= ends
        weights /= weights.sum(axis=1, keepdims=True)
        return Block(centres[kept], order[kept, :width], lengths, ends, weights), centres[unfinished]


def _groups(centres: Ints, widths: Ints) -> list[Ints]:
    """Split the centres into blocks of similar width. Within a block, near cells stay together."""
    classes = (np.log(widths[centres]) / math.log(1.25)).astype(int)
    groups = []
    for value in np.unique(classes):
        members = centres[classes == value]
        n_groups = math.ceil(widths[members].sum() / BLOCK_SIZE)
        groups += np.array_split(members, min(n_groups, len(members)))
    return groups
