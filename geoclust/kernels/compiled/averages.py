"""Weighted sums of likelihood ratios in each replicate. These need the score of every window.

Where all replicates have the same total, a window's ratio depends only on its count, and the counts lie in a
narrow range. So the ratios of that range are put in a table, in which each replicate looks its own up.
"""

from typing import NamedTuple

import numpy as np

from ..._types import Bools, Floats, Ints, Numeric
from ..formulas import LARGEST_EXPONENT, STRIDE, TINY, expected_cases, qualifies
from ..layout import LANES, Chains, Growth, Likelihood
from .elementary import exp
from .jit import helper, kernel
from .rows import spread
from .tables import PAGE, look_up
from .vectors import (
    add,
    aligned,
    clamp,
    least,
    load,
    most,
    multiply_add,
    powers,
    segment,
    store,
    subtract,
    use_widest_registers,
)

_OVERFLOW = 1e300  # stands for a ratio that is too large: unlike infinity, a weight of 0 cancels it
_LONGEST = 8 * LANES  # table that is worth making
_ROOM = _LONGEST + LANES + PAGE  # for a table; at a power of two, all would compete for one part of the cache
_GROUP = 8  # windows that take each step together, so that the processor need not wait for any one


class _Plan(NamedTuple):
    """One value for each window of a chain."""

    lows: Ints  # the least count in its table
    highs: Ints
    firsts: Floats  # the ratio of the least count
    odds: Floats  # (1 - e) / e, or 0 if the table cannot be grown
    done: Bools  # whether growing finishes the table


