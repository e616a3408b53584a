"""Where the cluster is, if there is exactly one."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats
from ..kernels import backend
from ..kernels.formulas import expected_cases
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
        mass = weights * np.exp(np.minimum(llr - scale, 0))
        observed = kernels.running_sums(chains.order, study.observed)
        expected = expected_cases(chains.size, chains.offset, total, study.model)
        # Rates relative to the overall one, less 1. A baseline that fits badly can expect under 0 cases.
        excess = np.where((llr > 0) & (expected > 0) & (expected < total), mass * (observed - expected), 0)
        inside, outside = (
            excess / np.maximum(expected, 1e-300),
            -excess / np.maximum(total - expected, 1e-300),
        )
        for row, values in zip(sums, (weights, mass, inside - outside), strict=True):
            kernels.add_by_cell(chains.order, values, row)
        sums[1:, -1] += mass.sum(), outside.sum()

    prior, mass, risk = evidence.fold(update, np.zeros((3, evidence.n_cells + 1)), np.add)
    return Posterior(
        np.minimum(prior[:-1], 1),
        np.minimum(mass[:-1] / mass[-1], 1),
        np.maximum(1 + (risk[:-1] + risk[-1]) / mass[-1], 0),
        float(np.log(mass[-1]) + scale),
    )
