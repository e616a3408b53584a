"""One sweep over all parameters, and the moves of those that are no cluster's."""

import math

import numpy as np
from numpy.random import Generator

from ..._types import Floats
from .clusters import update_clusters, update_slopes
from .shifts import Shift, commit, walk
from .state import (
    COEFFICIENT_VARIANCE,
    COEFFICIENTS,
    HETEROGENEITY,
    RESCALE,
    Candidates,
    State,
    Target,
    accept,
    n_clusters,
)

STEPS = 4  # in a sweep


def sweep(
    target: Target, candidates: Candidates, state: State, rng: Generator, trace: Floats, start: int
) -> None:
    """Make one sweep for each row of `trace`, and record the state there. Count them from `start`."""
    for draw in range(len(trace)):
        for step in range(STEPS):
            if target.heterogeneity and step % 2 == 0:
                update_epsilon(target, state, rng, step == 0 and (start + draw) % 4 == 3)
                update_tau(target, state, rng)
            update_coefficients(target, state, rng)
            for _ in range(target.n_shifts):
                update_clusters(target, candidates, state, rng)
            update_slopes(target, candidates, state, rng)
            if target.risk_shape > 0:
                update_risk_variance(target, state, rng)
        record(state, trace[draw])


def record(state: State, row: Floats) -> None:
    """Write τ, the variance of θ, the coefficients, and then each slot's window, θ and δ."""
    row[0], row[1] = state.tau[0], state.risk_variance[0]
    column = 2
    for value in state.coefficients:
        row[column] = value
        column += 1
    for j in range(len(state.window)):
        row[column], row[column + 1] = state.window[j], state.theta[j]
        column += 2
        for slope in state.slopes[j]:
            row[column] = slope
            column += 1


def update_risk_variance(target: Target, state: State, rng: Generator) -> None:
    """Draw the variance of θ, whose reciprocal has a gamma distribution given the clusters."""
    n, squares = n_clusters(state), 0.0
    for j in range(n):
        squares += state.theta[j] ** 2
    state.risk_variance[0] = (target.risk_rate + squares / 2) / rng.standard_gamma(target.risk_shape + n / 2)


def update_coefficients(target: Target, state: State, rng: Generator) -> None:
    """Move the intercept and each coefficient."""
    everyone = np.arange(len(state.mean))
    for j in range(len(state.coefficients)):
        shift, value = Shift(everyone, target.design[j], 0.0), state.coefficients[j]
        t = walk(target, state, rng, shift, value, COEFFICIENT_VARIANCE, COEFFICIENTS)
        state.coefficients[j] += t


def update_epsilon(target: Target, state: State, rng: Generator, plain_walk: bool) -> None:
    """Update every ε: by a Newton step with noise or, as that can stick far from the mode, a random walk."""
    observed, mean, epsilon, tau = target.observed, state.mean, state.epsilon, state.tau[0]
    noise = rng.standard_normal(len(mean))
    if plain_walk:
        step = 2 * noise / np.sqrt(observed + tau)
    else:
        step = (observed - mean - tau * epsilon) / (mean + tau) + noise / np.sqrt(mean + tau)
    moved = mean * np.exp(np.minimum(step, 200.0))
    log_ratio = observed * step - (moved - mean) - tau * step * (epsilon + step / 2)
    if not plain_walk:
        back = step + (observed - moved - tau * (epsilon + step)) / (moved + tau)
        log_ratio += 0.5 * (
            np.log((moved + tau) / (mean + tau)) - back * back * (moved + tau) + noise * noise
        )
    units = np.flatnonzero(log_ratio > -rng.standard_exponential(len(mean)))
    commit(state, units, moved[units], (epsilon + step)[units])
    state.tally[0, HETEROGENEITY] += len(mean)
    state.tally[1, HETEROGENEITY] += len(units)


def update_tau(target: Target, state: State, rng: Generator) -> None:
    """Draw τ given ε. As that moves little where counts are small, then move both together.

    In the second move each ε keeps its place in a normal approximation to its distribution given τ.
    """
    observed, epsilon, n = target.observed, state.epsilon, len(state.mean)
    tau = rng.standard_gamma(target.shape + n / 2) / (target.rate + (epsilon * epsilon).sum() / 2)
    # The means without ε, and about how sharply each unit's count pins its ε
    without = state.mean * np.exp(np.minimum(-epsilon, 200.0))
    curvature = np.sqrt((observed + 1) * (without + 1)) - 1
    for _ in range(2):
        change = rng.standard_normal() * 1.8 * 0.05 ** (rng.random() ** 2)  # in ln τ
        new_tau = tau * math.exp(change)
        narrowing = np.sqrt((tau + curvature) / (new_tau + curvature))
        new = (observed - without) / (new_tau + curvature) * (1 - 1 / narrowing) + narrowing * epsilon
        moved = without * np.exp(np.minimum(new, 200.0))
        terms = observed * (new - epsilon) - (moved - state.mean) + np.log(narrowing)
        gain = (terms - (new_tau * new * new - tau * epsilon * epsilon) / 2).sum()
        if accept(
            state, rng, RESCALE, gain + (target.shape + n / 2) * change - target.rate * (new_tau - tau)
        ):
            commit(state, np.arange(n), moved, new)
            tau = new_tau
    state.tau[0] = tau
    np.divide(tau, tau + target.observed, state.kept)
    np.divide(state.kept * target.observed, (state.kept * target.observed).sum() + 1e-100, state.influence)
