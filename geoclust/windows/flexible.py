"""Flexible windows: the connected sets that hold a centre, among its nearest cells."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .. import _memory as memory
from .._checks import InputError
from .._messages import arg
from .._threads import checkpoint, in_threads
from .._types import Bools, Floats, Ints, Weights
from ..region.region import Region
from ..region.weights import read_weights
from .blocks import BLOCK_SIZE, Block, WindowSet
from .family import Family
from .nearest import lengths_between, nearest_in

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

_MOST_RESTRICTED = 3_000_000  # sets among the eligible cells of a few maps


@dataclass(frozen=True)
class FlexibleFamily(Family):
    """A set is a mask, with a bit for each of its centre's k nearest cells."""

    k: int
    alpha: float | None
    links: "csr_matrix"  # which cells are neighbours

    noun = "flexible window"

    @property
    def restriction(self) -> float | None:
        """The mid-p value below which a cell may enter a window."""
        return self.alpha

    def build(self, workers: int) -> WindowSet:
        """Return the windows, with their weights."""
        n, allowed = self.region.n_cells, self._neighbourhoods[2]
        centres, most = np.flatnonzero(allowed & 1), memory.most_windows() / (1 + self.k / 2)
        if not len(centres):
            raise self._nothing_fits()
        # A few centres show whether the rest would fit, and how many to take at a time.
        sample = centres[:: 1 + len(centres) // 8]
        budget = min(most * len(sample) / len(centres), 2e6)
        each = sum(block.ends.sum() for _, block in self._grow(sample, allowed[sample], budget)) / len(sample)
        parts = np.array_split(centres, min(len(centres), 1 + int(each * len(centres) / 1e5)))
        budget = min(most, 20 * most / len(parts))
        grown = in_threads(
            lambda part: [block for _, block in self._grow(part, allowed[part], budget)], parts, workers
        )
        windows = WindowSet(merge([block for part in grown for block in part]), n)
        windows.weigh_evenly(self._centre_weights(), workers)
        return windows

    def among(self, eligible: Bools) -> list[tuple[Ints, Block]]:
        """Return the windows of eligible cells on each map, with the map that each chain is for."""
        near, _, allowed = self._neighbourhoods
        maps, centres = np.nonzero(eligible & (allowed & 1).astype(bool))
        found: list[tuple[Ints, Block]] = []
        for start in range(0, len(maps), 2000):
            lane, centre = maps[start : start + 2000], centres[start : start + 2000]
            masks = allowed[centre] & _mask(eligible[lane[:, None], near[centre]])
            found += [(lane[roots], block) for roots, block in self._grow(centre, masks, _MOST_RESTRICTED)]
        return found

    def radii(self, block: Block, rows: Ints, columns: Ints) -> Floats:
        """Return the distance from the centre to the furthest cell of some windows."""
        return self.all_radii(block)[rows, columns]

    def all_radii(self, block: Block) -> Floats:
        """Return the distance from the centre to the furthest cell so far."""
        lengths = lengths_between(self.region.points, self.region.space, block.centres, block.order)
        return np.maximum.accumulate(lengths, axis=1)

    @cached_property
    def _neighbourhoods(self) -> tuple[Ints, Ints, Ints]:
        """Each centre's k nearest cells; the mask of each one's neighbours; and that of those in range."""
        nearest, n = nearest_in(self.region), self.region.n_cells
        k = min(self.k, n)
        near, in_range = np.empty((n, k), np.uint32), np.empty((n, k), bool)
        left, width = np.arange(n), k + 1
        while len(left):
            cells, radii = nearest.find(left, min(width, n))
            ties = np.pad(nearest.gaps(radii).cumsum(axis=1), [(0, 0), (1, 0)])
            first = np.argsort(ties * n + cells, axis=1)[:, :k]  # tied cells enter in the canonical order
            near[left] = np.take_along_axis(cells, first, 1)
            in_range[left] = ~self.region.ties.exceeds(np.take_along_axis(radii, first, 1), self.max_radius)
            left, width = left[(ties[:, k - 1] == ties[:, -1]) & (width < n)], 2 * width
        adjacent = np.empty((n, k), np.int64)
        for j in range(k):
            adjacent[:, j] = _mask(
                np.asarray(self.links[np.repeat(near[:, j], k), near.ravel()]).reshape(n, k) != 0
            )
        return near, adjacent, _mask(in_range & (self.sizes[near] <= self.largest))

    def _grow(self, centres: Ints, allowed: Ints, budget: float) -> Iterator[tuple[Ints, Block]]:
        """Yield blocks of the sets within each centre's `allowed` mask, and each chain's place in `centres`.

        The sets are grown a cell at a time. Each new set comes from one parent, and continues that parent's
        chain if it is its first child.
        """
        near, adjacent, _ = self._neighbourhoods
        k, root = near.shape[1], np.arange(len(centres))
        mask, reach = np.ones(len(root), np.int64), adjacent[centres, 0]
        size, order, run = (
            self.sizes[centres],
            np.zeros((len(root), 1), np.uint8),
            np.ones(len(root), np.intp),
        )
        while len(root):
            checkpoint()
            if (budget := budget - len(root)) < 0:
                restricted = arg("flexible_alpha", 0.2, python="Flexible(alpha=0.2)")
                remedy = (
                    f"Lower k or {arg('flexible_alpha', python='alpha')}"
                    if self.alpha
                    else f"Lower k, or pass {restricted} for the restricted scan"
                )
                chosen = arg("flexible_k", self.k, python=f"k={self.k}")
                raise InputError(f"With {chosen} there are too many connected sets of cells. {remedy}.")
            width = order.shape[1]
            open_bits = reach & allowed[root] & ~mask if width + 1 < self.region.n_cells else 0 * mask
            bits = np.unpackbits(
                open_bits.astype("<i8").view(np.uint8).reshape(-1, 8), axis=1, count=k, bitorder="little"
            )
            parent, added = np.nonzero(bits)
            larger = size[parent] + self.sizes[near[centres[root[parent]], added]]
            keys = (root[parent] << k | mask[parent] | 1 << added)[larger <= self.largest]
            kept = np.flatnonzero(larger <= self.largest)[np.sort(np.unique(keys, return_index=True)[1])]
            parent, added = parent[kept], added[kept]

            last = np.ones(len(root), dtype=bool)
            last[parent] = False
            if last.any():
                own, ends = centres[root[last]], np.arange(width) >= width - run[last, None]
                yield (
                    root[last],
                    Block(own, own, near[own[:, None], order[last]], np.full(len(own), width), ends),
                )
            run = np.where(np.diff(parent, prepend=-1) > 0, run[parent] + 1, 1)
            root, mask, size = root[parent], mask[parent] | 1 << added, larger[kept]
            reach = reach[parent] | adjacent[centres[root], added]
            order = np.column_stack([order[parent], added.astype(np.uint8)])


def cell_links(region: Region, weights: "Weights | None") -> "csr_matrix":
    """Return which cells are neighbours, as a symmetric matrix."""
    from scipy.sparse import csr_matrix

    rows, n = read_weights(region, weights).tocoo(), region.n_cells
    if not rows.nnz:
        raise InputError(
            "No two cells are neighbours. Choose other windows; in Python, pass Flexible(weights=...), "
            "such as libpysal's Graph.build_knn()."
        )
    links = csr_matrix((np.ones(rows.nnz), (region.cell[rows.row], region.cell[rows.col])), shape=(n, n))
    return links + links.T


def merge(blocks: list[Block]) -> list[Block]:
    """Gather blocks of one width, and cut them to the usual size."""
    merged = []
    for width in sorted({block.order.shape[1] for block in blocks}):
        alike = [block for block in blocks if block.order.shape[1] == width]
        centres, order, ends = (
            np.concatenate([getattr(b, name) for b in alike]) for name in ("centres", "order", "ends")
        )
        for start in range(0, len(order), step := 1 + BLOCK_SIZE // width):
            rows = slice(start, start + step)
            merged.append(
                Block(centres[rows], centres[rows], order[rows], np.full(len(order[rows]), width), ends[rows])
            )
    return merged


def _mask(flags: Bools) -> Ints:
    return flags @ (1 << np.arange(flags.shape[1], dtype=np.int64))
