"""Change one window, and draw the intercept and every cluster's θ anew to suit it.

Large windows explain a map in many ways. One that is high can stand for its complement being low; two that
nearly cover the map stand for the gap between them, or for their overlap; two nested ones of opposite signs
stand for a ring. No small step leads from one of these to the next, as all the θ must change at once. Here
they do, so the chain moves as if they were integrated out. The acceptance ratio is still exact.
"""

import math

import numpy as np
from numpy.random import Generator

from .atoms import (
    SLOTS,
    Atoms,
    adopt,
    log_weight,
    nth_slot,
    position,
    put_clusters_back,
    take_clusters_out,
    try_window,
)
from .state import (
    REFIT,
    Candidates,
    State,
    Target,
    accept,
    count_in,
    log_proposal,
    n_clusters,
    odds_of_one_more,
    pick,
    pool_of,
    propose,
)

_LARGEST_THETA = 30.0  # beyond it, dividing a cluster out of the means could overflow


def refit(target: Target, candidates: Candidates, state: State, rng: Generator, atoms: Atoms) -> None:
    """Make `target.n_refits` such moves. None starts or ends beyond the limits, so each is reversible."""
    n, variance = n_clusters(state), state.risk_variance[0]
    if n > SLOTS:
        return
    for j in range(n):
        if abs(state.theta[j]) > _LARGEST_THETA:
            return
    reference = take_clusters_out(target, candidates, state, atoms)
    weight = log_weight(atoms, n, variance, reference, rng, False)

    for _ in range(target.n_refits):
        choice = rng.random()
        if choice < 0.5:
            slot, new, log_ratio = add_or_drop(target, candidates, state, rng, atoms, n, choice < 0.25)
        else:
            slot, new, log_ratio = relocate(candidates, state, rng, atoms, n)
        if not math.isfinite(log_ratio):
            continue
        n_slots, old = slot + 1, atoms.window[slot]
        for j in range(slot + 1, SLOTS):
            if atoms.window[j] >= 0:
                n_slots = j + 1
        try_window(atoms, candidates, n_slots, slot, new)
        tried = log_weight(atoms, n_slots, variance, reference, rng, True)
        for j in range(n_slots):
            if (new if j == slot else atoms.window[j]) >= 0 and abs(
                atoms.tried_values[1 + j]
            ) > _LARGEST_THETA:
                tried = -math.inf
        if accept(state, rng, REFIT, log_ratio + tried - weight):
            adopt(candidates, atoms, n_slots, slot, new)
            weight, n = tried, n + int(new >= 0) - int(old >= 0)
    put_clusters_back(state, atoms, reference)


def add_or_drop(
    target: Target, candidates: Candidates, state: State, rng: Generator, atoms: Atoms, n: int, adding: bool
) -> tuple[int, int, float]:
    """Return a slot, its new window, and the log ratio of the priors and proposals; not finite for no move.

    Some of the time the window lies near another cluster's, which splits that one or merges the two.
    """
    others, n_pools = n if adding else n - 1, len(target.log_count_prior)
    splitting = rng.random() < 0.35
    if others < int(splitting) or others == SLOTS:
        return 0, -1, math.inf
    slot = nth_slot(atoms, 0, False, -1) if adding else nth_slot(atoms, pick(rng, n), True, -1)
    window = atoms.window[slot]
    if splitting:
        beside, reach = atoms.window[nth_slot(atoms, pick(rng, others), True, slot)], draw_reach(rng)
        if adding:
            window = draw_near(candidates, state, rng, beside, reach)
        proposal = log_near(candidates, state, beside, window, reach)
    else:
        if adding:
            pool = pick(rng, n_pools)
            window = propose(candidates, rng, float(pool), pool + 1.0)
        proposal = log_proposal(candidates, window) - math.log(n_pools)
    if not math.isfinite(proposal):
        return 0, -1, math.inf

    # The ratio is that of adding. The newcomer has in_pool + 1 places in its pool's order, and the way back
    # picks it from others + 1 clusters.
    pool = pool_of(candidates, state, window)
    in_pool = count_in(candidates, state, atoms.window, pool) - int(not adding)
    log_ratio = odds_of_one_more(target, pool, in_pool, others) + math.log((in_pool + 1) / (others + 1))
    log_ratio += candidates.log_prior[window] - proposal
    return slot, window if adding else -1, log_ratio if adding else -log_ratio


def relocate(
    candidates: Candidates, state: State, rng: Generator, atoms: Atoms, n: int
) -> tuple[int, int, float]:
    """Return the same for moving a cluster: nearby, or anywhere, such as to its complement."""
    if n == 0:
        return 0, -1, math.inf
    slot = nth_slot(atoms, pick(rng, n), True, -1)
    old = atoms.window[slot]
    if rng.random() < 0.35:
        pool = pool_of(candidates, state, old)
        new = propose(candidates, rng, float(pool), pool + 1.0)
        forth, back = log_proposal(candidates, new), log_proposal(candidates, old)
    else:
        reach = draw_reach(rng)
        new = draw_near(candidates, state, rng, old, reach)
        if new < 0 or new == old:
            return 0, -1, math.inf
        forth, back = (
            log_near(candidates, state, old, new, reach),
            log_near(candidates, state, new, old, reach),
        )
    return slot, new, back - forth + candidates.log_prior[new] - candidates.log_prior[old]


def draw_reach(rng: Generator) -> int:
    """Draw by how many places, in their centres' lists, a window and one near it may differ."""
    return int(100.0 ** rng.random())


def draw_near(candidates: Candidates, state: State, rng: Generator, old: int, reach: int) -> int:
    """Draw a window of about the same size around one of the old one's units, mostly an inner one; or -1."""
    size = int(candidates.size[old])
    rank = min(int((size + 1.0) ** rng.random()), size) - 1
    key = pool_of(candidates, state, old) * len(state.mean) + int(
        candidates.units[candidates.first[old] + rank]
    )
    start, stop = similar_windows(candidates, old, key, reach)
    if start >= stop:
        return -1
    low, high = candidates.cumulative[start], candidates.cumulative[stop]
    return start + int(
        np.searchsorted(candidates.cumulative[start + 1 : stop], low + (high - low) * rng.random())
    )


def log_near(candidates: Candidates, state: State, old: int, new: int, reach: int) -> float:
    """Return the log probability that `draw_near` leads from one window to the other."""
    if new < 0 or pool_of(candidates, state, new) != pool_of(candidates, state, old):
        return -math.inf
    start, stop = similar_windows(candidates, old, candidates.key[new], reach)
    rank = position(candidates, old, candidates.key[new] % len(state.mean)) if start <= new < stop else -1
    if rank < 0:
        return -math.inf
    of_centre, sums = math.log1p(1 / (rank + 1)) / math.log(candidates.size[old] + 1), candidates.cumulative
    return math.log(of_centre * (sums[new + 1] - sums[new]) / (sums[stop] - sums[start]))


def similar_windows(candidates: Candidates, old: int, key: int, reach: int) -> tuple[int, int]:
    """Return the range of a centre's windows whose place in its list is within reach of the old one's."""
    middle = candidates.starts[key] + old - candidates.starts[candidates.key[old]]
    return max(middle - reach, candidates.starts[key]), min(middle + reach + 1, candidates.starts[key + 1])
