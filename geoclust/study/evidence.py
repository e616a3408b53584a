"""The log likelihood ratio of every window on one map of counts."""

from collections.abc import Sequence
from copy import copy
from functools import partial

import numpy as np

from .._types import Floats
from ..kernels import backend
from ..kernels.layout import Chains, Likelihood
from ..windows.blocks import Block
from .restricted import Restricted
from .scored import Found as Found
from .scored import Scored
from .study import Study


class Evidence(Scored):
    """The windows of a study of counts, which other cases can score anew."""

    study: Study

    def __init__(self, study: Study, workers: int, observed: Floats | None = None) -> None:
        """Build the windows, and score them on the study's cases or on others."""
        observed = study.model.observed if observed is None else observed
        self.restricted = None if study.family.restriction is None else Restricted.of(study)
        windows = (
            study.family.build(workers) if self.restricted is None else self.restricted.windows(observed)
        )
        super().__init__(study, windows, workers)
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
