"""Operations on `vectors` of double precision, for the averages."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..formulas import STRIDE
from .vectors import Vector, address, broadcast, joined, pieces, repeat

REGISTER = ir.VectorType(ir.DoubleType(), 8)  # the widest that there is


def fused(builder: Any, vector: Any, factor: Any, term: Any) -> Any:
    """Return vector * factor + term, where the last two may also be numbers or constants."""
    factor, term = (
        broadcast(builder, ir.DoubleType()(v) if isinstance(v, float) else v, vector) for v in (factor, term)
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
def multiply_add(_: Any, vector: Any, factor: Any, term: Any) -> Any:
    """Return vector * factor + term, where the last two are numbers or vectors."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return fused(builder, *args)

    return vector(vector, *(v if isinstance(v, Vector) else types.float64 for v in (factor, term))), generate


@intrinsic
def powers(_: Any, first: Any, base: Any) -> Any:
    """Return first * baseᵏ for each k under STRIDE, and a vector of the next power of `base`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        n = STRIDE // 2
        products, power = (repeat(builder, value, n) for value in args)
        for bit in (2**k for k in range(n.bit_length() - 1)):  # of k
            lanes = ir.VectorType(ir.IntType(32), n)([k + n if k & bit else k for k in range(n)])
            products = builder.shuffle_vector(products, builder.fmul(products, power), lanes)
            power = builder.fmul(power, power)
        both = [products, builder.fmul(products, power)], [builder.fmul(power, power)] * 2
        return context.make_tuple(
            builder, signature.return_type, [joined(builder, halves) for halves in both]
        )

    return types.UniTuple(Vector(types.float64, STRIDE), 2)(types.float64, types.float64), generate


@intrinsic
def accumulate(_: Any, vector: Any, factor: Any, tails: Any, start: Any, sums: Any, place: Any) -> Any:
    """Add vector * factor to `tails` from `start` on, and then those to any `sums` from `place` on.

    One register is finished before the next, so that the waits for memory are spread among other work.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        factors = pieces(builder, broadcast(builder, args[1], args[0]), 8)
        for n, piece in enumerate(pieces(builder, args[0], 8)):
            own = builder.gep(address(context, builder, tails, args[2], args[3], 8), [args[3].type(n)])
            tail = fused(builder, piece, factors[n], builder.load(own, align=8))
            builder.store(tail, own, align=8)
            if sums != types.none:
                own = builder.gep(address(context, builder, sums, args[4], args[5], 8), [args[5].type(n)])
                builder.store(builder.fadd(tail, builder.load(own, align=8)), own, align=8)
        return context.get_dummy_value()

    return types.none(vector, factor, tails, types.intp, sums, types.intp), generate


@intrinsic
def with_first(_: Any, vector: Any, value: Any) -> Any:
    """Return a vector with another number in its first lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.insert_element(*args, ir.IntType(32)(0))

    return vector(vector, vector.dtype), generate
