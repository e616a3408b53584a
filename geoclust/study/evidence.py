"""The log likelihood ratio of every window on one map, and sums over windows."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import partial, reduce
from typing import NamedTuple, TypeVar

import numpy as np

from .._threads import checkpoint, in_threads
from .._types import Floats, Ints
from ..kernels import backend
from ..kernels.layout import Chains, Likelihood
from ..windows.blocks import Block
from .restricted import Restricted
from .study import Study

Result = TypeVar("Result")


class Found(NamedTuple):
    """A window, with the value that is compared with the null distribution."""

    block: int
    row: int
    column: int
    value: float


class Evidence:
    """A study's windows and their LLRs. Each sequence has one entry for each block of windows."""

    def __init__(self, study: Study, workers: int, observed: Floats | None = None) -> None:
        """Build the windows, and score them on the study's cases or on others."""
        self.study, self.workers, self.n_cells = study, workers, study.region.n_cells
        observed = study.model.observed if observed is None else observed
        self.restricted = None if study.family.restriction is None else Restricted.of(study)
        self.windows = (
            study.family.build(workers) if self.restricted is None else self.restricted.windows(observed)
        )
        self.blocks, self.weights = self.windows.blocks, self.windows.weights
        self.chains = self.windows.per_block(partial(_chains, self.blocks, study.size, study.offset), workers)
        self._score(observed)

    def on(self, observed: Floats) -> "Evidence":
        """Return the evidence that other cases give, in the calling thread."""
        if self.restricted is not None:
            return Evidence(self.study, 1, observed)
        other = copy(self)
        other.workers = 1
        other._score(observed)
        return other

    def _score(self, observed: Floats) -> None:
        self.observed, self.total = observed, float(observed.sum())
        self.llr = self.windows.per_block(
            partial(_llr, self.chains, observed, self.study.likelihood), self.workers
        )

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

        def run(number: int) -> Floats:
            values = start.copy()
            for b in range(number, len(self.blocks), n_copies):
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


def _chains(blocks: Sequence[Block], size: Floats, offset: Floats | None, b: int) -> Chains:
    block, sums = blocks[b], backend().running_sums
    zeros = np.zeros((1, block.order.shape[1]))
    offsets = zeros if offset is None else sums(block.order, offset)
    return Chains(
        block.order, block.lengths, block.ends, sums(block.order, size), offsets, zeros, block.scale
    )


def _llr(chains: Sequence[Chains], observed: Floats, model: Likelihood, b: int) -> Floats:
    block = chains[b]
    return backend().window_llr(
        block, backend().running_sums(block.order, observed), float(observed.sum()), model
    )
