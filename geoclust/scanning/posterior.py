"""Where the cluster is, if there is exactly one."""

from dataclasses import dataclass

import numpy as np

from .._types import Floats
from ..kernels import backend
from ..study.evidence import Evidence
from ..study.scored import Scored


@dataclass(frozen=True)
class Posterior:
    """Each cell's probability of lying in the cluster, before and after the data, and its relative risk."""

    prior: Floats
    posterior: Floats
    relative_risk: Floats | None  # only counts have one
    log_evidence: float  # ln Σ w LR over all windows


def average_over_windows(evidence: Evidence) -> Posterior:
    """Weigh each window by w LR."""
    if evidence.restricted is not None:  # these windows have no prior
        unknown = np.full(evidence.n_cells, np.nan)
        return Posterior(unknown, unknown, unknown, np.nan)
    scale = _largest_llr(evidence)

    def update(b: int, sums: Floats) -> None:
        chains, llr, weights, model = (
            evidence.chains[b],
            evidence.llr[b],
            evidence.weights[b],
            evidence.study.likelihood,
        )
        backend().add_posterior(chains, weights, llr, evidence.observed, evidence.total, scale, model, sums)

    prior, mass, risk = evidence.fold(update, np.zeros((3, evidence.n_cells + 1)), np.add)
    return _normalised(prior, mass, scale, np.maximum(1 + (risk[:-1] + risk[-1]) / mass[-1], 0))


def membership(evidence: Scored, is_likelihood_ratio: bool) -> Posterior:
    """Do the same for a model that has no relative risk. If its score is no LLR, there is only the prior."""
    scale, add = _largest_llr(evidence), backend().add_by_cell

    def update(b: int, sums: Floats) -> None:
        order, weights = evidence.blocks[b].order, evidence.weights[b]
        mass = evidence.llr[b] - scale
        np.exp(np.minimum(mass, 0, out=mass), out=mass)
        mass *= weights
        add(order, weights, sums[0])
        add(order, mass, sums[1])
        sums[1, -1] += mass.sum()

    prior, mass = evidence.fold(update, np.zeros((2, evidence.n_cells + 1)), np.add)
    return _normalised(prior, mass if is_likelihood_ratio else mass * np.nan, scale, None)


def _largest_llr(evidence: Scored) -> float:
    return max(evidence.each_block(lambda b: evidence.llr[b].max(where=evidence.weights[b] > 0, initial=0)))


def _normalised(prior: Floats, mass: Floats, scale: float, risk: Floats | None) -> Posterior:
    """Take each cell's sums of w and of w LR / exp(scale), followed by the map's."""
    posterior = np.minimum(mass[:-1] / mass[-1], 1)
    return Posterior(np.minimum(prior[:-1], 1), posterior, risk, float(np.log(mass[-1]) + scale))
