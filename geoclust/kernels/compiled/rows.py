"""Further operations on the vectors of `vectors`, for cylinders and the sieve."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..layout import LANES
from .vectors import Vector, extreme, pick, repeat


@intrinsic
def spread(_: Any, like: Any, number: Any) -> Any:
    """Return a vector with a whole number in every lane, of the type of the array `like`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return repeat(builder, context.cast(builder, args[1], number, like.dtype), LANES)

    return Vector(like.dtype)(like, number), generate


@intrinsic
def times(_: Any, vector: Any, factors: Any) -> Any:
    """Multiply two vectors of integers. The first may be the narrower."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.mul(builder.sext(args[0], args[1].type), args[1])

    return factors(vector, factors), generate


@intrinsic
def larger(_: Any, left: Any, right: Any) -> Any:
    """Return the larger integer in each lane."""
    return left(left, right), lambda context, builder, signature, args: extreme(builder, ">", *args)


@intrinsic
def smaller(_: Any, left: Any, right: Any) -> Any:
    """Return the smaller integer in each lane."""
    return left(left, right), lambda context, builder, signature, args: extreme(builder, "<", *args)


@intrinsic
def lanes_above(_: Any, left: Any, right: Any) -> Any:
    """Return a bit for each lane in which the first integer is the larger, in words of 64."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.icmp_signed(">", *args)
        parts = (pick(builder, flags, [*range(start, start + 64)]) for start in range(0, LANES, 64))
        words = [builder.bitcast(part, ir.IntType(64)) for part in parts]
        return context.make_tuple(builder, signature.return_type, words)

    return types.UniTuple(types.int64, LANES // 64)(left, right), generate
