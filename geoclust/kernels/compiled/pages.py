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
    return growth._replace(firsts=_first_ratios(chains.size, chains.lengths, totals[0], model))


@kernel
def _first_ratios(sizes: Floats, lengths: Ints, total: float, model: Likelihood) -> Floats:
    use_widest_registers()
    firsts = np.empty(sizes.shape if has_avx_512() else (0, 0))
    for i in range(len(firsts)):
        for j in range(
            np.searchsorted(sizes[i, : lengths[i]], 1.01 * _MOST_EXPECTED * model.size / max(total, 1))
        ):
            firsts[i, j] = ratio(_least_count(sizes[i, j], total, model), sizes[i, j], total, model)
    return firsts


@helper
def _least_count(size: float, total: float, model: Likelihood) -> float:
    """Return where a table starts: if only high rates are sought, at the last count that does not qualify."""
    expected = expected_cases(size, 0.0, total, model)
    below = expected - _DEPTH * deviation(size / model.size, total, model)
    return np.floor(min(max(below if model.low else max(expected, least_expected(model)), 0.0), total))


@helper
def add_by_pages(plan: Plan, group: Group, left: int, maps: Maps, model: Likelihood) -> int:
    """Add the first `left` windows, last first, as far as possible. Return how many are left."""
    growth, expected = maps.growth, expected_cases(plan.sizes[np.uintp(left - 1)], 0.0, maps.totals[0], model)
    if len(growth.firsts) == 0 or expected > _MOST_EXPECTED:
        return left
    _plan(plan, maps, model)
    firsts = growth.firsts[group.row]
    for column in range(max(group.start - GROUP, 0), group.start, 8):  # for the chain's next group
        prefetch(firsts, column)
    return _walk(plan, group, left, maps.counts, firsts[group.start :], growth.near, growth.far, model.low)


@apart
def _walk(
    plan: Plan, group: Group, left: int, counts: Ints, firsts: Floats, near: Floats, far: Floats, both: bool
) -> int:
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
                soon = (
                    STRIDE * plan.lows[np.uintp(max(left - 3, 0))]
                )  # long tables seldom find these in the cache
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
    """Work out the range of counts that each table can serve."""
    use_widest_registers()
    total = maps.totals[0]
    largest = float(min(len(maps.growth.far) - PAGE - 1, np.iinfo(maps.counts.dtype).max))
    for g in range(GROUP):
        expected, low = (
            expected_cases(plan.sizes[g], 0.0, total, model),
            _least_count(plan.sizes[g], total, model),
        )
        safe = safe_departure(plan.sizes[g] / model.size, total, model)
        high = min(expected + safe, low + (LONGEST_PAGED - 1), largest)
        usable = (safe > 0) & (low <= high) & ((expected >= least_expected(model)) | (not model.low))
        plan.lows[g], plan.highs[g] = low, high if usable else -1.0
        plan.page_ends[g] = min(high, low + (PAGE - 1)) if usable else -1.0
    plan_odds(plan, model)


@helper
def _turn_pages(
    places: Numeric, first: Numeric, second: Numeric, plan: Plan, g: np.uintp, far: Floats
) -> Numeric:
    low, last, held, stop = plan.lows[g], most(places), hold(places), PAGE
    while True:
        held = turn_page(held, first, second, stop)
        if stop > last:
            return entries(held)
        first = further(second, low + stop - STRIDE, plan, g, far)
        second, stop = further(first, low + stop, plan, g, far), stop + PAGE
