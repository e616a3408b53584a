"""The statistics that average likelihood ratios: WALR, WALRS and LALRS."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from .._threads import in_threads
from .._types import Bools, Floats, Ints
from ..kernels import backend
from ..kernels.formulas import LARGEST_EXPONENT
from ..simulation.pvalues import rounding
from ..study.evidence import Evidence, Found
from .ranking import Candidates, Limits, ranked
from .replicates import AverageRatio
from .selection import Selection


class _Part(NamedTuple):
    """What one block gives to the cells that it reaches."""

    cells: Ints
    log_sum: Floats
    largest_llr: Floats


@dataclass(frozen=True)
class Average:
    """ln(Σ w LR / denominator) for each cell, over the windows that hold it."""

    evidence: Evidence
    weights: Sequence[Floats]
    denominators: Floats  # 0 for a cell in no window of positive weight
    replicates: AverageRatio
    limits: Limits | None = None  # windows beyond these have their LR set to 0

    def on(self, evidence: Evidence) -> "Average":
        """Return the same method for other cases."""
        return replace(self, evidence=evidence)

    @property
    def scores(self) -> Sequence[Floats]:
        """What ranks single windows."""
        return self.evidence.llr

    def local(self) -> Floats:
        """Return each cell's statistic."""
        return self._combine(self._parts)[0]

    def clusters(self, selection: Selection | None = None) -> Iterator[Found]:
        """Yield the best window of the best cell, set aside the windows that overlap it, and repeat."""
        if selection is not None and selection.limits is not None:
            yield from replace(self, limits=selection.limits).clusters()
            return
        evidence, parts = self.evidence, list(self._parts)
        taken = np.zeros(evidence.n_cells, dtype=bool)
        while True:
            local, has_evidence = self._combine(parts)
            local[~has_evidence | np.isnan(local)] = -np.inf
            if (best := local.max()) == -np.inf:
                return
            tied = local >= best - rounding(best)
            near = [b for b, part in enumerate(parts) if tied[part.cells].any()]
            window = next(ranked(evidence, [self._best_holding(b, tied, taken) for b in near]))
            yield window._replace(value=float(best))

            cells = np.zeros(evidence.n_cells, dtype=bool)
            cells[evidence.cells(window)] = True
            taken |= cells
            changed = [b for b, part in enumerate(parts) if cells[part.cells].any()]
            renewed = in_threads(partial(self._part, taken=taken), changed, evidence.workers)
            for b, part in zip(changed, renewed, strict=True):
                parts[b] = part

    @cached_property
    def _parts(self) -> list[_Part]:
        return self.evidence.each_block(lambda b: self._part(b, np.zeros(self.evidence.n_cells, dtype=bool)))

    def _part(self, b: int, taken: Bools) -> _Part:
        block, n_cells = self.evidence.blocks[b], self.evidence.n_cells
        order, free = block.order, block.ends & self._open(b, taken)
        llr = np.where(free, self.evidence.llr[b], -1.0)
        largest = np.full(n_cells, -1.0)
        backend().max_by_cell(order, llr, largest)
        cells = np.flatnonzero(largest >= 0)
        return _Part(cells, _log_sums(order, self.weights[b] * free, llr, cells, n_cells), largest[cells])

    def _open(self, b: int, taken: Bools) -> Bools | bool:
        """Tell which windows of a block hold no taken cell, and lie within the limits."""
        order = self.evidence.windows.outline(b).order
        free = ~_holds(order, taken) if taken.any() else True
        return free if self.limits is None else free & (np.arange(order.shape[1]) < self.limits[b][:, None])

    def _combine(self, parts: list[_Part]) -> tuple[Floats, Bools]:
        """Return each cell's statistic, and whether it lies in a window with an LLR above 0."""
        log_sums, has_evidence = (
            np.full(self.evidence.n_cells, -np.inf),
            np.zeros(self.evidence.n_cells, bool),
        )
        for part in parts:
            log_sums[part.cells] = np.logaddexp(log_sums[part.cells], part.log_sum)
            has_evidence[part.cells] |= part.largest_llr > 0
        return log_sums - np.log(np.where(self.denominators > 0, self.denominators, np.nan)), has_evidence

    def _best_holding(self, b: int, wanted: Bools, taken: Bools) -> Candidates:
        order = self.evidence.blocks[b].order
        llr = np.where(_holds(order, wanted) & self._open(b, taken), self.evidence.llr[b], 0)
        rows, columns = np.nonzero((llr > 0) & (llr >= llr.max() - rounding(llr.max())))
        return Candidates(b, rows, columns, llr[rows, columns])


def _log_sums(order: Ints, weights: Floats, llr: Floats, cells: Ints, n_cells: int) -> Floats:
    """Return ln Σ w LR for each of `cells`, over one block's windows that hold it."""
    with np.errstate(divide="ignore"):
        if llr.max() < LARGEST_EXPONENT:
            sums = np.zeros(n_cells)
            backend().add_by_cell(order, weights * np.exp(llr), sums)
            return np.log(sums[cells])
        # A cell far from a huge cluster needs its own scale, so stay in logs.
        logs = np.full(n_cells, -np.inf)
        tails = np.logaddexp.accumulate((np.log(weights) + llr)[:, ::-1], axis=1)
        np.logaddexp.at(logs, order[:, ::-1], tails)
        return logs[cells]


def _holds(order: Ints, cells: Bools) -> Bools:
    """Tell which windows hold any of `cells`."""
    return np.logical_or.accumulate(cells.take(order), axis=1)


def walr(evidence: Evidence) -> Average:
    """Sum w LR: over all windows for the test, and over a cell's windows for that cell."""
    covered = evidence.sum_by_cell(evidence.weights.__getitem__) > 0
    replicates = AverageRatio(evidence.chains, evidence.study.likelihood, "prior", evidence.weights, None)
    return Average(evidence, evidence.weights, covered.astype(float), replicates)


def walrs(evidence: Evidence) -> Average:
    """Take each cell's mean LR, weighted by the prior."""
    return _mean(evidence, "prior", evidence.weights)


def lalrs(evidence: Evidence) -> Average:
    """Take each cell's plain mean LR, with each distinct set of cells counted once."""
    return _mean(evidence, "distinct", evidence.windows.distinct(evidence.workers))


def _mean(evidence: Evidence, name: str, weights: Sequence[Floats]) -> Average:
    denominators = evidence.sum_by_cell(weights.__getitem__)
    replicates = AverageRatio(evidence.chains, evidence.study.likelihood, name, weights, denominators)
    return Average(evidence, weights, denominators, replicates)
