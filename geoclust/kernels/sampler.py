"""The reversible-jump sampler of the cluster model. It runs as it stands, or compiled by numba.

Every move of the clusters or coefficients shifts the linear predictor of some units, by t times a
direction u. Where counts are large the data pin each unit's total log risk, and such a shift would never be
accepted. So the unit's own ε takes up the share a = O / (O + τ) of it, and the log risk moves only by the
rest, b = 1 - a. That is a translation, whose Jacobian is 1, and it nearly integrates ε out.

Clusters are labelled and independent. A birth at a random position reverses the death of a random cluster,
so no factor k + 1 enters their ratio.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .._types import Floats, Ints

MOVES = ("add", "drop", "relocate", "risk", "coefficients", "heterogeneity", "rescale")
ADD, DROP, RELOCATE, RISK, COEFFICIENTS, HETEROGENEITY, RESCALE = range(len(MOVES))
COEFFICIENT_VARIANCE = 100.0  # of the prior on the intercept and the standardised coefficients: nearly flat
STEPS, CLUSTER_MOVES = 4, 10  # a sweep has so many steps, each with so many moves of the clusters


class Candidates(NamedTuple):
    """The windows that a cluster can take. Pool 0 is free, and each further pool belongs to a source."""

    units: Ints  # window w is units[first[w] : first[w] + size[w]]
    first: Ints
    size: Ints
    key: Ints  # pool * n_units + the window's centre; sorted
    log_prior: Floats  # within the pool
    cumulative: Floats  # of the proposal: it starts at 0, and gains 1 over each pool


class Target(NamedTuple):
    """The data and the priors."""

    observed: Floats
    design: Floats  # a row for each coefficient
    log_count_prior: Floats  # pools x counts, with a last column of -inf
    risk_variance: float
    heterogeneity: bool
    shape: float
    rate: float


class State(NamedTuple):
    """Where a chain is."""

    mean: Floats  # E ρ
    epsilon: Floats
    coefficients: Floats
    window: Ints  # of the clusters, which come first; then at least one -1
    theta: Floats
    tau: Floats  # one value; 1 without heterogeneity
    kept: Floats  # b, for the current τ
    influence: Floats  # each unit's share of b O, which is how it bears on the intercept
    work: Floats  # zeros
    tally: Ints  # moves tried and accepted


class Shift(NamedTuple):
    """A direction in which to move the linear predictor."""

    units: Ints
    u: Floats
    intercept: float  # the part of u that is a change in the intercept


def advance(target: Target, candidates: Candidates, state: State, rng: Any, trace: Floats) -> None:
    """Make one sweep for each row of `trace`, and record τ, the coefficients, the windows and θ there."""
    n_coefficients, n_slots = len(state.coefficients), len(state.window)
    for draw in range(len(trace)):
        for step in range(STEPS):
            if target.heterogeneity and step % 2 == 0:
                update_epsilon(target, state, rng, step == 0 and draw % 4 == 3)
                update_tau(target, state, rng)
            update_coefficients(target, state, rng)
            for _ in range(CLUSTER_MOVES):
                update_clusters(target, candidates, state, rng)
        trace[draw, 0] = state.tau[0]
        for j in range(n_coefficients):
            trace[draw, 1 + j] = state.coefficients[j]
        for j in range(n_slots):
            trace[draw, 1 + n_coefficients + j] = state.window[j]
            trace[draw, 1 + n_coefficients + n_slots + j] = state.theta[j]


def update_coefficients(target: Target, state: State, rng: Any) -> None:
    """Move the intercept and each coefficient."""
    everyone = np.arange(len(state.mean))
    for j in range(len(state.coefficients)):
        shift, value = Shift(everyone, target.design[j], 0.0), state.coefficients[j]
        t = walk(target, state, rng, shift, value, COEFFICIENT_VARIANCE, COEFFICIENTS)
        state.coefficients[j] += t


def update_clusters(target: Target, candidates: Candidates, state: State, rng: Any) -> None:
    """Add, drop or relocate a cluster, or move its θ."""
    choice = rng.random()
    if choice < 0.5:
        jump(target, candidates, state, rng, choice < 0.25)
    elif n_clusters(state):
        j = pick(rng, n_clusters(state))
        if choice < 0.85:
            relocate(target, candidates, state, rng, j)
        else:
            update_theta(target, candidates, state, rng, j)


def update_theta(target: Target, candidates: Candidates, state: State, rng: Any, j: int) -> None:
    """Move a cluster's θ. At times another's moves against it: where they overlap, only the sum shows."""
    other = pick(rng, 2 * n_clusters(state))
    if other == j or other >= n_clusters(state):
        other, value, variance = -1, state.theta[j], target.risk_variance
    else:
        value, variance = (state.theta[j] - state.theta[other]) / 2, target.risk_variance / 2
    shift = balanced(candidates, state, state.window[j], state.window[other])  # the last slot is always empty
    t = walk(target, state, rng, shift, value, variance, RISK)
    state.theta[j] += t
    if other >= 0:
        state.theta[other] -= t


def jump(target: Target, candidates: Candidates, state: State, rng: Any, adding: bool) -> None:
    """Add or drop a cluster.

    Some of the time its θ comes out of another cluster's, or goes back into it. Without that, one real
    cluster that two windows share between them could never lose either.
    """
    n, n_pools, variance = n_clusters(state), len(target.log_count_prior), target.risk_variance
    pool = 1 + pick(rng, n_pools - 1) if n_pools > 1 and rng.random() < 0.5 else 0
    in_pool = [j for j in range(n) if candidates.key[state.window[j]] // len(state.mean) == pool]
    fewer = len(in_pool) - (not adding)
    log_odds = target.log_count_prior[pool, fewer + 1] - target.log_count_prior[pool, fewer]
    if fewer < 0 or not math.isfinite(log_odds):
        return
    slot = n if adding else in_pool[pick(rng, len(in_pool))]
    window = propose(candidates, rng, float(pool), pool + 1.0) if adding else state.window[slot]
    partner = -1
    if rng.random() < 0.15:
        if n - (not adding) == 0:
            return
        partner = pick(rng, n - (not adding))
        partner += partner >= slot
    shift = balanced(candidates, state, window, state.window[partner] if partner >= 0 else -1)

    # The ratio is that of adding, from the state without the cluster.
    theta = 0.0 if adding else state.theta[slot]
    gain, mean, epsilon = shifted(target, state, shift, -theta)
    shared = state.theta[partner] + theta if partner >= 0 else 0.0
    precision = (2 if partner >= 0 else 1) / variance
    centre, spread = fit_theta(
        target, state, shift.units, shift.u, mean, epsilon, shared / variance, precision
    )
    if adding:
        theta = centre + spread * rng.standard_normal()
        gain, mean, epsilon = shifted(target, state, shift, theta)
    log_ratio = log_odds + candidates.log_prior[window] - log_proposal(candidates, window)
    log_ratio += theta * shared / variance - 0.5 * precision * theta**2 - 0.5 * math.log(variance)
    log_ratio += 0.5 * ((theta - centre) / spread) ** 2 + math.log(spread)

    if accept(state, rng, ADD if adding else DROP, gain + (log_ratio if adding else -log_ratio)):
        commit(state, shift.units, mean, epsilon)
        state.coefficients[0] += shift.intercept * (theta if adding else -theta)
        if partner >= 0:
            state.theta[partner] = shared - theta if adding else shared
        if adding:
            state.window[n], state.theta[n] = window, theta
        else:
            state.window[slot], state.theta[slot] = state.window[n - 1], state.theta[n - 1]
            state.window[n - 1], state.theta[n - 1] = -1, 0.0


def relocate(target: Target, candidates: Candidates, state: State, rng: Any, j: int) -> None:
    """Move a cluster with its θ: anywhere, to another size, or to a centre inside it."""
    old, n_units, choice = state.window[j], len(state.mean), rng.random()
    pool = candidates.key[old] // n_units
    if choice < 0.3:
        new = propose(candidates, rng, float(pool), pool + 1.0)
        log_ratio = log_proposal(candidates, old) - log_proposal(candidates, new)
    elif choice < 0.6:
        new, log_ratio = old + int(30 ** rng.random()) * (1 if rng.random() < 0.5 else -1), 0.0
        if not 0 <= new < len(candidates.key) or candidates.key[new] // n_units != pool:
            return
    else:
        via = members(candidates, old)[pick(rng, candidates.size[old])]
        low, high = share_of_centre(candidates, pool * n_units + via)
        if high <= low:
            return
        new = propose(candidates, rng, low, high)
        if not (members(candidates, new) == candidates.key[old] % n_units).any():
            return
        back_low, back_high = share_of_centre(candidates, candidates.key[old])
        log_ratio = log_proposal(candidates, old) - math.log((back_high - back_low) * candidates.size[new])
        log_ratio -= log_proposal(candidates, new) - math.log((high - low) * candidates.size[old])
    shift = balanced(candidates, state, new, old)
    gain, mean, epsilon = shifted(target, state, shift, state.theta[j])
    if accept(state, rng, RELOCATE, gain + log_ratio + candidates.log_prior[new] - candidates.log_prior[old]):
        commit(state, shift.units, mean, epsilon)
        state.coefficients[0] += shift.intercept * state.theta[j]
        state.window[j] = new


def walk(
    target: Target, state: State, rng: Any, shift: Shift, value: float, variance: float, move: int
) -> float:
    """Take a random-walk step in a parameter with a normal prior. Return the step, or 0 if it is refused."""
    information = (shift.u**2 * state.kept[shift.units] * target.observed[shift.units]).sum() + 1 / variance
    t = 2 * rng.standard_normal() / math.sqrt(information)
    gain, mean, epsilon = shifted(target, state, shift, t)
    if not accept(state, rng, move, gain - t * (value + t / 2) / variance):
        return 0.0
    commit(state, shift.units, mean, epsilon)
    state.coefficients[0] += shift.intercept * t
    return t


def update_epsilon(target: Target, state: State, rng: Any, plain_walk: bool) -> None:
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


def update_tau(target: Target, state: State, rng: Any) -> None:
    """Draw τ given ε. As that moves little where counts are small, then move both together.

    In the second move each ε keeps its place in a normal approximation to its distribution given τ.
    """
    observed, epsilon, n = target.observed, state.epsilon, len(state.mean)
    tau = rng.standard_gamma(target.shape + n / 2) / (target.rate + (epsilon * epsilon).sum() / 2)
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


def shifted(target: Target, state: State, shift: Shift, t: float) -> tuple[float, Floats, Floats]:
    """Return the gain in log density from a shift by t u, and the units' new means and ε."""
    units, u, change = shift.units, shift.u, t * shift.intercept
    mean, epsilon = state.mean[units], state.epsilon[units]
    if t == 0:
        return 0.0, mean, epsilon
    step = t * u * state.kept[units]
    taken = t * u - step
    moved = mean * np.exp(np.minimum(step, 200.0))
    gain = target.observed[units] * step - (moved - mean) + state.tau[0] * taken * (epsilon - taken / 2)
    prior = -change * (state.coefficients[0] + change / 2) / COEFFICIENT_VARIANCE
    return gain.sum() + prior, moved, epsilon - taken


