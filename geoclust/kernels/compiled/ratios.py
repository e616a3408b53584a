"""The table of a window's likelihood ratios, for the counts that it has in a batch of replicates.

Under a model with a `Growth`, the table is grown from its first entry by multiplying. Otherwise each entry
takes logarithms. Where a table would be of no use, it has an entry for each replicate instead.
"""

from typing import NamedTuple

import numpy as np

from ..._types import Bools, Floats, Ints, Numeric
from ..formulas import LARGEST_EXPONENT, STRIDE, TINY, expected_cases, qualifies
from ..layout import LANES, Chains, Growth, Likelihood
from .elementary import exp
from .jit import helper
from .rows import spread
from .tables import PAGE
from .vectors import (
    add,
    least,
    load,
    most,
    multiply_add,
    running_products,
    segment,
    store,
    use_widest_registers,
)

_OVERFLOW = 1e300  # stands for a ratio that is too large: unlike infinity, a weight of 0 cancels it
_LONGEST = 8 * LANES  # table that is worth growing
ROOM = _LONGEST + LANES + PAGE  # for a table; at a power of two, all would compete for one part of the cache


class Maps(NamedTuple):
    """The replicates."""

    counts: Ints
    totals: Floats
    shift: Floats
    alike: bool  # whether a count has the same ratio in all of them
    growth: Growth


class Plan(NamedTuple):
    """One value for each window of a chain."""

    lows: Ints  # the least count in its table
    highs: Ints
    firsts: Floats  # the ratio of the least count
    odds: Floats  # (1 - e) / e, or 0 if the table cannot be grown
    used: Bools  # whether it has any weight
    done: Bools  # whether `grow` leaves nothing to `finish`


@helper
def plan_of(plans: Plan, row: int) -> Plan:
    """Return one chain's plan among several."""
    return Plan(
        plans.lows[row],
        plans.highs[row],
        plans.firsts[row],
        plans.odds[row],
        plans.used[row],
        plans.done[row],
    )


@helper
def make_plan(
    plans: Plan, row: int, chains: Chains, weights: Floats, i: int, maps: Maps, model: Likelihood
) -> Numeric:
    """Plan the tables of chain `i` in a row of `plans`, and return the counts of its last window.

    The loops are short and many, as only those run on vectors.
    """
    use_widest_registers()
    lows, highs, firsts, odds, used, done = plan_of(plans, row)
    order, length, sizes = chains.order[i], chains.lengths[i], chains.size[i]
    offsets, total, running = chains.offset[i % len(chains.offset)], maps.totals[0], spread(maps.counts, 0)
    n_counts = len(maps.growth.far) - STRIDE if maps.alike and chains.scale == 1 and maps.shift[0] == 0 else 0
    for k in range(len(weights)):
        for j in range(length):
            used[j] = (weights[k, i, j] > 0) | ((k > 0) & used[j])
    for j in range(length):
        running = add(running, load(maps.counts, order[j]))
        highs[j] = most(running)
        if model.low:
            lows[j] = least(running)
    for j in range(length if maps.alike else 0):  # of the counts on a side that is not sought, one will do
        middle = np.int32(min(max(expected_cases(sizes[j], offsets[j], total, model), 0.0), float(highs[j])))
        lows[j] = lows[j] if model.low else middle
        highs[j] = highs[j] if model.high else max(min(middle + 1, highs[j]), lows[j])
    for j in range(length):  # a table is grown only if no ratio in it can overflow: see `bounds`
        low, high, share = float(lows[j]), float(highs[j]), sizes[j] / model.size
        utmost, both = max(high - share * total, share * total - low), share * (1 - share)
        safe = (utmost**2 < LARGEST_EXPONENT * both * model.variance(total)) & (both > 1e-11)
        safe &= (high - low < _LONGEST) & (high < n_counts) & used[j]
        odds[j] = (model.size - sizes[j]) / max(sizes[j], TINY) if safe else 0.0
    for j in range(length):
        expected = expected_cases(sizes[j], 0.0, total, model)
        below = qualifies(np.floor(expected), expected, sizes[j], total, model)
        above = qualifies(np.floor(expected) + 1, expected, sizes[j], total, model)
        done[j] = (odds[j] > 0) & above & (below == model.low) | (not used[j])
    for j in range(length if n_counts > 0 else 0):
        firsts[j] = model.llr(float(lows[j]), expected_cases(sizes[j], 0.0, total, model), sizes[j], total)
    for j in range(length if n_counts > 0 else 0):
        firsts[j] = exp(min(firsts[j], LARGEST_EXPONENT))
    for j in range(length):  # without a table, a replicate's place is its count until `finish`
        lows[j] = 0 if (odds[j] == 0) & ((highs[j] - lows[j] >= LANES) | (not maps.alike)) else lows[j]
    return running


@helper
def grow(tables: Floats, start: int, plan: Plan, j: np.uintp, growth: Growth, model: Likelihood) -> None:
    """Tabulate the ratios of window `j` from `start` on. Each is a multiple of an earlier one."""
    low, high, odds = plan.lows[j], plan.highs[j], plan.odds[j]
    ratios = running_products(plan.firsts[j], multiply_add(segment(growth.near, low), odds, 0.0))
    row, factor = start // STRIDE, odds**STRIDE
    store(tables, row, ratios)
    for step in range((high - low) // STRIDE):
        rises = multiply_add(segment(growth.far, low + STRIDE * step), factor, 0.0)
        ratios = multiply_add(rises, ratios, 0.0)
        store(tables, row + step + 1, ratios)
    if not model.low:
        tables[np.uintp(start)] = 1.0


@helper
def finish(
    table: Floats,
    places: Ints,
    counts: Ints,
    plan: Plan,
    chains: Chains,
    i: int,
    j: np.uintp,
    maps: Maps,
    model: Likelihood,
) -> None:
    """Mend the table of window `j`, or make it if it was not grown. `counts` is a row to work in."""
    low, high, size, totals = plan.lows[j], plan.highs[j], chains.size[i, j], maps.totals
    offset = chains.offset[i % len(chains.offset), j]
    if plan.odds[j] > 0:  # the counts that do not qualify lie together, around the expected count
        expected = expected_cases(size, offset, totals[0], model)
        for direction in (-1, 1):
            count = min(max(int(expected) + (direction > 0), low), high)
            while low <= count <= high and not qualifies(float(count), expected, size, totals[0], model):
                table[np.uintp(count - low)] = 1.0
                count += direction
        return
    if maps.alike and high - low < LANES:
        n = ((high - low) | 15) + 1
        for lane in range(n):
            counts[lane] = min(low + lane, high)
    else:
        n, plan.highs[j] = LANES, LANES - 1
        for lane in range(LANES):
            counts[lane], places[lane] = places[lane], lane
    _evaluate(counts, n, size, offset, chains.scale, totals, maps.shift, model, table)


@helper
def _evaluate(
    counts: Ints,
    n: int,
    size: float,
    offset: float,
    scale: float,
    totals: Floats,
    shift: Floats,
    model: Likelihood,
    out: Floats,
) -> None:
    """Write exp(LLR - shift) of one window for the first `n` counts."""
    use_widest_registers()
    share = size / model.size
    for lane in range(n):
        count, expected = float(counts[lane]), offset + share * totals[lane]
        llr = model.llr(count, expected, size, totals[lane])
        x = (scale * llr if qualifies(count, expected, size, totals[lane], model) else 0.0) - shift[lane]
        ratio = exp(max(x, -700.0))
        out[lane] = _OVERFLOW if x > LARGEST_EXPONENT else ratio
