"""Operations on `vectors` of double precision, for the averages."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..formulas import STRIDE
from .vectors import Vector, address, joined, repeat

REGISTER = ir.VectorType(ir.DoubleType(), 8)  # the widest that there is


def fused(builder: Any, vector: Any, factor: Any, term: Any) -> Any:
    """Return vector * factor + term, where the last two may also be numbers or constants."""
    factor, term = (ir.DoubleType()(v) if isinstance(v, float) else v for v in (factor, term))
    factor, term = (
        v if v.type == vector.type else repeat(builder, v, vector.type.count) for v in (factor, term)
    )
    name = f"llvm.fmuladd.v{vector.type.count}f64"
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(vector.type, [vector.type] * 3), name
    )
    return builder.call(function, [vector, factor, term], fastmath=["nsz"])


@intrinsic
def segment(_: Any, array: Any, start: Any) -> Any:
    """Return STRIDE numbers of a contiguous array, from any position."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(address(context, builder, array, args[0], args[1], STRIDE), align=2)

    return Vector(array.dtype, STRIDE)(array, types.intp), generate


@intrinsic
def multiply(_: Any, vector: Any, factor: Any) -> Any:
    """Multiply a vector by a number, or by another."""
    kind = factor if isinstance(factor, Vector) else types.float64
    return vector(vector, kind), lambda context, builder, signature, args: fused(
        builder, args[0], args[1], 0.0
    )


@intrinsic
def powers(_: Any, first: Any, squares: Any) -> Any:
    """Return first * baseᵏ for each k under STRIDE, given the base and its repeated squares."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        n, products = STRIDE // 2, repeat(builder, args[0], STRIDE // 2)
        *lower, top = (repeat(builder, square, n) for square in cgutils.unpack_tuple(builder, args[1]))
        for bit, square in enumerate(lower):
            lanes = ir.VectorType(ir.IntType(32), n)([k + n if k >> bit & 1 else k for k in range(n)])
            products = builder.shuffle_vector(products, builder.fmul(products, square), lanes)
        return joined(builder, [products, builder.fmul(products, top)])

    return Vector(types.float64, STRIDE)(types.float64, squares), generate


@intrinsic
def with_first(_: Any, vector: Any, value: Any) -> Any:
    """Return a vector with another number in its first lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.insert_element(*args, ir.IntType(32)(0))

    return vector(vector, vector.dtype), generate
