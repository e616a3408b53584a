"""The likelihood ratios of narrow windows, from tables that are grown in the registers and never stored.

This needs AVX-512, and a model with the tables of a `Growth`.
"""

import numpy as np

from ..._types import Floats, Ints, Numeric
from ..formulas import STRIDE, expected_cases
from ..layout import Chains, Growth, Likelihood
from .doubles import with_first
from .groups import GROUP, Group, Maps, add_ratios, adder, has_weight, pass_on, reader, step_back
from .jit import apart, helper, kernel
from .plans import Plan, deviation, first_entries, further, least_expected, plan_odds, ratio, safe_departure
from .processor import has_avx_512, prefetch
from .tables import LONGEST_PAGED, PAGE, arrange, entries, from_one_page, hold, turn_page
from .vectors import any_above, any_below, excess, load, most, store, use_widest_registers

_DEPTH = 3.4  # standard deviations below the expected count, which one batch in 25 goes past
_MOST_EXPECTED = 4500.0  # cases; beyond that the series serves, or a table is too long
_add_page, _read_page = adder(from_one_page), reader(from_one_page)


def growth_of(chains: Chains, totals: Floats, model: Likelihood) -> Growth:
    """Return what the tables of these windows grow from, in any batch with these totals."""
    growth = model.growth(totals)
    if not model.high or len(growth.far) == 0 or chains.scale != 1:
        return growth
    widest = 1.01 * _MOST_EXPECTED * model.size / max(totals[0], 1)  # with a margin for rounding
    lows, firsts = _first_entries(chains, widest, totals[0], model)
    return growth._replace(lows=lows, firsts=firsts)


@kernel
def _first_entries(chains: Chains, widest: float, total: float, model: Likelihood) -> tuple[Ints, Floats]:
    """Return the least count of each table, and its ratio, for the windows up to the `widest`.

    If only high rates are sought, that is the last count that does not qualify.
    """
    use_widest_registers()
    shape = chains.size.shape if has_avx_512() else (0, 0)
    lows, firsts = np.empty(shape, np.int32), np.empty(shape)
    for i in range(len(lows)):
        sizes = chains.size[i, : chains.lengths[i]]
        n = np.searchsorted(sizes, widest)
        for j in range(n):
            expected = expected_cases(sizes[j], 0.0, total, model)
            below = expected - _DEPTH * deviation(sizes[j] / model.size, total, model)
            lows[i, j] = min(max(below if model.low else max(expected, least_expected(model)), 0.0), total)
        for j in range(n):
            firsts[i, j] = ratio(float(lows[i, j]), sizes[j], total, model)
    return lows, firsts


@helper
def add_by_pages(plan: Plan, group: Group, left: int, maps: Maps, model: Likelihood) -> int:
    """Add the first `left` windows, last first, as far as possible. Return how many are left."""
    growth, expected = maps.growth, expected_cases(plan.sizes[np.uintp(left - 1)], 0.0, maps.totals[0], model)
    if len(growth.firsts) == 0 or expected > _MOST_EXPECTED:
        return left
    lows, firsts = growth.lows[group.row], growth.firsts[group.row]
    for g in range(left):
        plan.lows[g] = lows[np.uintp(group.start + g)]
    for column in range(max(group.start - GROUP, 0), group.start, 8):  # for the chain's next group
        prefetch(lows, column)
        prefetch(firsts, column)
    _plan(plan, maps, model)
    return _walk(plan, group, left, maps.counts, firsts[group.start :], growth.near, growth.far, model.low)


@apart
def _walk(
    plan: Plan, group: Group, left: int, counts: Ints, firsts: Floats, near: Floats, far: Floats, both: bool
) -> int:
    """Do the work of `add_by_pages`. `both` tells whether low rates are sought too."""
    use_widest_registers()
    running = load(group.running, 0)
    while left > 0:
        g = np.uintp(left - 1)
        low, short = plan.lows[g], not any_above(running, plan.page_ends[g])
        if (both and any_below(running, low)) or not (short or most(running) <= plan.highs[g]):
            break
        if has_weight(group, g):
            ratios, places = first_entries(firsts[g], plan, g, near), excess(arrange(running), low)
            first, second = ratios if both else with_first(ratios, 1.0), further(ratios, low, plan, g, far)
            if short and len(group.sums) == 1:
                _add_page((places, first, second), group, 0, g)
            elif short:
                add_ratios(_read_page((places, first, second)), group, g)
            else:
                # With long tables, these rows seldom stay in the cache.
                soon = STRIDE * plan.lows[np.uintp(max(left - 3, 0))]
                prefetch(near, soon)
                prefetch(near, soon + 8)
                add_ratios(_turn_pages(places, first, second, plan, g, far), group, g)
        else:
            pass_on(group, g)
        left, running = left - 1, step_back(running, group, g, counts)
    store(group.running, 0, running)
    return left


@helper
def _plan(plan: Plan, maps: Maps, model: Likelihood) -> None:
    """Work out the largest count that each table can serve, or -1."""
    use_widest_registers()
    total = maps.totals[0]
    largest = float(min(len(maps.growth.far) - PAGE - 1, np.iinfo(maps.counts.dtype).max))
    for g in range(GROUP):
        expected, low = expected_cases(plan.sizes[g], 0.0, total, model), float(plan.lows[g])
        safe = safe_departure(plan.sizes[g] / model.size, total, model)
        high = min(expected + safe, low + (LONGEST_PAGED - 1), largest)
        usable = (safe > 0) & (low <= high) & ((expected >= least_expected(model)) | (not model.low))
        plan.highs[g] = high if usable else -1.0
        plan.page_ends[g] = min(high, low + (PAGE - 1)) if usable else -1.0
    plan_odds(plan, model)


@helper
def _turn_pages(
    places: Numeric, first: Numeric, second: Numeric, plan: Plan, g: np.uintp, far: Floats
) -> Numeric:
    """Look the places up in a table of several pages, given its first."""
    low, last, held, stop = plan.lows[g], most(places), hold(places), PAGE
    while True:
        held = turn_page(held, first, second, stop)
        if stop > last:
            return entries(held)
        first = further(second, low + stop - STRIDE, plan, g, far)
        second, stop = further(first, low + stop, plan, g, far), stop + PAGE
