"""Where the cluster is, if there is exactly one."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats
from ..kernels import backend
from .evidence import Evidence


@dataclass(frozen=True)
class Posterior:
    """Each cell's probability of lying in the cluster, before and after the data, and its relative risk."""

    prior: Floats
    posterior: Floats
    relative_risk: Floats
    log_evidence: float  # ln Σ w LR over all windows


def average_over_windows(evidence: Evidence) -> Posterior:
    """Weigh each window by w LR."""
    study, kernels, total = evidence.study, backend(), evidence.study.counts.total
    scale = max(
        evidence.each_block(lambda b: evidence.llr[b].max(where=evidence.blocks[b].weights > 0, initial=0))
    )

    def update(b: int, sums: Floats) -> None:
        chains, llr, weights = evidence.chains[b], evidence.llr[b], evidence.blocks[b].weights
        kernels.add_posterior(chains, weights, llr, study.observed, total, scale, study.model, sums)

    prior, mass, risk = evidence.fold(update, np.zeros((3, evidence.n_cells + 1)), np.add)
    return Posterior(
        np.minimum(prior[:-1], 1),
        np.minimum(mass[:-1] / mass[-1], 1),
        np.maximum(1 + (risk[:-1] + risk[-1]) / mass[-1], 0),
        float(np.log(mass[-1]) + scale),
    )
