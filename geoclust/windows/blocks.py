"""Windows as chains of nested sets, stored in rectangular blocks."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Bools, Floats, Ints

BLOCK_SIZE = 2**16  # entries in a block: enough to hide Python's overhead, few enough to stay in cache


@dataclass(frozen=True)
class Block:
    """Chains of about the same length, one a row. Column j stands for the row's first j + 1 cells.

    Rows are padded to the same width with further, distinct cells, which end no window.
    """

    centres: Ints
    order: Ints  # the cells, as they enter
    lengths: Ints
    ends: Bools  # whether the column is a window: cells at one distance enter together
    weights: Floats  # the prior; 0 between windows


@dataclass(frozen=True)
class Windows:
    """All candidate clusters of a map. Their weights add up to 1."""

    blocks: list[Block]
    n_cells: int

    def __len__(self) -> int:
        return sum(int(np.count_nonzero(block.ends)) for block in self.blocks)

    def cells(self, block: int, row: int, column: int) -> Ints:
        """Return the cells of one window, from its centre outward."""
        return self.blocks[block].order[row, : column + 1].astype(np.intp)

    def distinct(self) -> list[Bools]:
        """Mark one window for each distinct set of cells.

        Sets are told apart by the sum of a random 64-bit key for each cell. Among ten million windows, the
        chance that any two different sets are confused is 3 in a million.
        """
        keys = np.random.SFC64(0).random_raw(self.n_cells)
        sums = np.concatenate([keys.take(block.order).cumsum(axis=1)[block.ends] for block in self.blocks])
        first = np.zeros(len(sums), dtype=bool)
        first[np.unique(sums, return_index=True)[1]] = True
        marks, start = [], 0
        for block in self.blocks:
            marks.append(block.ends.copy())
            stop = start + int(block.ends.sum())
            marks[-1][block.ends], start = first[start:stop], stop
        return marks
