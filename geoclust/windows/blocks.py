"""Windows of any family, as chains of nested sets in rectangular blocks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from .._checks import InputError
from .._messages import arg
from .._threads import checkpoint, in_threads
from .._types import Bools, Floats, Ints
from ..kernels import backend

BLOCK_SIZE = 2**16  # entries in a block: enough to hide Python's overhead, few enough to stay in cache
_SLAB = 2**18  # entries that are compared at a time, to find repeated sets

Value = TypeVar("Value")


@dataclass(frozen=True)
class Block:
    """Chains of about the same length, one a row. Column j stands for the row's first j + 1 cells.

    Rows are padded to the same width with further cells, which end no window.
    """

    centres: Ints
    groups: Ints  # of chains that compete to be one cluster: the centre, or a zone's own number
    order: Ints  # the cells, as they enter
    lengths: Ints
    ends: Bools  # whether the column is a window
    shape: int = 0  # which of the family's shapes
    scale: float = 1.0  # the factor on the LLR of that shape

    def packed(self) -> "Block":
        """Return the block in about two bytes a window."""
        narrow = np.uint16 if self.order.max() < 2**16 else np.uint32
        return replace(self, order=self.order.astype(narrow), ends=np.packbits(self.ends, axis=1))  # type: ignore[arg-type]


class Recomputed(Sequence[Value]):
    """A list that holds nothing, and computes each entry whenever it is asked for."""

    def __init__(self, function: Callable[[int], Value], length: int) -> None:
        """Take a function of the position."""
        self._function, self._length = function, length

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, position: Any) -> Any:
        return self._function(range(self._length)[position])


class WindowSet:
    """All candidate clusters of a map.

    Where they are too many, they are `streamed`: only their cells are kept, and everything else is computed
    again for one block at a time.
    """

    weights: Sequence[Floats]  # the prior: 0 between windows, and 1 in all
    tilts: Sequence[Floats] | None = None  # ln of the factor that a prior on the radius puts on that

    def __init__(self, blocks: list[Block], n_cells: int, streamed: bool = False) -> None:
        """Take the blocks, which are packed if they are streamed."""
        self._stored, self.n_cells, self.streamed = blocks, n_cells, streamed
        self.blocks = Recomputed(partial(_unpacked, blocks), len(blocks)) if streamed else blocks
        self.widest = max(block.order.shape[1] for block in blocks)
        self.counts = [np.count_nonzero(block.ends, axis=1) for block in self.blocks]  # of each chain

    def __len__(self) -> int:
        return sum(int(counts.sum()) for counts in self.counts)

    def per_block(self, function: Callable[[int], Value], workers: int) -> Sequence[Value]:
        """Return `function` of each block's number. It must be picklable, as it may be kept for later."""
        n = len(self.blocks)
        return Recomputed(function, n) if self.streamed else in_threads(function, range(n), workers)

    def outline(self, block: int) -> Block:
        """Return a block, at no cost, for anything but its `ends`."""
        return self._stored[block]

    def cells(self, block: int, row: int, column: int) -> Ints:
        """Return the cells of one window, in the order in which they entered."""
        return self._stored[block].order[row, : column + 1].astype(np.intp)

    def distinct(self, workers: int) -> Sequence[Floats]:
        """Give one window the weight 1 for each distinct set of cells, and all others 0: the least penalised.

        Sets are told apart by the sum of a random 64-bit key for each cell. Among ten million windows, the
        chance that any two different sets are confused is 3 in a million. Equal sets have equal sizes, so
        the columns are taken a slab at a time.
        """
        keys, blocks = np.random.SFC64(0).random_raw(self.n_cells), self._stored
        marks = [block.ends.copy() if self.streamed else np.packbits(block.ends, axis=1) for block in blocks]
        so_far = [np.zeros((len(block.order), 1), np.uint64) for block in blocks]
        start = 0
        while start < self.widest:
            checkpoint()
            active = [b for b, block in enumerate(blocks) if block.order.shape[1] > start]
            active.sort(key=lambda b: -blocks[b].scale)
            stop = start + 8 * math.ceil(_SLAB / 8 / sum(len(blocks[b].order) for b in active))
            ends, sums = [], []
            for b in active:
                running = keys.take(blocks[b].order[:, start:stop]).cumsum(axis=1) + so_far[b]
                so_far[b] = running[:, -1:].copy()
                ends.append(_bits(marks[b][:, start // 8 : stop // 8], running.shape[1]))
                sums.append(running[ends[-1]])
            first = backend().first_occurrences(np.concatenate(sums))
            for b, mask, part in zip(
                active, ends, np.split(first, np.cumsum([len(s) for s in sums])), strict=False
            ):
                mask[mask] = part
                marks[b][:, start // 8 : stop // 8] = np.packbits(mask, axis=1)
            start = stop
        return self.per_block(
            partial(_as_weights, marks, [block.order.shape[1] for block in blocks]), workers
        )

    def weigh_evenly(self, by_group: Floats, workers: int) -> None:
        """Share each group's weight equally among its windows."""
        groups = np.concatenate([block.groups for block in self._stored])
        counts = np.bincount(groups, np.concatenate(self.counts), len(by_group))
        each = by_group / np.maximum(counts, 1) / total_weight(by_group[counts > 0])
        self.weights = self.per_block(partial(_even_weights, self.blocks, each), workers)


def total_weight(weights: Floats) -> float:
    """Return the sum by which the centres' weights are divided."""
    if not weights.any():
        raise InputError(f"The prior is zero at the centre of every window. Pass {arg('prior', 'uniform')}.")
    return float(weights.sum())


def _bits(packed: Any, width: int) -> Bools:
    return np.unpackbits(packed, axis=1, count=width).view(bool)


def _unpacked(blocks: list[Block], b: int) -> Block:
    block = blocks[b]
    return replace(block, order=block.order.astype(np.uint32), ends=_bits(block.ends, block.order.shape[1]))


def _as_weights(marks: list[Any], widths: list[int], b: int) -> Floats:
    return _bits(marks[b], widths[b]).astype(float)


def _even_weights(blocks: Sequence[Block], each: Floats, b: int) -> Floats:
    block = blocks[b]
    return block.ends * each[block.groups, None]
