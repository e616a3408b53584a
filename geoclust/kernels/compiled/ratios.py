"""The table of a window's likelihood ratios, for the counts that it has in a batch of replicates.

Under a model with a `Growth`, the table is grown from its first entry by multiplying. Otherwise each entry
takes logarithms. Where a table would be of no use, it has an entry for each replicate instead.
"""

import numpy as np

from ..._types import Floats, Ints, Numeric
from ..formulas import LARGEST_EXPONENT, STRIDE, qualifies
from ..layout import LANES, Growth, Likelihood
from .doubles import multiply_add, powers, segment, with_first
from .elementary import exp
from .jit import helper
from .plans import LONGEST, MENDED, Maps, Plan
from .tables import PAGE, arrange, entries, hold, turn_page
from .vectors import excess, load, store, subtract, use_widest_registers

ROOM = LONGEST + LANES + PAGE  # for a table; at a power of two, all would compete for one part of the cache


@helper
def _first_entries(plan: Plan, g: np.uintp, growth: Growth) -> Numeric:
    """Return the ratios of the least STRIDE counts of window `g`, and its odds to the power STRIDE."""
    rising, stride = powers(plan.firsts[g], plan.odds[g])
    return multiply_add(segment(growth.near, STRIDE * plan.lows[g]), rising, 0.0), stride


@helper
def _further(ratios: Numeric, count: int, stride: Numeric, growth: Growth) -> Numeric:
    """Take the ratios of the counts from `count` on, and return those of STRIDE cases more."""
    return multiply_add(multiply_add(segment(growth.far, count), stride, 0.0), ratios, 0.0)


@helper
def by_pages(counts: Numeric, plan: Plan, g: np.uintp, growth: Growth) -> Numeric:
    """Return the ratios of these counts, from a table that is never stored."""
    low, last, (ratios, stride) = plan.lows[g], plan.highs[g] - plan.lows[g], _first_entries(plan, g, growth)
    held = hold(excess(arrange(counts), low))
    first, second = with_first(ratios, plan.leads[g]), _further(ratios, low, stride, growth)
    if last < PAGE:
        return entries(turn_page(held, first, second, None))
    stop = PAGE
    while True:
        held = turn_page(held, first, second, stop)
        if stop > last:
            return entries(held)
        first = _further(second, low + stop - STRIDE, stride, growth)
        second, stop = _further(first, low + stop, stride, growth), stop + PAGE


@helper
def _places(counts: Numeric, plan: Plan, g: np.uintp, model: Likelihood) -> Numeric:
    """Return each replicate's place in the table of window `g`."""
    if not model.high:
        counts = subtract(counts, excess(counts, plan.highs[g]))
    return excess(counts, plan.lows[g])


@helper
def grow(table: Floats, places: Ints, plan: Plan, g: np.uintp, maps: Maps, model: Likelihood) -> None:
    """Make the table of window `g` by multiplying, and turn its counts into `places`."""
    low, (ratios, stride) = plan.lows[g], _first_entries(plan, g, maps.growth)
    store(places, 0, _places(load(places, 0), plan, g, model))
    store(table, 0, ratios)
    for step in range((plan.highs[g] - low) // STRIDE):
        ratios = _further(ratios, low + STRIDE * step, stride, maps.growth)
        store(table, step + 1, ratios)
    table[0] = plan.leads[g]
    if plan.ways[g] == MENDED:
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
def take_logarithms(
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
        ratio = exp(max(x, -700.0))
        out[lane] = np.inf if x > LARGEST_EXPONENT else ratio
