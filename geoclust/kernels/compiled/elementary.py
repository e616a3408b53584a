"""Logarithm and exponential as polynomials. Unlike calls to the C library, these vectorise."""

import math
from typing import Any

from numba import types
from numba.extending import intrinsic

from .jit import helper

_LN2 = math.log(2)
_ROUNDER = 1.5 * 2**52  # adding it leaves the nearest whole number in a float's low bits
_ROUNDER_BITS = 0x4338000000000000
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_ONE_BITS = 0x3FF0000000000000


def _reinterpret(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.bitcast(args[0], context.get_value_type(signature.return_type))


@intrinsic
def _bits(_: Any, value: Any) -> Any:
    return types.int64(types.float64), _reinterpret


@intrinsic
def _from_bits(_: Any, value: Any) -> Any:
    return types.float64(types.int64), _reinterpret


@helper
def log(x: float) -> float:
    """Return ln x to 1e-14, and a finite number for x = 0."""
    shifted = _bits(x) + (_ONE_BITS - _SQRT_HALF_BITS)
    power = _from_bits(((shifted >> 52) & 0xFFF) + _ROUNDER_BITS) - (_ROUNDER + 1023)
    mantissa = _from_bits((shifted & (2**52 - 1)) + _SQRT_HALF_BITS)  # between √½ and √2
    s = (mantissa - 1) / (mantissa + 1)
    q = s * s
    q2 = q * q
    series = (2 + q * (2 / 3)) + q2 * (2 / 5 + q * (2 / 7))
    series += q2 * q2 * ((2 / 9 + q * (2 / 11)) + q2 * (2 / 13 + q * (2 / 15)))
    return power * _LN2 + s * series


@helper
def exp(x: float) -> float:
    """Return eˣ to a relative 1e-14, for x between -700 and 700."""
    rounded = x * (1 / _LN2) + _ROUNDER
    r = x - (rounded - _ROUNDER) * _LN2
    r2 = r * r
    r4 = r2 * r2
    series = (1 / 40320 + r * (1 / 362880)) + r2 * (1 / 3628800 + r * (1 / 39916800))
    series = (1 / 24 + r * (1 / 120)) + r2 * (1 / 720 + r * (1 / 5040)) + r4 * series
    series = (1 + r) + r2 * (1 / 2 + r * (1 / 6)) + r4 * series
    return _from_bits(_bits(series) + (_bits(rounded) << 52))
