"""What is worked out for all windows of a group together, before their ratios.

The loops that fill a plan have a fixed length and few steps, so that they run on vectors, a window a lane.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from ..._types import Floats, Numeric
from ..formulas import LARGEST_EXPONENT, STRIDE, TINY, expected_cases
from ..layout import LANES, Likelihood
from .doubles import multiply, powers, segment
from .elementary import exp
from .groups import GROUP
from .jit import helper
from .vectors import aligned, use_widest_registers

N_TERMS = 7  # of the series

Plan = Any  # a record of PLAN. Unlike a tuple of arrays, that takes a single register.
PLAN = np.dtype(
    [
        ("sizes", float, GROUP),
        ("offsets", float, GROUP),
        ("expected", float, GROUP),
        ("lows", np.int32, GROUP),  # the range of counts that is served
        ("highs", np.int32, GROUP),
        ("page_ends", np.int32, GROUP),  # the largest count that one page serves
        ("grown", np.int32, GROUP),  # see `ratios`
        ("firsts", float, GROUP),  # the ratio of the least count
        ("odds", float, (5, GROUP)),  # (1 - e) / e, and its repeated squares up to the power STRIDE
        ("origins", np.int64, GROUP),  # see `series`
        ("terms", float, (N_TERMS, GROUP)),
        ("departures", np.int32, LANES),
    ],
    align=True,
)
_BYTES = PLAN.itemsize


@register_jitable
def new_plans() -> Plan:
    """Return an array of one plan, which starts on a cache line."""
    memory = aligned(_BYTES // LANES + 1, np.uint8, 1)[:_BYTES]
    memory.fill(0)
    return memory.view(PLAN)


@helper
def any_rate_counts(model: Likelihood) -> bool:
    """Tell whether `qualifies` asks for no more than a side and `min_cases`."""
    return model.min_rr == 0 and model.max_rr == np.inf


@helper
def least_expected(model: Likelihood) -> float:
    """Return how many cases a window must expect, for `min_cases` to rule out none of its counts."""
    return np.ceil(model.min_cases - 1e-9) - 1 if model.high else 0.0


@helper
def deviation(share: float, total: float, model: Likelihood) -> float:
    """Return the standard deviation of a window's count, roughly."""
    return float(np.sqrt(np.float32(max(share * (1 - share), 0.0) * model.variance(total))))


@helper
def safe_departure(share: float, total: float, model: Likelihood) -> float:
    """Return how far a count may be from its expectation, or -1 if no count is safe.

    Neither a ratio may overflow (see `bounds`), nor its product with a power of the odds.
    """
    limit = (LARGEST_EXPONENT / 2) ** 0.5 * deviation(share, total, model)
    return limit if share * (1 - share) > 1e-11 else -1.0


@helper
def ratio(count: float, size: float, total: float, model: Likelihood) -> float:
    """Return the likelihood ratio of a count, whether it qualifies or not."""
    llr = model.llr(count, expected_cases(size, 0.0, total, model), size, total)
    return exp(min(llr, LARGEST_EXPONENT))


@helper
def plan_odds(plan: Plan, model: Likelihood) -> None:
    """Work out the odds, by which the tables grow."""
    use_widest_registers()
    for g in range(GROUP):
        odds = (model.size - plan.sizes[g]) / max(plan.sizes[g], TINY)
        # Written out, as LLVM would not vectorise a loop with an inner one.
        plan.odds[0, g], plan.odds[1, g], plan.odds[2, g] = odds, odds**2, odds**4
        plan.odds[3, g], plan.odds[4, g] = odds**8, odds**16


@helper
def first_entries(first: float, plan: Plan, g: np.uintp, near: Floats) -> Numeric:
    """Take the ratio of a window's least count, and return those of STRIDE counts from there."""
    rising = powers(first, (plan.odds[0, g], plan.odds[1, g], plan.odds[2, g], plan.odds[3, g]))
    return multiply(segment(near, STRIDE * plan.lows[g]), rising)


@helper
def further(ratios: Numeric, count: int, plan: Plan, g: np.uintp, far: Floats) -> Numeric:
    """Take the ratios of the counts from `count` on, and return those of STRIDE cases more."""
    return multiply(multiply(segment(far, count), plan.odds[4, g]), ratios)
