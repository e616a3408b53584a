"""The scan statistics of a batch of replicates. These objects travel to workers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from .._threads import checkpoint
from .._types import Floats, Ints
from ..kernels import backend
from ..kernels.layout import LANES, Batch, Chains, Growth, Likelihood, Score, aligned_zeros
from ..windows.blocks import Recomputed


@dataclass(frozen=True)
class LargestScore:
    """The statistic of Kulldorff's scan and of LASS."""

    chains: Sequence[Chains]
    model: Likelihood
    score: Score

    def __call__(self, batch: Batch) -> Floats:
        """Return each replicate's largest score."""
        best = np.zeros(LANES) - self.score.least_penalty  # what a map with every LLR 0 scores
        # Some small windows go first. They soon give a high score, by which most others can be skipped.
        n = len(self.chains)
        for fraction, blocks in ((16, range(0, n, 1 + n // 64)), (1, range(n))):
            for b in blocks:
                checkpoint()
                chains = self.chains[b]
                columns = 1 + (chains.order.shape[1] - 1) // fraction
                backend().raise_maxima(
                    chains, columns, batch.counts, batch.totals, self.model, self.score, best
                )
        return best


@dataclass(frozen=True)
class AverageRatio:
    """The statistic of WALRS and LALRS or, without denominators, of WALR."""

    chains: Sequence[Chains]
    model: Likelihood
    name: str  # of the weights
    weights: Sequence[Floats]
    denominators: Floats | None
    _growths: dict[int, tuple[object, Growth]] = field(default_factory=dict, repr=False, compare=False)

    def growth(self, b: int, chains: Chains, totals: Floats) -> Growth:
        """Return what speeds up block `b`. Unless it is streamed, that is kept while the totals are alike."""
        key = backend().NAME, totals.min(), totals.max()
        known, growth = self._growths.get(b, (None, Growth()))
        if known != key:
            growth = backend().growth_of(chains, totals, self.model)
            if not isinstance(self.chains, Recomputed):
                self._growths[b] = key, growth
        return growth

    def __call__(self, batch: Batch) -> Floats:
        """Return each replicate's largest mean, or its sum."""
        sums, shift = batch.sums[self.name], np.zeros(LANES)
        if not np.isfinite(sums[-1]).all():  # an overflow: scale each replicate by its largest ratio
            weighted = Recomputed(
                lambda b: self.chains[b]._replace(ends=self.weights[b] > 0), len(self.chains)
            )
            shift[:] = LargestScore(weighted, self.model, Score())(batch)
            (sums,) = _add_up([self], batch, shift)
        if self.denominators is None:
            return np.log(sums[-1]) + shift
        return np.log(backend().largest_mean(sums, self.denominators)) + shift


@dataclass(frozen=True)
class Statistics:
    """Several statistics of the same replicates. The averages share their likelihood ratios."""

    statistics: list[Callable[[Batch], Floats]]
    widest: int
    seconds: float  # that NumPy takes over one replicate

    def __call__(self, counts: Ints) -> Floats:
        """Return LANES x statistics values."""
        batch = Batch(counts, self.widest)
        # Methods with the same weights share their sums: for each cell, if any of them needs that.
        wanted = sorted(
            (s for s in self.statistics if isinstance(s, AverageRatio)),
            key=lambda s: s.denominators is not None,
        )
        averages = {average.name: average for average in wanted}
        if averages:
            batch.sums = dict(
                zip(averages, _add_up(list(averages.values()), batch, np.zeros(LANES)), strict=True)
            )
        return np.column_stack([statistic(batch) for statistic in self.statistics])


def _add_up(averages: list[AverageRatio], batch: Batch, shift: Floats) -> Floats:
    """Return Σ w LR / exp(shift) under each one's weights: for each cell and, in a last row, for the map."""
    by_cell = any(average.denominators is not None for average in averages)
    sums = aligned_zeros((len(averages), len(batch.counts) * by_cell + 1, LANES), np.float64)
    model, add = averages[0].model, backend().add_weighted_ratios
    for b, chains in enumerate(averages[0].chains):
        checkpoint()
        given = [average.weights[b] for average in averages]
        weights = np.stack(given) if len(given) > 1 else np.ascontiguousarray(given[0])[None]
        growth = averages[0].growth(b, chains, batch.totals)
        add(chains, weights, batch.counts, batch.totals, growth, shift, model, sums)
    return sums
