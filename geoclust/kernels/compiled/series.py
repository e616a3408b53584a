"""The likelihood ratios of a wide window, from a polynomial. Its table would take longer to search.

As in `bounds`, a count that expects R and departs from that by ±d adds R h(±d / R) to the LLR. Where d is a
small part of every R, h(x) / x² is close to a short polynomial, and so is LLR / d². The error in the LLR is
under 3e-12 (1 + LLR). This needs AVX-512.
"""

import math
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.polynomial import Chebyshev, Polynomial

from ..._types import Floats, Ints, Numeric
from ..layout import Likelihood
from .doubles import REGISTER, fused, multiply_add
from .jit import helper
from .processor import avx_512
from .vectors import Vector, address, joined, pieces, repeat

N_TERMS = 6
PART = 64  # lanes that are evaluated together: more would not fit the registers
_RANGE = 0.06  # of x


def _shortened(taylor: list[float], low: float, high: float, n_terms: int) -> Floats:
    """Return the polynomial of few terms that is about the nearest to a power series over a range."""
    short = Polynomial(taylor).convert([low, high], Chebyshev).truncate(n_terms)
    return np.asarray(short.convert(kind=Polynomial).coef, float)


# h(x) / x², for counts that rise, fall, or may do either
_TAYLOR = [(-1) ** k / ((k + 1) * (k + 2)) for k in range(16)]
_RISING, _FALLING, _EITHER = (
    _shortened(_TAYLOR, low, low + _RANGE, N_TERMS) for low in (0, -_RANGE, -_RANGE / 2)
)
# 2ʳ up to a sixteenth. From this start, one of the places where the error vanishes is r = 0.
_POWER = _shortened(
    [math.log(2) ** k / math.factorial(k) for k in range(12)], -(math.tan(math.pi / 20) ** 2) / 16, 1 / 16, 5
)

_WHOLES = ir.VectorType(ir.IntType(64), 8)
_ALL_LANES, _ROUND_AS_USUAL, _ROUND_DOWN = ir.IntType(8)(-1), ir.IntType(32)(4), ir.IntType(32)(9)
_SIXTEENTHS_DOWN = ir.IntType(32)(4 << 4 | 9)


@helper
def reach(share: float, total: float, model: Likelihood) -> float:
    """Return how far from its expectation a window's count may be."""
    cases, controls = model.fewest(total, total)
    return _RANGE * min(share, 1 - share) * min(cases, controls) * (0.5 if model.high and model.low else 1.0)


@helper
def expand(terms: Floats, g: int, share: float, scale: float, total: float, model: Likelihood) -> None:
    """Write to column `g` the terms of log₂ LR / d², for d = O - E or, if only low rates count, E - O."""
    (cases, controls), either = model.fewest(total, total), model.high and model.low
    inverse, gaining = 1 / (share * (1 - share)), share if model.high else 1 - share
    # 1 / R: cases rise on the side that gains and controls on the other; the other two counts fall.
    gains, loses = (1 - gaining) * inverse, gaining * inverse
    rising, falling = (gains / cases, loses / controls), (loses / cases, gains / controls)
    (a, b), (c, d) = rising, falling
    for k in range(N_TERMS):
        up, down = (_EITHER[k], _EITHER[k]) if either else (_RISING[k], _FALLING[k])
        terms[k, g] = (up * (a + b) + down * (c + d)) * (scale / math.log(2))
        a, b, c, d = a * rising[0], b * rising[1], -c * falling[0], -d * falling[1]


@helper
def logarithms(
    counts: Ints, start: int, expected: float, terms: Floats, g: np.uintp, model: Likelihood
) -> Numeric:
    """Return log₂ LR for PART counts, from `start` on."""
    sign, least = 1.0 if model.high else -1.0, -math.inf if model.high and model.low else 0.0
    d = _at_least(multiply_add(_as_floats(counts, start), sign, -sign * expected), least)
    value = multiply_add(d, terms[N_TERMS - 1, g], terms[N_TERMS - 2, g])
    for k in range(N_TERMS - 3, -1, -1):
        value = multiply_add(value, d, terms[k, g])
    return multiply_add(value, multiply_add(d, d, 0.0), 0.0)


@intrinsic
def _as_floats(_: Any, counts: Any, start: Any) -> Any:
    """Convert PART counts. Left to itself, LLVM would choose a slower instruction."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        own = builder.load(address(context, builder, counts, args[0], args[1], PART), align=2)
        wholes = pieces(builder, builder.zext(own, ir.VectorType(_WHOLES.element, PART)), 8)
        convert = partial(avx_512, context, builder, REGISTER, "sitofp.round.v8f64.v8i64")
        return joined(builder, [convert(whole, _ROUND_DOWN) for whole in wholes])

    return Vector(types.float64, PART)(counts, types.intp), generate


@intrinsic
def _at_least(_: Any, vector: Any, least: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        floor = repeat(builder, args[1], vector.count)
        return builder.select(builder.fcmp_ordered(">", args[0], floor), args[0], floor)

    return vector(vector, types.float64), generate


@intrinsic
def power_of_two(_: Any, exponents: Any, weight: Any) -> Any:
    """Return two factors of weight 2ˣ, for these exponents x, from 0.

    Write x = k + r, with r under a sixteenth. Then 2ᵏ is one of 16 numbers times a whole power of two, and 2ʳ
    is a short polynomial, whose last coefficient is moved into those numbers.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        call, rests, powers = partial(avx_512, context, builder, REGISTER), [], []
        left, right = (
            builder.fmul(
                REGISTER([_POWER[-1] * 2 ** (n / 16) for n in range(start, start + 8)]),
                repeat(builder, args[1], 8),
            )
            for start in (0, 8)
        )
        for x in pieces(builder, args[0], 8):
            rests.append(call("mask.reduce.pd.512", x, _SIXTEENTHS_DOWN, x, _ALL_LANES, _ROUND_AS_USUAL))
            k = call("add.pd.512", x, REGISTER([2.0**48] * 8), _ROUND_DOWN)  # its last bits count sixteenths
            entry = call("vpermi2var.pd.512", left, builder.bitcast(k, _WHOLES), right)
            powers.append(call("mask.scalef.pd.512", entry, x, x, _ALL_LANES, _ROUND_AS_USUAL))
        r = joined(builder, rests)
        value = fused(builder, r, 1.0, _POWER[-2] / _POWER[-1])
        for coefficient in _POWER[-3::-1]:
            value = fused(builder, value, r, coefficient / _POWER[-1])
        return context.make_tuple(builder, signature.return_type, [value, joined(builder, powers)])

    return types.UniTuple(exponents, 2)(exponents, types.float64), generate
