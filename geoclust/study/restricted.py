"""Tango's restricted scan: windows hold only cells that stand out alone, decided anew on every map."""

from dataclasses import dataclass

import numpy as np

from .._checks import warn
from .._messages import arg
from .._types import Floats, Ints, Numeric
from ..kernels import tails
from ..kernels.formulas import expected_cases
from ..kernels.layout import Batch, Likelihood
from ..kernels.plain import llr_of
from ..windows.blocks import Block, WindowSet
from ..windows.family import Family
from ..windows.flexible import merge
from .study import Study


@dataclass(frozen=True)
class Restricted:
    """The windows of any map, and the largest LLR of each replicate."""

    family: Family
    model: Likelihood
    size: Floats
    offset: Floats

    @classmethod
    def of(cls, study: Study) -> "Restricted":
        """Take what is needed from a study."""
        return cls(
            study.family,
            study.likelihood,
            study.size,
            0 * study.size if study.offset is None else study.offset,
        )

    def check(self, total: float, people: Floats | None) -> None:
        """Warn if most of the map could not enter a window whatever its counts. `people` caps the cases."""
        most, alpha = np.minimum(total, np.inf if people is None else people), self.family.restriction
        assert alpha is not None  # nosec B101
        high, low = self._mid_p(most + 0 * self.size, total), 1 - self._mid_p(0 * self.size, total)
        able = (self.model.high & (high < alpha)) | (self.model.low & (low < alpha))
        if self.size[able].sum() < self.size.sum() / 2:
            warn(
                "Most cells are too small ever to stand out alone, whatever their counts, so restricted "
                "windows cannot hold them. Leave out "
                f"{arg('flexible_alpha', python='the alpha of Flexible()')}, or add the rows up into larger "
                "areas."
            )

    def windows(self, observed: Floats) -> WindowSet:
        """Return one map's windows. They have no prior."""
        blocks = merge([block for _, block in self._blocks(observed[None])])
        first = np.zeros(1, np.intp)
        nothing = Block(first, first, np.zeros((1, 1), np.uint32), first + 1, np.zeros((1, 1), bool))
        windows = WindowSet(blocks or [nothing], len(observed))
        windows.weights = [np.zeros(block.order.shape) for block in windows.blocks]
        return windows

    def __call__(self, batch: Batch) -> Floats:
        """Return each replicate's largest LLR."""
        counts, best = batch.counts.T, np.zeros(len(batch.totals))
        for start in range(0, len(counts), step := 1 + 20_000 // counts.shape[1]):
            for lane, block in self._blocks(counts[start : start + step]):
                lane = lane + start
                observed = counts[lane[:, None], block.order].cumsum(axis=1)
                size, offset = (values[block.order].cumsum(axis=1) for values in (self.size, self.offset))
                llr = llr_of(observed, size, offset, batch.totals[lane, None], self.model)
                np.maximum.at(best, lane, (llr * block.ends).max(axis=1))
        return best

    def _blocks(self, counts: Floats | Ints) -> list[tuple[Ints, Block]]:
        """A window holds cells that are all high, or all low."""
        mid_p = self._mid_p(counts, counts.sum(axis=1, keepdims=True))
        assert self.family.restriction is not None  # nosec B101
        sides = [mid_p] * self.model.high + [1 - mid_p] * self.model.low
        return [found for p in sides for found in self.family.among(p < self.family.restriction)]

    def _mid_p(self, counts: Floats | Ints, total: Numeric) -> Floats:
        """Return P(X > O) + P(X = O) / 2 for a Poisson X."""
        expected = np.maximum(expected_cases(self.size, self.offset, total, self.model), 1e-300)
        return (tails.poisson(counts, expected) + tails.poisson(counts + 1.0, expected)) / 2
