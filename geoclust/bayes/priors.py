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
RISK_VARIANCE = 0.355


@dataclass(frozen=True)
class PriorOptions:
    """The arguments of `cluster_model` that set its priors, as the user gave them."""

    source_probability: float | Sequence[float]
    sources_in_k: bool
    k_max: int
    k_prior: KPrior
    risk_variance: float
    risk_precision_prior: tuple[float, float] | None
    interactions: bool
    interaction_variance: float
    precision_prior: tuple[float, float]
    heterogeneity: bool

    def read(self, n_sources: int, n_covariates: int) -> "Priors":
        """Check them."""
        for name in ("sources_in_k", "interactions", "heterogeneity"):
            check_flag(name, getattr(self, name))
        if self.interactions and not n_covariates:
            raise InputError(
                f"{arg('interactions', True)} needs {arg('covariates')}, whose effects may differ."
            )
        if whole_number("k_max", self.k_max, 0) > MOST_CLUSTERS:
            raise InputError(f"{arg('k_max')} can be {MOST_CLUSTERS} at most; got {self.k_max}.")
        sources = self._source_probabilities(n_sources)
        forced = int((sources == 1).sum()) if self.sources_in_k else 0
        k = read_k_prior(self.k_prior, int(self.k_max), forced)
        if (np.diff(np.flatnonzero(k)) > 1).any():
            raise InputError(
                f"{arg('k_prior')} has a gap that the chains cannot cross. Fit with a weight above zero "
                "there, and then give this prior to the result's reweight()."
            )
        return Priors(
            k,
            sources,
            bool(self.sources_in_k),
            forced,
            positive("risk_variance", self.risk_variance, 0.355),
            self._risk_precision(),
            positive("interaction_variance", self.interaction_variance, 0.1),
            bool(self.heterogeneity),
            _gamma("precision_prior", self.precision_prior, (1, 0.01)),
        )

    def _source_probabilities(self, n_sources: int) -> Floats:
        several = np.ndim(self.source_probability) > 0
        given = np.array(self.source_probability, dtype=object).ravel().tolist()
        values = [fraction("source_probability", p, 0.5, one_allowed=True) for p in given]
        if several and len(values) != n_sources:
            raise InputError(
                f"{arg('source_probability')} has {len(values)} values, and {arg('sources')} has "
                f"{n_sources}. Give one for each, or one number for all."
            )
        return np.array(values if several else values * n_sources, dtype=float)

    def _risk_precision(self) -> tuple[float, float]:
        if self.risk_precision_prior is None:
            return 0.0, 0.0
        shape, rate = _gamma("risk_precision_prior", self.risk_precision_prior, (3, 0.71))
        if self.risk_variance != RISK_VARIANCE:
            raise InputError(f"Give {arg('risk_variance')} or {arg('risk_precision_prior')}, but not both.")
        if shape < 1:
            raise InputError(
                f"The shape in {arg('risk_precision_prior')} must be 1 or more, as in (3, 0.71); got "
                f"{shape:g}. A few clusters cannot rule out the absurd variances that a vaguer prior favours."
            )
        return shape, rate


@dataclass(frozen=True)
class Priors:
    """Everything but the prior on windows."""

    k: Floats  # the probabilities of 0 to k_max clusters
    sources: Floats  # the probability that each has a cluster
    sources_in_k: bool
    least_k: int  # the sources that are certain, if they count in k
    risk_variance: float
    risk_precision: tuple[float, float]  # a gamma's shape and rate; zeros if the variance is fixed
    interaction_variance: float
    heterogeneity: bool
    precision: tuple[float, float]

    @property
    def n_slots(self) -> int:
        """One more than the most clusters that there can be."""
        return int(np.flatnonzero(self.k)[-1]) + (0 if self.sources_in_k else len(self.sources)) + 1

    def log_counts(self) -> tuple[Floats, Floats]:
        """Return the two terms of the log prior on the numbers of clusters: by pool, and by their total.

        If the sources count in k, they claim clusters independently, given that they claim no more than k.
        """
        by_pool = np.zeros((1 + len(self.sources), max(len(self.k), 2) + 1))
        by_pool[0, : len(self.k)] = 1 if self.sources_in_k else self.k
        by_pool[1:, 0], by_pool[1:, 1] = 1 - self.sources, self.sources
        by_total = np.ones(len(self.k) + len(self.sources) + 1)
        if self.sources_in_k:
            by_total[:] = 0
            by_total[: len(self.k)] = self.k / self._enough_clusters()
        with np.errstate(divide="ignore"):
            return np.log(by_pool), np.log(by_total)

    def inside(self, coverage: Floats, k_prior: Floats) -> Floats:
        """Return the probability that any cluster holds a unit, from each pool's that one does."""
        missed = self._claims(1 - coverage[1:])
        if not self.sources_in_k:
            outside = np.polynomial.polynomial.polyval(1 - coverage[0], k_prior) * missed.sum(axis=0)
            return np.clip(1 - outside, 0, 1)
        outside = sum(
            weight * missed[m] * (1 - coverage[0]) ** (k - m)
            for k, weight in enumerate(k_prior / self._enough_clusters())
            for m in range(min(k, len(self.sources)) + 1)
        )
        return np.clip(1 - outside, 0, 1)

    def at_sources(self, k_prior: Floats) -> Floats:
        """Return the probability that each source has a cluster. Counting it in k can lower that."""
        if not self.sources_in_k:
            return self.sources
        n = len(self.sources)
        return self.inside(np.vstack([np.zeros(n), np.eye(n)]), k_prior)

    def _claims(self, factors: Floats) -> Floats:
        """Return the probability that 0, 1, ... sources have clusters, times those sources' `factors`."""
        terms = np.zeros((len(self.sources) + 1, factors.shape[1]))
        terms[0] = 1
        for p, factor in zip(self.sources, factors, strict=True):
            terms = (1 - p) * terms + p * factor * np.roll(terms, 1, axis=0)
        return terms

    def _enough_clusters(self) -> Floats:
        """Return the probability, for each k, that the sources claim no more than k clusters."""
        at_most = np.cumsum(self._claims(np.ones((len(self.sources), 1))))
        return np.maximum(at_most.take(np.arange(len(self.k)), mode="clip"), 1e-300)


def _gamma(name: str, value: tuple[float, float], example: tuple[float, float]) -> tuple[float, float]:
    if np.shape(value) != (2,):
        raise InputError(
            f"{arg(name)} must be the shape and rate of a gamma distribution, both above zero, such as "
            f"{example}; got {value!r}."
        )
    return positive(name, value[0], example[0]), positive(name, value[1], example[1])


def read_k_prior(k_prior: KPrior, k_max: int, least: int) -> Floats:
    """Return the probabilities of 0 to `k_max` clusters, given that there are at least `least`."""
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
    weights[:least] = 0
    if not weights.any():
        raise InputError(
            f"With {arg('sources_in_k', True)}, the certain sources alone make k = {least}, which "
            f"{arg('k_max')} or {arg('k_prior')} rules out. Allow that many clusters."
        )
    return weights / weights.sum()
