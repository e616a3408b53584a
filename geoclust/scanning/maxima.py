"""The statistics that take the best window: Kulldorff's scan, and LASS."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats
from ..kernels import backend
from ..kernels.layout import Chains, Score
from ..kernels.plain import surprise
from .evidence import Evidence, Found
from .ranking import best_of_each_centre
from .replicates import LargestScore


@dataclass(frozen=True)
class Maximum:
    """A score for each window, and the same for replicates."""

    evidence: Evidence
    scores: list[Floats]
    replicates: LargestScore

    def local(self) -> Floats:
        """Return each cell's largest score."""
        return self.evidence.max_by_cell(self.scores)

    def clusters(self) -> Iterator[Found]:
        """Yield each centre's best window that shares no cell with a better one."""
        taken = np.zeros(self.evidence.n_cells, dtype=bool)
        for window in best_of_each_centre(self.evidence, self.scores):
            cells = self.evidence.cells(window)
            if not taken[cells].any():
                taken[cells] = True
                yield window


def kulldorff(evidence: Evidence) -> Maximum:
    """Score a window by its LLR."""
    return Maximum(evidence, evidence.llr, LargestScore(evidence.chains, evidence.study.model, Score()))


def lass(evidence: Evidence) -> Maximum:
    """Score a window Z by -ln(N M(Z) p(Z)), where M(Z) grows with the windows that overlap it."""

    def sizes(b: int) -> Floats:
        return np.arange(1.0, evidence.blocks[b].order.shape[1] + 1)

    by_cell = evidence.sum_by_cell(lambda b: evidence.blocks[b].ends / sizes(b))

    def penalise(b: int) -> tuple[Chains, Floats, float, float]:
        chains, llr = evidence.chains[b], evidence.llr[b]
        multiplicity = 1 + (backend().running_sums(chains.order, by_cell) - 1) / sizes(b)
        penalty = np.log(evidence.n_cells * np.where(chains.ends, multiplicity, 1))
        scores, positive = -penalty, llr > 0
        scores[positive] += surprise(llr[positive])
        used = penalty[chains.ends]
        return chains._replace(penalty=penalty), scores, used.min(), used.max()

    chains, scores, least, most = zip(*evidence.each_block(penalise), strict=True)
    score = Score(True, float(min(least)), float(max(most)))
    return Maximum(evidence, list(scores), LargestScore(list(chains), evidence.study.model, score))