def fit_theta(
    target: Target,
    state: State,
    units: Ints,
    u: Floats,
    mean: Floats,
    epsilon: Floats,
    pull: float,
    precision: float,
) -> tuple[float, float]:
    """Return the centre and spread of a normal proposal for a new cluster's θ."""
    b, tau = state.kept[units], state.tau[0]
    slope = (u * (b * (target.observed[units] - mean) + tau * (1 - b) * epsilon)).sum() + pull
    curvature = (u * u * (b * b * mean + tau * (1 - b) * (1 - b))).sum() + precision
    # Newton's step, bent as if the curvature grew exponentially. That is exact for plain Poisson counts.
    bend = ((u * b) ** 3 * mean).sum() / curvature
    growth = max(bend * slope / curvature, -0.95)
    centre = math.log1p(growth) / bend if abs(bend) > 1e-9 else slope / curvature
    return centre, 1.1 / math.sqrt(max(curvature * (1 + growth), precision))


def balanced(candidates: Candidates, state: State, plus: int, minus: int) -> Shift:
    """Return the shift that raises one window and lowers another.

    Where that would move much of the map, the intercept moves against it.
    """
    units, u = contrast(candidates, state, plus, minus)
    share = (u * state.influence[units]).sum()
    if abs(share) < 0.08 or len(units) < 0.05 * len(state.mean):
        return Shift(units, u, 0.0)
    whole = np.full(len(state.mean), -share)
    for j in range(len(units)):
        whole[units[j]] += u[j]
    return Shift(np.arange(len(whole)), whole, -share)


