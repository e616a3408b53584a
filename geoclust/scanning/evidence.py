"""The log likelihood ratio of every window on the observed map, and sums over windows."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple, TypeVar

import numpy as np

from .._arrays import Floats, Ints
from .._threads import checkpoint, in_threads
from ..kernels import backend
from ..kernels.layout import Chains
from .study import Study

Result = TypeVar("Result")


class Found(NamedTuple):
    """A window, with the value that is compared with the null distribution."""

    block: int
    row: int
    column: int
    value: float


class Evidence:
    """A study's windows and their LLRs. Each list has one entry for each block of windows."""

    def __init__(self, study: Study, workers: int) -> None:
        """Build and score the windows."""
        self.study, self.workers, self.n_cells = study, workers, study.region.n_cells
        self.windows = study.family.build(study.region, study.region.total(study.counts.size), workers)
        self.blocks = self.windows.blocks
        scored = self.each_block(self._score)
        self.chains, self.llr = [chains for chains, _ in scored], [llr for _, llr in scored]

    def _score(self, b: int) -> tuple[Chains, Floats]:
        study, block, sums = self.study, self.blocks[b], backend().running_sums
        zeros = np.zeros((1, block.order.shape[1]))
        offset = zeros if study.offset is None else sums(block.order, study.offset)
        chains = Chains(block.order, block.lengths, block.ends, sums(block.order, study.size), offset, zeros)
        observed = sums(block.order, study.observed)
        return chains, backend().window_llr(chains, observed, study.counts.total, study.model)

    def cells(self, window: Found) -> Ints:
        """Return a window's cells."""
        return self.windows.cells(window.block, window.row, window.column)

    def each_block(self, function: Callable[[int], Result]) -> list[Result]:
        """Return `function` of each block's number."""
        return in_threads(function, range(len(self.blocks)), self.workers)

    def fold(self, update: Callable[[int, Floats], None], start: Floats, combine: np.ufunc) -> Floats:
        """Let each block `update` a copy of `start`, and `combine` the copies.

        The blocks are shared among the copies in a fixed way, so the threads do not even change rounding.
        """
        n_copies = min(8, len(self.blocks))

        def run(copy: int) -> Floats:
            values = start.copy()
            for b in range(copy, len(self.blocks), n_copies):
                checkpoint()
                update(b, values)
            return values

        return reduce(combine, in_threads(run, range(n_copies), self.workers))

    def sum_by_cell(self, values: Callable[[int], Floats]) -> Floats:
        """Return each cell's sum of `values` over the windows that hold it."""
        add = backend().add_by_cell
        return self.fold(
            lambda b, sums: add(self.blocks[b].order, values(b), sums), np.zeros(self.n_cells), np.add
        )

    def max_by_cell(self, values: Sequence[Floats]) -> Floats:
        """Return each cell's largest value over the windows that hold it; NaN if there are none."""

        def update(b: int, maxima: Floats) -> None:
            block = self.blocks[b]
            backend().max_by_cell(block.order, np.where(block.ends, values[b], -np.inf), maxima)

        maxima = self.fold(update, np.full(self.n_cells, -np.inf), np.maximum)
        return np.where(maxima > -np.inf, maxima, np.nan)
