"""The statistics that take the best window: Kulldorff's scan, and LASS."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Generic, TypeVar

import numpy as np

from .._types import Floats
from ..kernels import backend
from ..kernels.layout import Chains, Score
from ..kernels.plain import surprise
from ..study.evidence import Evidence
from ..study.scored import Found, Scored
from .replicates import LargestScore
from .selection import Selection, select

Scores = TypeVar("Scores", bound=Scored)


@dataclass(frozen=True)
class Maximum(Generic[Scores]):
    """A score for each window, and the same for replicates."""

    evidence: Scores
    replicates: Callable[[Any], Floats]
    penalised: Sequence[Chains] | None = None  # for LASS

    def on(self, evidence: Scores) -> "Maximum[Scores]":
        """Return the same method for other cases."""
        return replace(self, evidence=evidence)

    @cached_property
    def scores(self) -> Sequence[Floats]:
        """What ranks single windows."""
        evidence = self.evidence
        if self.penalised is None:
            return evidence.llr
        return evidence.windows.per_block(partial(_adjusted, self.penalised, evidence.llr), evidence.workers)

    def local(self) -> Floats:
        """Return each cell's largest score."""
        return self._local

    @cached_property
    def _local(self) -> Floats:
        return self.evidence.max_by_cell(self.scores)

    def clusters(self, selection: Selection | None = None) -> Iterator[Found]:
        """Yield clusters: by default each centre's best window that shares no cell with a better one."""
        return select(self.evidence, self.scores, selection or Selection())


def kulldorff(evidence: Evidence) -> Maximum[Evidence]:
    """Score a window by its LLR."""
    return Maximum(
        evidence, evidence.restricted or LargestScore(evidence.chains, evidence.study.likelihood, Score())
    )


def lass(evidence: Evidence) -> Maximum[Evidence]:
    """Score a window Z by -ln(N M(Z) p(Z)), where M(Z) grows with the windows that overlap it."""
    by_cell = evidence.sum_by_cell(lambda b: (ends := evidence.blocks[b].ends) / _sizes(ends))
    chains = evidence.windows.per_block(partial(_penalise, evidence.chains, by_cell), evidence.workers)

    def extremes(b: int) -> tuple[float, float]:
        used = (block := chains[b]).penalty[block.ends]
        return used.min(), used.max()

    least, most = zip(*evidence.each_block(extremes), strict=True)
    score = Score(True, float(min(least)), float(max(most)))
    return Maximum(evidence, LargestScore(chains, evidence.study.likelihood, score), chains)


def _sizes(columns: np.ndarray) -> Floats:
    return np.arange(1.0, columns.shape[1] + 1)


def _penalise(chains: Sequence[Chains], by_cell: Floats, b: int) -> Chains:
    block = chains[b]
    multiplicity = 1 + (backend().running_sums(block.order, by_cell) - 1) / _sizes(block.order)
    return block._replace(penalty=np.log(len(by_cell) * np.where(block.ends, multiplicity, 1)))


def _adjusted(chains: Sequence[Chains], llr: Sequence[Floats], b: int) -> Floats:
    scores, values = -chains[b].penalty, llr[b]
    scores[values > 0] += surprise(values[values > 0])
    return scores
