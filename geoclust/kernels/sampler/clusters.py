"""Moves of one cluster at a time: add it, drop it, relocate it, or change its effects.

Clusters are labelled and independent. A birth at a random position reverses the death of a random cluster,
so no factor k + 1 enters their ratio.
"""

import math

from numpy.random import Generator

from .shifts import along, balanced, commit, fit_theta, shifted, tilt, walk
from .state import (
    ADD,
    DROP,
    RELOCATE,
    RISK,
    SLOPES,
    Candidates,
    State,
    Target,
    accept,
    count_in,
    log_proposal,
    members,
    n_clusters,
    odds_of_one_more,
    pick,
    pool_of,
    propose,
    share_of_centre,
)


def update_clusters(target: Target, candidates: Candidates, state: State, rng: Generator) -> None:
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


def update_theta(target: Target, candidates: Candidates, state: State, rng: Generator, j: int) -> None:
    """Move a cluster's θ. At times another's moves against it: where they overlap, only the sum shows."""
    other = pick(rng, 2 * n_clusters(state))
    if other == j or other >= n_clusters(state):
        other, value, variance = -1, state.theta[j], state.risk_variance[0]
    else:
        value, variance = (state.theta[j] - state.theta[other]) / 2, state.risk_variance[0] / 2
    shift = balanced(candidates, state, state.window[j], state.window[other])  # the last slot is always empty
    t = walk(target, state, rng, shift, value, variance, RISK)
    state.theta[j] += t
    if other >= 0:
        state.theta[other] -= t


def update_slopes(target: Target, candidates: Candidates, state: State, rng: Generator) -> None:
    """Move each cluster's δ: how far each covariate's effect differs inside it."""
    for m in range(len(target.modifiers)):
        for j in range(n_clusters(state)):
            shift = along(target, candidates, state, state.window[j], m)
            state.slopes[j, m] += walk(
                target, state, rng, shift, state.slopes[j, m], target.slope_variance, SLOPES
            )


def jump(target: Target, candidates: Candidates, state: State, rng: Generator, adding: bool) -> None:
    """Add or drop a cluster.

    Some of the time its θ comes out of another cluster's, or goes back into it. Without that, one real
    cluster that two windows share between them could never lose either.
    """
    n, n_pools, variance = n_clusters(state), len(target.log_count_prior), state.risk_variance[0]
    pool = 1 + pick(rng, n_pools - 1) if n_pools > 1 and rng.random() < 0.5 else 0
    in_pool = [j for j in range(n) if pool_of(candidates, state, state.window[j]) == pool]
    if not adding and len(in_pool) == 0:
        return
    log_odds = odds_of_one_more(target, pool, len(in_pool) - (not adding), n - (not adding))
    if not math.isfinite(log_odds):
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
    slopes = state.slopes[slot]
    tilted = 0.0 if adding else tilt(target, candidates, state, window, slopes, -1.0)
    gain, mean, epsilon = shifted(target, state, shift, -theta)
    shared = state.theta[partner] + theta if partner >= 0 else 0.0
    precision = (2 if partner >= 0 else 1) / variance
    centre, spread = fit_theta(
        target, state, shift.units, shift.u, mean, epsilon, shared / variance, precision
    )
    if adding:
        theta = centre + spread * rng.standard_normal()
        for m in range(len(slopes)):  # from their prior, which therefore cancels
            slopes[m] = math.sqrt(target.slope_variance) * rng.standard_normal()
        tilted = tilt(target, candidates, state, window, slopes, 1.0)
        gain, mean, epsilon = shifted(target, state, shift, theta)
    log_ratio = log_odds + candidates.log_prior[window] - log_proposal(candidates, window)
    # The prior of θ, with the change in the partner's, over the density with which θ is proposed
    log_ratio += theta * shared / variance - 0.5 * precision * theta**2 - 0.5 * math.log(variance)
    log_ratio += 0.5 * ((theta - centre) / spread) ** 2 + math.log(spread)

    if accept(state, rng, ADD if adding else DROP, gain + tilted + (log_ratio if adding else -log_ratio)):
        commit(state, shift.units, mean, epsilon)
        state.coefficients[0] += shift.intercept * (theta if adding else -theta)
        if partner >= 0:
            state.theta[partner] = shared - theta if adding else shared
        if adding:
            state.window[n], state.theta[n] = window, theta
        else:
            state.window[slot], state.theta[slot] = state.window[n - 1], state.theta[n - 1]
            state.window[n - 1], state.theta[n - 1] = -1, 0.0
            for m in range(len(slopes)):
                slopes[m] = state.slopes[n - 1, m]
    else:
        tilt(target, candidates, state, window, slopes, -1.0 if adding else 1.0)


def relocate(target: Target, candidates: Candidates, state: State, rng: Generator, j: int) -> None:
    """Move a cluster with its θ: anywhere, to another size, or to a centre inside it."""
    old, n_units, choice = state.window[j], len(state.mean), rng.random()
    pool, n_pools = pool_of(candidates, state, old), len(target.log_count_prior)
    if choice < 0.3:
        to = pick(rng, n_pools) if n_pools > 1 and choice < 0.1 else pool
        new = propose(candidates, rng, float(to), to + 1.0)
        log_ratio = log_proposal(candidates, old) - log_proposal(candidates, new)
        if to != pool:
            log_ratio += odds_of_changing_pool(target, candidates, state, pool, to)
    elif choice < 0.6:
        new, log_ratio = old + int(30 ** rng.random()) * (1 if rng.random() < 0.5 else -1), 0.0
        if not 0 <= new < len(candidates.key) or pool_of(candidates, state, new) != pool:
            return
    else:
        via = members(candidates, old)[pick(rng, candidates.size[old])]
        low, high = share_of_centre(candidates, pool * n_units + via)
        if high <= low:
            return
        new = propose(candidates, rng, low, high)
        # The way back leads through the old centre, so the new window must hold it.
        if not (members(candidates, new) == candidates.key[old] % n_units).any():
            return
        back_low, back_high = share_of_centre(candidates, candidates.key[old])
        log_ratio = log_proposal(candidates, old) - math.log((back_high - back_low) * candidates.size[new])
        log_ratio -= log_proposal(candidates, new) - math.log((high - low) * candidates.size[old])
    shift = balanced(candidates, state, new, old)
    log_ratio += tilt(target, candidates, state, old, state.slopes[j], -1.0)
    log_ratio += tilt(target, candidates, state, new, state.slopes[j], 1.0)
    gain, mean, epsilon = shifted(target, state, shift, state.theta[j])
    if accept(state, rng, RELOCATE, gain + log_ratio + candidates.log_prior[new] - candidates.log_prior[old]):
        commit(state, shift.units, mean, epsilon)
        state.coefficients[0] += shift.intercept * state.theta[j]
        state.window[j] = new
    else:
        tilt(target, candidates, state, new, state.slopes[j], -1.0)
        tilt(target, candidates, state, old, state.slopes[j], 1.0)


def odds_of_changing_pool(target: Target, candidates: Candidates, state: State, pool: int, to: int) -> float:
    """Return the log prior odds for a free cluster to become a source's, or the like.

    The m clusters of a pool can stand in m! orders, which gives the last term.
    """
    here, there = (
        count_in(candidates, state, state.window, pool),
        count_in(candidates, state, state.window, to),
    )
    prior = target.log_count_prior
    log_odds = prior[pool, here - 1] + prior[to, there + 1] - prior[pool, here] - prior[to, there]
    return log_odds + math.log((there + 1) / here)