def contrast(candidates: Candidates, state: State, plus: int, minus: int) -> tuple[Ints, Floats]:
    """Return the units that lie in just one of two windows, and 1 or -1 for each. `minus` may be -1: none."""
    added = members(candidates, plus).astype(np.intp)
    if minus < 0:
        return added, np.ones(len(added))
    removed = members(candidates, minus).astype(np.intp)
    state.work[added] += 1
    state.work[removed] -= 1
    units = np.concatenate((added, removed))
    units = units[state.work[units] != 0]
    u = state.work[units]
    state.work[units] = 0
    return units, u


def commit(state: State, units: Ints, mean: Floats, epsilon: Floats) -> None:
    """Adopt the units' new values."""
    state.mean[units] = mean
    state.epsilon[units] = epsilon


def accept(state: State, rng: Any, move: int, log_ratio: float) -> bool:
    """Decide on a move, and count it."""
    accepted = log_ratio > -rng.standard_exponential()
    state.tally[0, move] += 1
    state.tally[1, move] += accepted
    return accepted


def members(candidates: Candidates, window: int) -> Ints:
    """Return a window's units."""
    return candidates.units[candidates.first[window] : candidates.first[window] + candidates.size[window]]


def propose(candidates: Candidates, rng: Any, low: float, high: float) -> Any:
    """Draw a window from the part of the proposal between two of its cumulative values."""
    return np.searchsorted(candidates.cumulative, high - (high - low) * rng.random()) - 1


def log_proposal(candidates: Candidates, window: int) -> float:
    """Return the log probability that a window is proposed."""
    return math.log(candidates.cumulative[window + 1] - candidates.cumulative[window])


def share_of_centre(candidates: Candidates, key: int) -> tuple[float, float]:
    """Return the part of the proposal that holds one centre's windows."""
    start, stop = np.searchsorted(candidates.key, key), np.searchsorted(candidates.key, key + 1)
    return candidates.cumulative[start], candidates.cumulative[stop]


def n_clusters(state: State) -> int:
    """Count the clusters."""
    n = 0
    while state.window[n] >= 0:
        n += 1
    return n


def pick(rng: Any, n: int) -> int:
    """Draw a whole number below `n`."""
    return int(rng.random() * n)
