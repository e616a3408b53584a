"""The way that serves any window: a table of its ratios, for the counts that it has in a batch.

Under a model with a `Growth`, the table is grown from its first entry by multiplying. Otherwise each entry
takes logarithms. Where a table would be of no use, it has an entry for each replicate instead.
"""

from typing import NamedTuple

import numpy as np

from ..._types import Floats, Ints, Numeric
from ..formulas import LARGEST_EXPONENT, STRIDE, expected_cases, qualifies
from ..layout import LANES, Likelihood
from .elementary import exp
from .groups import GROUP, Group, Maps, add_ratios, has_weight, pass_on, step_back
from .jit import helper
from .plans import (
    Plan,
    any_rate_counts,
    first_entries,
    further,
    least_expected,
    plan_odds,
    ratio,
    safe_departure,
)
from .tables import PAGE, look_up
from .vectors import excess, least, load, most, store, subtract, use_widest_registers

LONGEST = 8 * LANES  # table that is worth growing
ROOM = LONGEST + LANES + PAGE  # for a table; at a power of two, all would compete for one part of the cache
N_TABLES = 8  # that are made together, so that the processor need not wait for any one


class Room(NamedTuple):
    """Where the tables are made."""

    counts: Ints  # a row for each window of a group
    tables: Floats
    spare: Ints  # a row


@helper
def add_by_tables(
    plan: Plan, room: Room, group: Group, left: int, scale: float, maps: Maps, model: Likelihood
) -> None:
    """Add the first `left` windows, last first. The plan has their sizes and offsets."""
    running = load(group.running, 0)
    for n in range(left):
        g = np.uintp(left - 1 - n)
        store(room.counts, g, running)
        plan.highs[g] = most(running)
        if model.low:
            plan.lows[g] = least(running)
        running = step_back(running, group, g, maps.counts)
    store(group.running, 0, running)
    _plan(plan, scale, maps, model)

    for stop in range(left, 0, -N_TABLES):
        together = range(stop - 1, max(stop - N_TABLES, 0) - 1, -1)
        for n in together:
            g, table, places = np.uintp(n), room.tables[n % N_TABLES * ROOM :], room.counts[n * LANES :]
            if has_weight(group, g) and plan.grown[g]:
                _grow(table, places, plan, g, maps, model)
            elif has_weight(group, g):
                _take_logarithms(table, places, room.spare, plan, g, scale, maps, model)
        for n in together:
            g, table, places = np.uintp(n), room.tables[n % N_TABLES * ROOM :], room.counts[n * LANES :]
            if has_weight(group, g):
                add_ratios(look_up(table, plan.highs[g] - plan.lows[g], places), group, g)
            else:
                pass_on(group, g)


@helper
def _plan(plan: Plan, scale: float, maps: Maps, model: Likelihood) -> None:
    """Take the least and the largest counts, and choose each table's range and whether it is grown."""
    use_widest_registers()
    total, any_grown = maps.totals[0], False
    n_counts = len(maps.growth.far) - PAGE if maps.alike and maps.shift[0] == 0 and scale == 1 else 0
    for g in range(GROUP):
        plan.expected[g] = expected_cases(plan.sizes[g], plan.offsets[g], total, model)
    for g in range(GROUP if maps.alike else 0):  # of the counts on a side that is not sought, one will do
        low, high = plan.lows[g], plan.highs[g]
        middle = np.int32(min(max(plan.expected[g], 0.0), float(high)))
        low = low if model.low else middle
        plan.lows[g], plan.highs[g] = low, high if model.high else max(min(middle + 1, high), low)
    for g in range(GROUP):
        expected, low, high = plan.expected[g], plan.lows[g], plan.highs[g]
        utmost = max(float(high) - expected, expected - float(low))
        safe = utmost < safe_departure(plan.sizes[g] / model.size, total, model)
        plan.grown[g] = grown = safe & (high - low < LONGEST) & (high < n_counts)
        any_grown |= grown
    if any_grown:
        plan_odds(plan, model)
        for g in range(GROUP):
            plan.firsts[g] = ratio(float(plan.lows[g]), plan.sizes[g], total, model)


@helper
def _places(counts: Numeric, plan: Plan, g: np.uintp, model: Likelihood) -> Numeric:
    """Return each replicate's place in the table of window `g`."""
    if not model.high:
        counts = subtract(counts, excess(counts, plan.highs[g]))
    return excess(counts, plan.lows[g])


@helper
def _grow(table: Floats, places: Ints, plan: Plan, g: np.uintp, maps: Maps, model: Likelihood) -> None:
    """Make the table of window `g` by multiplying, and turn its counts into `places`."""
    low, ratios = plan.lows[g], first_entries(plan.firsts[g], plan, g, maps.growth.near)
    store(places, 0, _places(load(places, 0), plan, g, model))
    store(table, 0, ratios)
    for step in range((plan.highs[g] - low) // STRIDE):
        ratios = further(ratios, low + STRIDE * step, plan, g, maps.growth.far)
        store(table, step + 1, ratios)
    if not model.low:
        table[0] = 1.0
    if not (model.high and plan.expected[g] >= least_expected(model) and any_rate_counts(model)):
        _mend(table, plan, g, maps.totals[0], model)


@helper
def _mend(table: Floats, plan: Plan, g: np.uintp, total: float, model: Likelihood) -> None:
    """Give the ratio 1 to the counts that do not qualify. They lie together, around the expected count."""
    low, high, size, expected = plan.lows[g], plan.highs[g], plan.sizes[g], plan.expected[g]
    for direction in (-1, 1):
        count = min(max(int(expected) + (direction > 0), low), high)
        while low <= count <= high and not qualifies(float(count), expected, size, total, model):
            table[np.uintp(count - low)] = 1.0
            count += direction


@helper
def _take_logarithms(
    table: Floats,
    places: Ints,
    counts: Ints,
    plan: Plan,
    g: np.uintp,
    scale: float,
    maps: Maps,
    model: Likelihood,
) -> None:
    """Make the table of window `g`, and turn its counts into `places`. `counts` is a row to work in."""
    low, high = plan.lows[g], plan.highs[g]
    if maps.alike and high - low < LANES:
        n = ((high - low) | 15) + 1
        store(places, 0, _places(load(places, 0), plan, g, model))
        for lane in range(n):
            counts[lane] = min(low + lane, high)
    else:
        n, plan.lows[g], plan.highs[g] = LANES, 0, LANES - 1
        for lane in range(LANES):
            counts[lane], places[lane] = places[lane], lane
    _evaluate(counts, n, plan.sizes[g], plan.offsets[g], scale, maps.totals, maps.shift, model, table)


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
        power = exp(max(x, -700.0))
        out[lane] = np.inf if x > LARGEST_EXPONENT else power
