"""Logarithm and exponential as polynomials. Unlike calls to the C library, these vectorise."""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from ..formulas import TINY, log_term
from .jit import INLINED
from .vectors import Vector, broadcast

_LN2 = math.log(2)
_ROUNDER = 1.5 * 2**52  # adding it leaves the nearest whole number in a float's low bits
_ROUNDER_BITS = 0x4338000000000000
_ONE_BITS = 0x3FF0000000000000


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


@intrinsic
def exp(_: Any, x: Any) -> Any:
    """Return eˣ to a relative 1e-14, for a number or a vector between -700 and 700.

    Write x = k ln 2 + r, with a whole k and |r| under 0.35. Then eʳ is its Taylor series, and k is added to
    the bits of that number's exponent.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def multiply_add(*values: Any) -> Any:
            a, b, c = (
                broadcast(builder, ir.DoubleType()(v) if isinstance(v, float) else v, args[0]) for v in values
            )
            return builder.fadd(builder.fmul(a, b, flags=["contract"]), c, flags=["contract"])

        rounded = multiply_add(args[0], 1 / _LN2, _ROUNDER)
        power = multiply_add(multiply_add(rounded, 1.0, -_ROUNDER), -_LN2, args[0])
        terms = [1 / math.factorial(n) for n in range(12)]
        while len(terms) > 1:  # Estrin's scheme: pair the terms, and square r
            pairs = [multiply_add(terms[n + 1], power, terms[n]) for n in range(0, len(terms) - 1, 2)]
            terms, power = pairs + terms[2 * len(pairs) :], builder.fmul(power, power)
        whole = ir.VectorType(ir.IntType(64), x.count) if isinstance(x, Vector) else ir.IntType(64)
        series, k = (builder.bitcast(value, whole) for value in (terms[0], rounded))
        exponent = builder.shl(k, broadcast(builder, ir.IntType(64)(52), k))
        return builder.bitcast(builder.add(series, exponent), args[0].type)

    kind = x if isinstance(x, Vector) else types.float64
    return kind(kind), generate
