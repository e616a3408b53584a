"""The scan statistics of a batch of replicates. These objects hold only arrays, and travel to workers."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Ints
from .._checks import InputError
from .._threads import checkpoint
from ..kernels import backend
from ..kernels.formulas import entropy_table
from ..kernels.layout import LANES, Chains, Model, Score, pack


class Batch:
    """LANES replicates, laid out for the kernels."""

    def __init__(self, counts: Ints, widest: int) -> None:
        """Take LANES x cells counts, for windows of up to `widest` cells."""
        self.totals = counts.sum(axis=1, dtype=np.int64).astype(float)
        most = min(int(self.totals.max()), widest * int(counts.max()))
        if most >= 2**31 - 1:
            raise InputError('A replicate has over two billion cases. Pass null="multinomial".')
        self.counts = pack(counts.T, most)
        self.sums: dict[str, tuple[Floats, Floats]] = {}  # WALR and WALRS share theirs


@dataclass(frozen=True)
class LargestScore:
    """The statistic of Kulldorff's scan and of LASS."""

    chains: list[Chains]
    model: Model
    score: Score

    def __call__(self, batch: Batch) -> Floats:
        """Return each replicate's largest score."""
        raise_maxima = backend().raise_maxima
        best = np.zeros(LANES) - self.score.least_penalty  # what a map with every LLR 0 scores
        # The small windows go first. They soon give a high score, by which most others can be skipped.
        for fraction in (16, 1):
            for chains in self.chains:
                checkpoint()
                columns = 1 + (chains.order.shape[1] - 1) // fraction
                raise_maxima(chains, columns, batch.counts, batch.totals, self.model, self.score, best)
        return best


@dataclass(frozen=True)
class WeightedRatios:
    """Σ w LR for each cell and, in a last row, for the map."""

    name: str  # of the weights
    chains: list[Chains]
    weights: list[Floats]
    model: Model

    def __call__(self, batch: Batch) -> tuple[Floats, Floats]:
        """Return the sums, divided by exp(shift), and each replicate's shift."""
        if self.name not in batch.sums:
            shift: Floats = np.zeros(LANES)
            sums = self._add_up(batch, shift)
            if np.isinf(sums[-1]).any():  # an overflow: scale each replicate by its largest ratio
                weighted = [c._replace(ends=w > 0) for c, w in zip(self.chains, self.weights, strict=True)]
                shift = LargestScore(weighted, self.model, Score())(batch)
                sums = self._add_up(batch, shift)
            batch.sums[self.name] = sums, shift
        return batch.sums[self.name]

    def _add_up(self, batch: Batch, shift: Floats) -> Floats:
        sums, counts = np.zeros((len(batch.counts) + 1, LANES)), batch.counts.astype(np.int32, copy=False)
        entropies = entropy_table(batch.totals)
        for chains, weights in zip(self.chains, self.weights, strict=True):
            checkpoint()
            backend().add_weighted_ratios(
                chains, weights, counts, batch.totals, entropies, shift, self.model, sums
            )
        return sums


@dataclass(frozen=True)
class AverageRatio:
    """The statistic of WALRS and LALRS or, without denominators, of WALR."""

    ratios: WeightedRatios
    denominators: Floats | None

    def __call__(self, batch: Batch) -> Floats:
        """Return each replicate's largest mean, or its sum."""
        sums, shift = self.ratios(batch)
        if self.denominators is None:
            return np.log(sums[-1]) + shift
        denominators = np.where(self.denominators > 0, self.denominators, np.inf)
        return np.log((sums[:-1] / denominators[:, None]).max(axis=0)) + shift


@dataclass(frozen=True)
class Statistics:
    """Several statistics of the same replicates."""

    statistics: list[LargestScore | AverageRatio]
    widest: int

    def __call__(self, counts: Ints) -> Floats:
        """Return LANES x statistics values."""
        batch = Batch(counts, self.widest)
        return np.column_stack([statistic(batch) for statistic in self.statistics])
