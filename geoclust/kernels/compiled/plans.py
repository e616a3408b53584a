"""Choose how to get the likelihood ratios of each window in a group, and work out what that needs.

The loops have a fixed length and few steps, so that they run on vectors: one window in each lane.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._types import Floats, Ints
from ..formulas import LARGEST_EXPONENT, TINY, expected_cases
from ..layout import LANES, Growth, Likelihood
from .elementary import exp
from .jit import helper
from .processor import has_avx_512
from .series import N_TERMS, expand, reach
from .tables import LONGEST_PAGED, PAGE
from .vectors import use_widest_registers

GROUP = 32  # neighbouring windows of a chain
LONGEST = 8 * LANES  # table that is worth growing

# The ways. A PAGED table is grown in the registers. A MENDED one is GROWN, and then gets 1 for the counts
# that do not qualify.
SERIES, PAGED, GROWN, MENDED, LOGARITHMS = range(5)

Plan = Any  # a record of PLAN. Unlike a tuple of arrays, that takes a single register.
PLAN = np.dtype(
    [
        ("sizes", float, GROUP),
        ("offsets", float, GROUP),
        ("weights", float, GROUP),  # of all sets together
        ("expected", float, GROUP),
        ("firsts", float, GROUP),  # the ratio of the least count
        ("leads", float, GROUP),  # the same, or 1 if it does not qualify
        ("odds", float, GROUP),  # (1 - e) / e
        ("terms", float, (N_TERMS, GROUP)),  # of the series
        ("lows", np.int32, GROUP),  # the least count in the table
        ("highs", np.int32, GROUP),
        ("ways", np.int32, GROUP),
    ],
    align=True,
)


class Maps(NamedTuple):
    """The replicates."""

    counts: Ints
    totals: Floats
    shift: Floats
    alike: bool  # whether a count has the same ratio in all of them
    growth: Growth


@helper
def complete(plan: Plan, scale: float, maps: Maps, model: Likelihood) -> None:
    """Fill in a plan that has the sizes, offsets and weights, and the least and the largest counts."""
    use_widest_registers()
    total, unshifted = maps.totals[0], maps.alike and maps.shift[0] == 0
    n_counts = len(maps.growth.far) - PAGE if unshifted and scale == 1 else 0
    has_series = has_avx_512() and unshifted and maps.growth.is_deviance
    for g in range(GROUP):
        plan.expected[g] = expected_cases(plan.sizes[g], plan.offsets[g], total, model)
    for g in range(GROUP if maps.alike else 0):  # of the counts on a side that is not sought, one will do
        low, high = plan.lows[g], plan.highs[g]
        middle = np.int32(min(max(plan.expected[g], 0.0), float(high)))
        low = low if model.low else middle
        plan.lows[g], plan.highs[g] = low, high if model.high else max(min(middle + 1, high), low)

    # In a window that expects this many cases, every count on a side that is sought qualifies.
    enough = np.ceil(model.min_cases) - 1 if model.high else 0.0
    enough = np.inf if model.min_rr > 0 or model.max_rr < np.inf else enough
    any_series = any_grown = False
    for g in range(GROUP):
        expected, low, high, share = plan.expected[g], plan.lows[g], plan.highs[g], plan.sizes[g] / model.size
        utmost, both = max(float(high) - expected, expected - float(low)), share * (1 - share)
        # Neither a ratio may overflow (see `bounds`), nor its product with a power of the odds.
        safe = (utmost**2 < LARGEST_EXPONENT / 2 * both * model.variance(total)) & (both > 1e-11)
        series = has_series & safe & (expected >= enough) & (utmost < reach(share, total, model))
        grown = safe & (high - low < LONGEST) & (high < n_counts) & (not series)
        paged = has_avx_512() & (high - low < LONGEST_PAGED)
        table = (PAGED if paged else GROWN) if model.high & (expected >= enough) else MENDED
        plan.ways[g] = SERIES if series else table if grown else LOGARITHMS
        any_series, any_grown = any_series | series, any_grown | grown

    for g in range(GROUP if any_series else 0):
        expand(plan.terms, g, plan.sizes[g] / model.size, scale, total, model)
    for g in range(GROUP if any_grown else 0):
        plan.odds[g] = (model.size - plan.sizes[g]) / max(plan.sizes[g], TINY)
        plan.firsts[g] = model.llr(float(plan.lows[g]), plan.expected[g], plan.sizes[g], total)
    for g in range(GROUP if any_grown else 0):
        plan.firsts[g] = exp(min(plan.firsts[g], LARGEST_EXPONENT))
        plan.leads[g] = plan.firsts[g] if model.low else 1.0
