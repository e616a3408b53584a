"""Where the cluster is, if there is exactly one."""

from dataclasses import dataclass

import numpy as np

from .._types import Floats
from ..kernels import backend
from ..study.evidence import Evidence


@dataclass(frozen=True)
class Posterior:
    """Each cell's probability of lying in the cluster, before and after the data, and its relative risk."""

    prior: Floats
    posterior: Floats
    relative_risk: Floats
    log_evidence: float  # ln Σ w LR over all windows


def average_over_windows(evidence: Evidence) -> Posterior:
    """Weigh each window by w LR."""
    if evidence.restricted is not None:  # these windows have no prior
        unknown = np.full(evidence.n_cells, np.nan)
        return Posterior(unknown, unknown, unknown, np.nan)
    scale = max(evidence.each_block(lambda b: evidence.llr[b].max(where=evidence.weights[b] > 0, initial=0)))

    def update(b: int, sums: Floats) -> None:
        chains, llr, weights, model = (
            evidence.chains[b],
            evidence.llr[b],
            evidence.weights[b],
            evidence.study.likelihood,
        )
        backend().add_posterior(chains, weights, llr, evidence.observed, evidence.total, scale, model, sums)

    prior, mass, risk = evidence.fold(update, np.zeros((3, evidence.n_cells + 1)), np.add)
    return Posterior(
        np.minimum(prior[:-1], 1),
        np.minimum(mass[:-1] / mass[-1], 1),
        np.maximum(1 + (risk[:-1] + risk[-1]) / mass[-1], 0),
        float(np.log(mass[-1]) + scale),
    )
