"""Two to the power of a polynomial, for LANES whole numbers, in the instructions of AVX-512."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numpy.polynomial import Chebyshev, Polynomial

from ..._types import Floats
from ..layout import LANES
from .doubles import REGISTER, fused
from .processor import avx_512, opaque
from .vectors import address, joined, pieces

_PART = 8  # registers that are evaluated together
_WHOLES = ir.VectorType(ir.IntType(64), 8)
_ALL_LANES, _ROUND_AS_USUAL, _ROUND_DOWN = ir.IntType(8)(-1), ir.IntType(32)(4), ir.IntType(32)(9)
_ROUNDER = REGISTER([1.5 * 2**48] * 8)  # adding it leaves the sixteenths in a number's last bits
_SIXTEENTHS_DOWN = ir.IntType(32)(4 << 4 | 9)


def shortened(taylor: list[float], low: float, high: float, n_terms: int) -> Floats:
    """Return the polynomial of few terms that is about the nearest to a power series over a range."""
    short = Polynomial(taylor).convert([low, high], Chebyshev).truncate(n_terms)
    return np.asarray(short.convert(kind=Polynomial).coef, float)


# 2ʳ up to a sixteenth. From this start, one of the places where the error vanishes is r = 0.
_POWER = shortened(
    [math.log(2) ** k / math.factorial(k) for k in range(12)], -(math.tan(math.pi / 20) ** 2) / 16, 1 / 16, 5
)


def powers_of_two(context: Any, builder: Any, kind: Any, source: Any, weight: Any) -> Iterator[Any]:
    """Yield two factors of w 2ˣ, a register at a time.

    The `source` has the numbers, a table, and its column that has the terms of x, from the first power on.
    Write x = k + r, with r under a sixteenth. Then 2ᵏ is one of 16 numbers times a whole power of two, and 2ʳ
    is a short polynomial, whose last coefficient is moved into those numbers.
    """
    call = partial(avx_512, context, builder, REGISTER)
    words, table, g = cgutils.unpack_tuple(builder, source)
    first = opaque(builder, address(context, builder, kind[0], words, g.type(0), 8))
    column = builder.gep(context.make_array(kind[1])(context, builder, table).data, [g])
    n_terms, width = kind[1].shape
    sixteenths = ([_POWER[-1] * 2 ** (n / 16) for n in range(start, start + 8)] for start in (0, 8))
    left, right = (fused(builder, REGISTER(half), weight, 0.0) for half in sixteenths)
    for start in range(0, LANES // 8, _PART):
        column = opaque(builder, column)  # the terms are read again, which frees their registers meanwhile
        terms = [builder.load(builder.gep(column, [g.type(k * width)])) for k in range(n_terms)]
        wholes = (builder.load(builder.gep(first, [g.type(start + n)]), align=4) for n in range(_PART))
        d = joined(builder, [builder.sitofp(own, REGISTER) for own in wholes])  # fastest from memory
        rests, powers = [], []
        for x in pieces(builder, _polynomial(builder, [0.0, *terms], d), 8):
            rests.append(call("mask.reduce.pd.512", x, _SIXTEENTHS_DOWN, x, _ALL_LANES, _ROUND_AS_USUAL))
            k = call("add.pd.512", x, _ROUNDER, _ROUND_DOWN)
            entry = call("vpermi2var.pd.512", left, builder.bitcast(k, _WHOLES), right)
            powers.append(call("mask.scalef.pd.512", entry, x, x, _ALL_LANES, _ROUND_AS_USUAL))
        values = _polynomial(builder, list(_POWER / _POWER[-1]), joined(builder, rests))
        yield from zip(pieces(builder, values, 8), powers, strict=True)


def _polynomial(builder: Any, terms: list[Any], x: Any) -> Any:
    value = fused(builder, x, terms[-1], terms[-2])
    for term in terms[-3::-1]:
        value = fused(builder, value, x, term)
    return value