class _Group(NamedTuple):
    """Room for some windows of a chain."""

    places: Ints  # in its table: a row of replicates for each window
    tables: Floats
    counts: Ints  # that one table is made for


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
    (n_sets, n_rows, _), n, whole = sums.shape, chains.order.shape[1], counts.dtype
    plan = _Plan(
        np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n), np.empty(n), np.empty(n, np.bool_)
    )
    places, tables = aligned(_GROUP, whole, counts.itemsize), aligned(_GROUP * _ROOM // LANES, np.float64, 8)
    group = _Group(places, tables, aligned(1, whole, counts.itemsize))
    tails, held = aligned(n_sets, np.float64, 8), aligned(1, whole, counts.itemsize)
    alike = True  # whether a count has the same ratio in every replicate
    for lane in range(LANES):
        alike &= totals[lane] == totals[0] and shift[lane] == shift[0]
    n_counts = len(growth.near) if alike and chains.scale == 1 and shift[0] == 0 else 0

    for i in range(len(chains.order)):
        order, length, sizes, ends = chains.order[i], chains.lengths[i], chains.size[i], chains.ends[i]
        offsets = chains.offset[i % len(chains.offset)]
        store(held, 0, _find_ranges(plan, length, order, counts, model))
        _narrow(plan, length if alike else 0, sizes, offsets, totals[0], model)
        _prepare(plan, length, sizes, ends, totals[0], n_counts, alike, model)
        for place in range(len(tails)):
            tails[place] = 0.0

        # Backwards, so that `tails` always sums the windows that hold the current cell
        for last in range(length - 1, -1, -_GROUP):
            n, running, done = min(_GROUP, last + 1), load(held, 0), True
            for g in range(n):
                j = np.uintp(last - g)
                store(places, g, clamp(running, plan.lows[j], plan.highs[j]))
                running, done = subtract(running, load(counts, order[j])), done & plan.done[j]
            store(held, 0, running)
            for g in range(n):
                j = np.uintp(last - g)
                if plan.odds[j] > 0:
                    _grow(tables, g * _ROOM, plan, j, growth, model)
            for g in range(0 if done else n):
                j = np.uintp(last - g)
                if not plan.done[j]:
                    _finish(
                        group, g, plan, j, sizes[j], offsets[j], chains.scale, totals, shift, alike, model
                    )
            for g in range(n):
                j = np.uintp(last - g)
                if ends[j]:
                    ratios = look_up(tables, g * _ROOM, plan.highs[j] - plan.lows[j], places, g)
                    for k in range(1, n_sets):
                        _add(multiply_add(ratios, weights[k, i, j], load(tails, k)), tails, sums, k, order[j])
                    _add(multiply_add(ratios, weights[0, i, j], load(tails, 0)), tails, sums, 0, order[j])
                elif n_rows > 1:
                    for k in range(n_sets):
                        _add(load(tails, k), tails, sums, k, order[j])

        for k in range(n_sets):
            for lane in range(LANES):
                tail = tails[k * LANES + lane]
                sums[k, -1, lane] += np.inf if tail > 1e270 else tail  # no sum of ratios in range comes near


@helper
def _add(tail: Numeric, tails: Floats, sums: Floats, k: int, cell: int) -> None:
    store(tails, k, tail)
    n_rows = sums.shape[1]
    if n_rows > 1:
        store(sums, k * n_rows + cell, add(load(sums, k * n_rows + cell), tail))


@helper
def _find_ranges(plan: _Plan, length: int, order: Ints, counts: Ints, model: Likelihood) -> Numeric:
    """Note each window's largest count, and its least if low ones are looked for. Return the last counts."""
    running = spread(counts, 0)
    for j in range(length):
        running = add(running, load(counts, order[j]))
        plan.highs[j] = most(running)
        if model.low:
            plan.lows[j] = least(running)
    return running


@helper
def _narrow(
    plan: _Plan, length: int, sizes: Floats, offsets: Floats, total: float, model: Likelihood
) -> None:
    """Of the counts on a side that is not looked for, one will do."""
    use_widest_registers()
    lows, highs = plan.lows, plan.highs
    for j in range(length):
        middle = np.int32(min(max(expected_cases(sizes[j], offsets[j], total, model), 0.0), float(highs[j])))
        lows[j] = lows[j] if model.low else middle
        highs[j] = highs[j] if model.high else max(min(middle + 1, highs[j]), lows[j])


@helper
def _prepare(
    plan: _Plan,
    length: int,
    sizes: Floats,
    ends: Bools,
    total: float,
    n_counts: int,
    alike: bool,
    model: Likelihood,
) -> None:
    """Work out where each table starts. It is grown only if no ratio in it can overflow: see `bounds`."""
    use_widest_registers()
    lows, highs, firsts, odds, done = plan
    for j in range(length):
        low, high, size = float(lows[j]), float(highs[j]), sizes[j]
        share, expected = size / model.size, expected_cases(size, 0.0, total, model)
        utmost, variance = max(high - expected, expected - low), share * (1 - share) * model.variance(total)
        safe = (utmost**2 < LARGEST_EXPONENT * variance) & (share * (1 - share) > 1e-11)
        safe &= (high - low < _LONGEST) & (high < n_counts) & ends[j]
        odds[j] = (model.size - size) / max(size, TINY) if safe else 0.0
    for j in range(length):
        size = sizes[j]
        expected = expected_cases(size, 0.0, total, model)
        below = qualifies(np.floor(expected), expected, size, total, model)
        above = qualifies(np.floor(expected) + 1, expected, size, total, model)
        done[j] = (odds[j] > 0) & above & (below == model.low) | (not ends[j])
    for j in range(length if n_counts else 0):
        firsts[j] = model.llr(float(lows[j]), expected_cases(sizes[j], 0.0, total, model), sizes[j], total)
    for j in range(length if n_counts else 0):
        firsts[j] = exp(min(firsts[j], LARGEST_EXPONENT))
    for j in range(length):  # a window without a table keeps its counts
        whole = (odds[j] == 0) & ((highs[j] - lows[j] >= LANES) | (not alike))
        lows[j] = 0 if whole else lows[j]


@helper
def _grow(tables: Floats, start: int, plan: _Plan, j: int, growth: Growth, model: Likelihood) -> None:
    """Tabulate a window's ratios without an exponential: each is a multiple of an earlier one."""
    low, high, (near, far) = plan.lows[j], plan.highs[j], powers(plan.odds[j])
    ratios = multiply_add(multiply_add(segment(growth.near, STRIDE * low), near, 0.0), plan.firsts[j], 0.0)
    store(tables, start >> 4, ratios)
    for step in range((high - low) >> 4):
        ratios = multiply_add(multiply_add(segment(growth.far, low + STRIDE * step), far, 0.0), ratios, 0.0)
        store(tables, (start >> 4) + step + 1, ratios)
    if not model.low:
        tables[np.uintp(start)] = 1.0


@helper
def _finish(
    group: _Group,
    g: int,
    plan: _Plan,
    j: int,
    size: float,
    offset: float,
    scale: float,
    totals: Floats,
    shift: Floats,
    alike: bool,
    model: Likelihood,
) -> None:
    low, high, table = plan.lows[j], plan.highs[j], group.tables[g * _ROOM :]
    if plan.odds[j] > 0:  # the counts that do not qualify lie together, around the expected count
        expected = expected_cases(size, 0.0, totals[0], model)
        for direction in (-1, 1):
            count = min(max(int(expected) + (direction > 0), low), high)
            while low <= count <= high and not qualifies(float(count), expected, size, totals[0], model):
                table[np.uintp(count - low)] = 1.0
                count += direction
        return
    if alike and high - low < LANES:
        n = ((high - low) | 15) + 1
        for lane in range(n):
            group.counts[lane] = min(low + lane, high)
    else:
        n, plan.highs[j] = LANES, LANES - 1
        store(group.counts, 0, load(group.places, g))
        for lane in range(LANES):
            group.places[g * LANES + lane] = lane
    _ratios(group.counts, n, size, offset, scale, totals, shift, model, table)


@helper
def _ratios(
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
    share = size / model.size
    for lane in range(n):
        count, expected = float(counts[lane]), offset + share * totals[lane]
        llr = model.llr(count, expected, size, totals[lane])
        x = (scale * llr if qualifies(count, expected, size, totals[lane], model) else 0.0) - shift[lane]
        ratio = exp(max(x, -700.0))
        out[lane] = _OVERFLOW if x > LARGEST_EXPONENT else ratio
