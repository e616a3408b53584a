"""Logarithm and exponential as polynomials. Unlike calls to the C library, these vectorise."""

import math
from typing import Any

from numba import types
from numba.extending import intrinsic, overload

from ..formulas import TINY, log_term
from .jit import INLINED, helper

_LN2 = math.log(2)
_ROUNDER = 1.5 * 2**52  # adding it leaves the nearest whole number in a float's low bits
_ROUNDER_BITS = 0x4338000000000000
_ONE_BITS = 0x3FF0000000000000
_TAYLOR = tuple(1 / math.factorial(n) for n in range(12))


def _reinterpret(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.bitcast(args[0], context.get_value_type(signature.return_type))


@intrinsic
def _bits(_: Any, value: Any) -> Any:
    return types.int64(types.float64), _reinterpret


@intrinsic
def _from_bits(_: Any, value: Any) -> Any:
    return types.float64(types.int64), _reinterpret


def _log_term(observed: float, expected: float, excess: float) -> float:
    """Return O ln(O / E), to a relative 1e-15 even where huge counts differ by little.

    Write O = 2ᵏ m with m near E. Then ln(O / E) = k ln 2 + 2 artanh(s), for s = (m - E) / (m + E) under 0.2.
    """
    above, below = max(observed, TINY), max(expected, TINY)
    biased = ((_bits(above) - _bits(below) + (_ONE_BITS + 2**51)) >> 52) & 0xFFF  # k + 1023
    k = _from_bits(biased + _ROUNDER_BITS) - (_ROUNDER + 1023)
    m = _from_bits(_bits(above) + _ONE_BITS - (biased << 52))
    s = min(max((excess if k == 0 else m - below) / (m + below), -0.25), 0.25)
    q = s * s
    q2 = q * q
    q4 = q2 * q2
    series = (2 / 9 + q * (2 / 11)) + q2 * (2 / 13 + q * (2 / 15)) + q4 * (2 / 17 + q * (2 / 19))
    series = (2 + q * (2 / 3)) + q2 * (2 / 5 + q * (2 / 7)) + q4 * series
    return observed * (k * _LN2 + s * series)


overload(log_term, jit_options=INLINED, strict=False)(lambda observed, expected, excess: _log_term)


@helper
def exp(x: float) -> float:
    """Return eˣ to a relative 1e-14, for x between -700 and 700.

    Write x = k ln 2 + r, with a whole k and |r| under 0.35. Then eʳ is its Taylor series, and k is added to
    the bits of that number's exponent.
    """
    rounded = x * (1 / _LN2) + _ROUNDER
    r = x - (rounded - _ROUNDER) * _LN2
    r2, c = r * r, _TAYLOR
    r4 = r2 * r2
    series = (c[8] + r * c[9]) + r2 * (c[10] + r * c[11])
    series = (c[4] + r * c[5]) + r2 * (c[6] + r * c[7]) + r4 * series
    series = (c[0] + r * c[1]) + r2 * (c[2] + r * c[3]) + r4 * series
    return _from_bits(_bits(series) + (_bits(rounded) << 52))
