"""What the sampler works on, and the small steps that all of its moves share."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..._types import Floats, Ints

MOVES = (
    "add",
    "drop",
    "relocate",
    "risk",
    "coefficients",
    "heterogeneity",
    "rescale",
    "interactions",
    "refit",
)
ADD, DROP, RELOCATE, RISK, COEFFICIENTS, HETEROGENEITY, RESCALE, SLOPES, REFIT = range(len(MOVES))
COEFFICIENT_VARIANCE = 100.0  # of the prior on the intercept and the standardised coefficients: nearly flat


class Candidates(NamedTuple):
    """The windows that a cluster can take. Pool 0 is free, and each further pool belongs to a source."""

    units: Ints  # window w is units[first[w] : first[w] + size[w]]
    first: Ints
    size: Ints
    key: Ints  # pool * n_units + the window's centre; sorted
    starts: Ints  # the windows of a key are those from starts[key] up to starts[key + 1]
    log_prior: Floats  # within the pool
    cumulative: Floats  # of the proposal: it starts at 0, and gains 1 over each pool


class Target(NamedTuple):
    """The data and the priors."""

    observed: Floats
    design: Floats  # a row for each coefficient
    modifiers: Floats  # a row for each covariate whose effect differs inside clusters; often none
    log_count_prior: Floats  # of the clusters in each pool: pools x counts, with a last column of -inf
    log_total_prior: Floats  # a further term, for the clusters in all pools together
    risk_variance: float  # of θ; with a hyperprior, only where it starts
    risk_shape: float  # of the gamma prior on 1 / risk_variance; 0 if that is fixed
    risk_rate: float
    slope_variance: float
    heterogeneity: bool
    shape: float  # of the gamma prior on τ
    rate: float
    n_shifts: int  # moves of one cluster, in each step of a sweep
    n_refits: int  # moves that refit all clusters, before each sweep


class State(NamedTuple):
    """Where a chain is."""

    mean: Floats  # E ρ
    epsilon: Floats
    coefficients: Floats
    window: Ints  # of the clusters, which come first; then at least one -1
    theta: Floats
    slopes: Floats  # δ: clusters x modifiers
    risk_variance: Floats  # one value
    tau: Floats  # one value; 1 without heterogeneity
    kept: Floats  # b = τ / (O + τ): the share of a shift that ε does not take up
    influence: Floats  # each unit's share of b O, which is how it bears on the intercept
    work: Floats  # zeros
    tally: Ints  # moves tried and accepted


def accept(state: State, rng: Generator, move: int, log_ratio: float) -> bool:
    """Decide on a move, and count it."""
    accepted = log_ratio > -rng.standard_exponential()
    state.tally[0, move] += 1
    state.tally[1, move] += accepted
    return accepted


def members(candidates: Candidates, window: int) -> Ints:
    """Return a window's units."""
    return candidates.units[candidates.first[window] : candidates.first[window] + candidates.size[window]]


def propose(candidates: Candidates, rng: Generator, low: float, high: float) -> int:
    """Draw a window from the part of the proposal between two of its cumulative values."""
    return int(np.searchsorted(candidates.cumulative, high - (high - low) * rng.random())) - 1


def log_proposal(candidates: Candidates, window: int) -> float:
    """Return the log probability that a window is proposed."""
    return math.log(candidates.cumulative[window + 1] - candidates.cumulative[window])


def share_of_centre(candidates: Candidates, key: int) -> tuple[float, float]:
    """Return the part of the proposal that holds one centre's windows."""
    return candidates.cumulative[candidates.starts[key]], candidates.cumulative[candidates.starts[key + 1]]


def pool_of(candidates: Candidates, state: State, window: int) -> int:
    """Return 0 for a free window, or the number of its source."""
    return candidates.key[window] // len(state.mean)


def count_in(candidates: Candidates, state: State, windows: Ints, pool: int) -> int:
    """Count the `windows` that belong to a pool. Those that are -1 belong to none."""
    n = 0
    for window in windows:
        if window >= 0 and pool_of(candidates, state, window) == pool:
            n += 1
    return n


def odds_of_one_more(target: Target, pool: int, in_pool: int, in_all: int) -> float:
    """Return the log prior odds of one more cluster in a pool, beside so many others.

    They are infinite if the prior rules out either state, and then no move may be made.
    """
    fewer = target.log_count_prior[pool, in_pool] + target.log_total_prior[in_all]
    more = target.log_count_prior[pool, in_pool + 1] + target.log_total_prior[in_all + 1]
    return more - fewer if math.isfinite(fewer + more) else math.inf


def n_clusters(state: State) -> int:
    """Count the clusters."""
    n = 0
    while state.window[n] >= 0:
        n += 1
    return n


def pick(rng: Generator, n: int) -> int:
    """Draw a whole number below `n`."""
    return int(rng.random() * n)
