"""The likelihood ratios of a wide window, from a polynomial. Its table would take longer to search.

As in `bounds`, a count that expects R and departs from that by ±d adds R h(±d / R) to the LLR. Where d is a
small part of every R, h(x) / x² is close to a short polynomial, and so is LLR / d². The error in the LLR is
under 3e-12 (1 + LLR). This needs AVX-512.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..._types import Ints
from ..formulas import expected_cases
from ..layout import LANES, Likelihood
from .groups import GROUP, Group, Maps, add_ratios, adder, has_weight, pass_on, reader, step_back
from .jit import apart, helper
from .plans import N_TERMS, Plan, deviation, least_expected, safe_departure
from .polynomials import powers_of_two, shortened
from .processor import SHORTS, woven
from .vectors import (
    Vector,
    any_above,
    any_below,
    extreme,
    least,
    load,
    most,
    pick,
    repeat,
    store,
    use_widest_registers,
)

_RANGE = 0.06  # of x
_UNITS = 2**16  # to a case: departures are whole numbers of these
_NARROWEST = 10.0  # standard deviation, below which the square of half a unit would matter

# h(x) / x², for counts that rise, fall, or may do either
_TAYLOR = [(-1) ** k / ((k + 1) * (k + 2)) for k in range(16)]
_RISING, _FALLING, _EITHER = (
    shortened(_TAYLOR, low, low + _RANGE, N_TERMS - 1) for low in (0, -_RANGE, -_RANGE / 2)
)
_add_series, _read_series = adder(powers_of_two, looks_ahead=True), reader(powers_of_two)


@helper
def add_by_series(plan: Plan, group: Group, left: int, scale: float, maps: Maps, model: Likelihood) -> int:
    """Add the first `left` windows, last first, as far as possible. Return how many are left."""
    total, size, running = maps.totals[0], plan.sizes[np.uintp(left - 1)], load(group.running, 0)
    expected = expected_cases(size, 0.0, total, model)
    utmost = most(running) - expected if model.high else expected - least(running)
    if not maps.growth.is_deviance or utmost > _reach(size / model.size, total, model):
        return left
    _plan(plan, scale, maps, model)
    return _walk(plan, group, left, maps.counts, model.high, model.low)


@apart
def _walk(plan: Plan, group: Group, left: int, counts: Ints, high: bool, low: bool) -> int:
    """Do the work of `add_by_series`, for the sides that are sought."""
    use_widest_registers()
    sign, floor = 1 if high else -1, -(2**31) if high and low else 0
    while left > 0:
        g, running = np.uintp(left - 1), load(group.running, 0)
        if any_above(running, plan.highs[g]) or (low and any_below(running, plan.lows[g])):
            break
        store(plan.departures, 0, _departures(running, sign, plan.origins[g], floor))
        store(group.running, 0, step_back(running, group, g, counts))
        if not has_weight(group, g):
            pass_on(group, g)
        elif len(group.sums) == 1:
            _add_series((plan.departures, plan.terms, g), group, 0, g)
        else:
            add_ratios(_read_series((plan.departures, plan.terms, g)), group, g)
        left -= 1
    return left


@helper
def _reach(share: float, total: float, model: Likelihood) -> float:
    """Return how far from its expectation a window's count may be."""
    cases, controls = model.fewest(total, total)
    return _RANGE * min(share, 1 - share) * min(cases, controls) * (0.5 if model.high and model.low else 1.0)


@helper
def _plan(plan: Plan, scale: float, maps: Maps, model: Likelihood) -> None:
    """Work out each window's range of counts, and its polynomial."""
    use_widest_registers()
    total, largest = maps.totals[0], float(np.iinfo(maps.counts.dtype).max)
    for g in range(GROUP):
        share, expected = plan.sizes[g] / model.size, expected_cases(plan.sizes[g], 0.0, total, model)
        reach = min(_reach(share, total, model), safe_departure(share, total, model), _UNITS / 2 - 2)
        usable = (deviation(share, total, model) > _NARROWEST) & (expected >= least_expected(model))
        high = min(expected + reach, largest) if model.high else largest
        plan.lows[g] = np.ceil(expected - reach)
        plan.highs[g] = high if usable & (expected < largest - 1) else -1.0
    for g in range(GROUP):
        _expand(plan, g, scale, total, model)


@helper
def _expand(plan: Plan, g: int, scale: float, total: float, model: Likelihood) -> None:
    """Write the terms of log₂ LR / d, for d = O - E or, if only low rates count, E - O.

    Here d is in units, and is counted from an origin that is ∓E rounded to a whole number of them.
    """
    (cases, controls), either = model.fewest(total, total), model.high and model.low
    share, expected = plan.sizes[g] / model.size, expected_cases(plan.sizes[g], 0.0, total, model)
    origin = expected * (-_UNITS if model.high else _UNITS)
    plan.origins[g], rounded_off = np.rint(origin), origin - np.rint(origin)
    inverse, gaining = 1 / (share * (1 - share) * _UNITS), share if model.high else 1 - share
    # 1 / R: cases rise on the side that gains and controls on the other; the other two counts fall.
    gains, loses = (1 - gaining) * inverse, gaining * inverse
    rising, falling = (gains / cases, loses / controls), (loses / cases, gains / controls)
    (a, b), (c, d), lower = rising, falling, 0.0
    for k in range(N_TERMS - 1):
        up, down = (_EITHER[k], _EITHER[k]) if either else (_RISING[k], _FALLING[k])
        term = (up * (a + b) + down * (c + d)) * (scale / math.log(2) / _UNITS)  # of the power k + 2
        plan.terms[k, g], lower = lower + (k + 2) * rounded_off * term, term  # moved to the origin
        a, b, c, d = a * rising[0], b * rising[1], -c * falling[0], -d * falling[1]
    plan.terms[N_TERMS - 1, g] = lower


@intrinsic
def _departures(_: Any, counts: Any, sign: Any, origin: Any, floor: Any) -> Any:
    """Return max(sign * counts * _UNITS + origin, floor), which stops at the ends of 32 bits."""
    kind = ir.IntType(counts.dtype.bitwidth)
    order = [start + n for start in range(0, LANES // 4, 8) for n in (0, 4, 1, 5, 2, 6, 3, 7)]  # of fours

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        fours = builder.bitcast(args[0], ir.VectorType(ir.IntType(4 * kind.width), LANES // 4))
        arranged = builder.bitcast(pick(builder, fours, order), args[0].type)  # `woven` undoes this
        signs, whole = (
            repeat(builder, builder.trunc(value, kind), LANES)
            for value in (args[1], builder.ashr(args[2], args[2].type(16)))
        )
        upper = builder.add(builder.mul(arranged, signs), whole)
        for comparison, end in ((">", -(2**15)), ("<", 2**15 - 1)):
            upper = extreme(builder, comparison, upper, repeat(builder, kind(end), LANES))
        lower = repeat(builder, builder.trunc(args[2], SHORTS.element), LANES)
        words = woven(builder, lower, builder.trunc(upper, SHORTS))
        return extreme(builder, ">", words, repeat(builder, args[3], LANES))

    return Vector(types.int32)(counts, types.int64, types.int64, types.int32), generate
