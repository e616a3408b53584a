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
from .ranking import Candidates, Limits, first_limits, ranked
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
    tilts: Sequence[Floats] | None = None  # are added to the LLRs to choose a cluster's window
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
        evidence, parts, limits = self.evidence, list(self._parts), first_limits(self.evidence, self.limits)
        while True:
            local, largest = self._combine(parts)
            local[(largest == 0) | np.isnan(local)] = -np.inf
            if (best := local.max()) == -np.inf:
                return
            tied = local >= best - rounding(best)
            top = largest[tied].max()
            least = top - 2 * rounding(top) if self.tilts is None else 0
            near = [b for b, part in enumerate(parts) if (part.largest_llr[tied[part.cells]] >= least).any()]
            window = next(
                ranked(
                    evidence, in_threads(partial(self._best_holding, tied, limits), near, evidence.workers)
                )
            )
            yield window._replace(value=float(best))

            taken = np.zeros(evidence.n_cells, dtype=bool)
            taken[evidence.cells(window)] = True
            changed = [b for b, part in enumerate(parts) if taken[part.cells].any()]
            renewed = in_threads(partial(self._without, taken, limits), changed, evidence.workers)
            for b, own in zip(changed, renewed, strict=True):
                limits[b], parts[b] = own

    @cached_property
    def _parts(self) -> list[_Part]:
        limits = first_limits(self.evidence, self.limits)
        return self.evidence.each_block(lambda b: self._part(b, limits[b]))

    def _without(self, taken: Bools, limits: Limits, b: int) -> tuple[Ints, _Part]:
        """Cut a block's chains short where they reach a taken cell."""
        own = backend().first_marked(self.evidence.windows.outline(b).order, limits[b], taken)
        return own, self._part(b, own)

    def _part(self, b: int, limits: Ints) -> _Part:
        block, weights, llr = self.evidence.blocks[b], self.weights[b], self.evidence.llr[b]
        sums, largest = np.zeros(self.evidence.n_cells), np.full(self.evidence.n_cells, -1.0)
        ends = block.ends if self.tilts is None else weights > 0
        backend().add_ratios(block.order, ends, limits, weights, llr, sums, largest)
        cells = np.flatnonzero(largest >= 0)
        with np.errstate(divide="ignore"):
            if largest.max() < LARGEST_EXPONENT:
                return _Part(cells, np.log(sums[cells]), largest[cells])
            # A cell far from a huge cluster needs its own scale, so stay in logs.
            terms = np.log(weights * (np.arange(llr.shape[1]) < limits[:, None])) + llr
        logs = np.full(len(sums), -np.inf)
        np.logaddexp.at(logs, block.order[:, ::-1], np.logaddexp.accumulate(terms[:, ::-1], axis=1))
        return _Part(cells, logs[cells], largest[cells])

    def _combine(self, parts: list[_Part]) -> tuple[Floats, Floats]:
        """Return each cell's statistic, and the largest LLR of a window that holds it."""
        log_sums, largest = np.full(self.evidence.n_cells, -np.inf), np.zeros(self.evidence.n_cells)
        for part in parts:
            log_sums[part.cells] = np.logaddexp(log_sums[part.cells], part.log_sum)
            largest[part.cells] = np.maximum(largest[part.cells], part.largest_llr)
        return log_sums - np.log(np.where(self.denominators > 0, self.denominators, np.nan)), largest

    def _best_holding(self, wanted: Bools, limits: Limits, b: int) -> Candidates:
        firsts = backend().first_marked(self.evidence.windows.outline(b).order, limits[b], wanted)
        holding = np.flatnonzero(firsts < limits[b])
        span = np.arange(limits[b].max())
        inside = (span >= firsts[holding, None]) & (span < limits[b][holding, None])
        part = np.s_[holding, : len(span)]
        scores = self.evidence.llr[b][part]
        inside &= scores > 0
        if self.tilts is not None:
            scores, inside = scores + self.tilts[b][part], inside & (self.weights[b][part] > 0)
        best = scores.max(where=inside, initial=-np.inf)
        rows, columns = np.nonzero(inside & (scores >= best - rounding(best)))
        return Candidates(b, holding[rows], columns, scores[rows, columns])


def walr(evidence: Evidence) -> Average:
    """Sum w LR: over all windows for the test, and over a cell's windows for that cell."""
    covered = evidence.sum_by_cell(evidence.weights.__getitem__) > 0
    replicates = AverageRatio(evidence.chains, evidence.study.likelihood, "prior", evidence.weights, None)
    return Average(evidence, evidence.weights, covered.astype(float), replicates, evidence.windows.tilts)


def walrs(evidence: Evidence) -> Average:
    """Take each cell's mean LR, weighted by the prior."""
    return _mean(evidence, "prior", evidence.weights, evidence.windows.tilts)


def lalrs(evidence: Evidence) -> Average:
    """Take each cell's plain mean LR, with each distinct set of cells counted once."""
    return _mean(evidence, "distinct", evidence.windows.distinct(evidence.workers))


def _mean(
    evidence: Evidence, name: str, weights: Sequence[Floats], tilts: Sequence[Floats] | None = None
) -> Average:
    denominators = evidence.sum_by_cell(weights.__getitem__)
    replicates = AverageRatio(evidence.chains, evidence.study.likelihood, name, weights, denominators)
    return Average(evidence, weights, denominators, replicates, tilts)
