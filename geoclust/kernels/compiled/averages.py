"""Weighted sums of likelihood ratios in each replicate. These need the score of every window.

Where all replicates have the same total, a window's ratio depends only on its count, and the counts lie in a
narrow range. So `ratios` makes a table of that range, in which each replicate looks its own up.

A cell's sum gets a chain's *tail*: the windows from that cell's on. So the chains are walked backwards.
"""

from typing import NamedTuple

import numpy as np

from ..._types import Floats, Ints, Numeric
from ..layout import LANES, Chains, Growth, Likelihood
from .jit import helper, kernel
from .ratios import ROOM, Maps, Plan, finish, grow, make_plan, plan_of
from .tables import look_up
from .vectors import ABREAST, add, aligned, clamp, load, multiply_add, store, subtract, use_widest_registers

_GROUP = 8  # windows that take each step together, so that the processor need not wait for any one


class _Walk(NamedTuple):
    """Room for some chains."""

    plans: Plan
    running: Ints  # for each chain, a row with the counts of its current window
    tails: Floats  # and a row for each set of weights
    places: Ints  # for each window of a group, a row of places in its table
    tables: Floats
    spare: Ints  # a row


@kernel
def add_weighted_ratios(
    chains: Chains,
    weights: Floats,
    counts: Ints,
    totals: Floats,
    growth: Growth,
    shift: Floats,
    model: Likelihood,
    sums: Floats,
) -> None:
    """Add w exp(LLR - shift) of each window to the `sums` of the cells that it holds."""
    use_widest_registers()
    shape, whole, size, n_sets = (ABREAST, chains.order.shape[1]), counts.dtype, counts.itemsize, len(sums)
    walk = _Walk(
        Plan(
            np.empty(shape, np.int32),
            np.empty(shape, np.int32),
            np.empty(shape),
            np.empty(shape),
            np.empty(shape, np.bool_),
            np.empty(shape, np.bool_),
        ),
        aligned(ABREAST, whole, size),
        aligned(ABREAST * n_sets, np.float64, 8),
        aligned(_GROUP, whole, size),
        aligned(_GROUP * ROOM // LANES, np.float64, 8),
        aligned(1, whole, size),
    )
    alike = True
    for lane in range(LANES):
        alike &= totals[lane] == totals[0] and shift[lane] == shift[0]
    maps = Maps(counts, totals, shift, alike, growth)

    for first in range(0, len(chains.order), ABREAST):
        n, longest = min(ABREAST, len(chains.order) - first), 0
        for c in range(n):
            store(walk.running, c, make_plan(walk.plans, c, chains, weights, first + c, maps, model))
            longest = max(longest, chains.lengths[first + c])
        for place in range(len(walk.tails)):
            walk.tails[place] = 0.0
        for start in range((longest - 1) // _GROUP * _GROUP, -1, -_GROUP):
            for c in range(n):
                stop = min(start + _GROUP, chains.lengths[first + c])
                _tabulate(walk, c, chains, first + c, start, stop, maps, model)
                _add_group(walk, c, chains, first + c, start, stop, weights, sums)
        for row in range(n * n_sets):
            for lane in range(LANES):
                tail = walk.tails[row * LANES + lane]  # no sum of ratios in range comes near 1e270
                sums[row % n_sets, -1, lane] += np.inf if tail > 1e270 else tail


@helper
def _tabulate(
    walk: _Walk, c: int, chains: Chains, i: int, start: int, stop: int, maps: Maps, model: Likelihood
) -> None:
    """Make the tables of some columns of chain `i`, last first, and find each replicate's place in them."""
    plan, order, running, done = plan_of(walk.plans, c), chains.order[i], load(walk.running, c), True
    for g in range(stop - start):
        j = np.uintp(stop - 1 - g)
        store(walk.places, g, clamp(running, plan.lows[j], plan.highs[j]))
        running, done = subtract(running, load(maps.counts, order[j])), done & plan.done[j]
    store(walk.running, c, running)
    for g in range(stop - start):
        j = np.uintp(stop - 1 - g)
        if plan.odds[j] > 0:
            grow(walk.tables, g * ROOM, plan, j, maps.growth, model)
    for g in range(0 if done else stop - start):
        j = np.uintp(stop - 1 - g)
        if not plan.done[j]:
            finish(
                walk.tables[g * ROOM :], walk.places[g * LANES :], walk.spare, plan, chains, i, j, maps, model
            )


@helper
def _add_group(
    walk: _Walk, c: int, chains: Chains, i: int, start: int, stop: int, weights: Floats, sums: Floats
) -> None:
    plan, order = plan_of(walk.plans, c), chains.order[i]
    tails = walk.tails[c * len(sums) * LANES :]
    for g in range(stop - start):
        j = np.uintp(stop - 1 - g)
        if plan.used[j]:
            ratios = look_up(walk.tables, g * ROOM, plan.highs[j] - plan.lows[j], walk.places, g)
            for k in range(1, len(sums)):
                _add(multiply_add(ratios, weights[k, i, j], load(tails, k)), tails, sums, k, order[j])
            # The usual single set goes last, as it may then overwrite the ratios in their registers.
            _add(multiply_add(ratios, weights[0, np.uintp(i), j], load(tails, 0)), tails, sums, 0, order[j])
        else:
            for k in range(len(sums) if sums.shape[1] > 1 else 0):
                _add(load(tails, k), tails, sums, k, order[j])


@helper
def _add(tail: Numeric, tails: Floats, sums: Floats, k: int, cell: int) -> None:
    store(tails, k, tail)
    n_rows = sums.shape[1]
    if n_rows > 1:
        store(sums, k * n_rows + cell, add(load(sums, k * n_rows + cell), tail))
