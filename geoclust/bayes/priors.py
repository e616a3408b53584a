"""The model's priors, read from the user's arguments."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np

from .._checks import InputError, check_choice, check_flag, fraction, positive, whole_number
from .._messages import arg
from .._types import Floats


class Distribution(Protocol):
    """A discrete distribution of scipy.stats."""

    def pmf(self, k: int, /) -> float:
        """Return the probability of k."""


KPrior: TypeAlias = str | Distribution | Callable[[int], float] | Sequence[float] | Floats

_K_PRIORS: dict[str, Callable[[int], float]] = {
    "poisson": lambda k: 1 / math.factorial(k),
    "geometric": lambda k: 0.5**k,
    "uniform": lambda k: 1,
}
MOST_CLUSTERS = 100


@dataclass(frozen=True)
class Priors:
    """Everything but the prior on windows."""

    k: Floats  # the probabilities of 0 to k_max clusters
    sources: Floats  # the probability that each has a cluster
    risk_variance: float
    heterogeneity: bool
    shape: float
    rate: float

    @classmethod
    def read(
        cls,
        k_max: int,
        k_prior: KPrior,
        n_sources: int,
        source_probability: float | Sequence[float],
        risk_variance: float,
        heterogeneity: bool,
        precision_prior: tuple[float, float],
    ) -> "Priors":
        """Check the arguments of `cluster_model`."""
        if whole_number("k_max", k_max, 0) > MOST_CLUSTERS:
            raise InputError(f"{arg('k_max')} can be {MOST_CLUSTERS} at most; got {k_max}.")
        k = read_k_prior(k_prior, int(k_max))
        if (np.diff(np.flatnonzero(k)) > 1).any():
            raise InputError(
                f"{arg('k_prior')} has a gap that the chains cannot cross. Fit with a weight above zero "
                "there, and then give this prior to the result's reweight()."
            )
        given = np.array(source_probability, dtype=object).ravel().tolist()
        given *= 1 if np.ndim(source_probability) else max(n_sources, 1)
        sources = np.array([fraction("source_probability", p, 0.5, one_allowed=True) for p in given])
        if np.ndim(source_probability) and len(sources) != n_sources:
            raise InputError(
                f"{arg('source_probability')} has {len(sources)} values, and {arg('sources')} has "
                f"{n_sources}. Give one for each, or one number for all."
            )
        positive("risk_variance", risk_variance, 0.355)
        check_flag("heterogeneity", heterogeneity)
        if np.shape(precision_prior) != (2,):
            raise InputError(
                f"{arg('precision_prior')} must be the shape and rate of a gamma distribution, both above "
                f"zero, such as (1, 0.01); got {precision_prior!r}."
            )
        shape, rate = (positive("precision_prior", value, 1) for value in precision_prior)
        return cls(k, sources[:n_sources], float(risk_variance), bool(heterogeneity), shape, rate)

    def log_counts(self) -> Floats:
        """Return the log probability of each number of clusters: in the free pool, then at each source."""
        table = np.zeros((1 + len(self.sources), max(len(self.k), 2) + 1))
        table[0, : len(self.k)] = self.k
        table[1:, 0], table[1:, 1] = 1 - self.sources, self.sources
        with np.errstate(divide="ignore"):
            return np.log(table)


def read_k_prior(k_prior: KPrior, k_max: int) -> Floats:
    """Return the probabilities of 0 to `k_max` clusters, from a name, a distribution or weights."""
    if isinstance(k_prior, str):
        check_choice("k_prior", k_prior, _K_PRIORS)
        k_prior = _K_PRIORS[k_prior]
    k_prior = getattr(k_prior, "pmf", k_prior)
    try:
        weights = np.array(
            [k_prior(k) for k in range(k_max + 1)] if callable(k_prior) else k_prior, dtype=float
        )
    except (TypeError, ValueError):
        weights = np.empty(0)
    if weights.shape != (k_max + 1,) or not (
        np.isfinite(weights).all() and weights.min() >= 0 < weights.max()
    ):
        raise InputError(
            f'{arg("k_prior")} must be "poisson", "geometric", "uniform", a discrete scipy distribution, or '
            f"{k_max + 1} weights, one for each k from 0 to {arg('k_max')}, none negative and not all zero; "
            f"got {k_prior!r}."
        )
    return weights / weights.sum()
