"""A row of LANES numbers as one value, which the compiler keeps in vector registers.

A plain loop over the lanes stores and reloads the running sum at every step, and takes three times as long.
LLVM splits these vectors to fit whatever processor it compiles for.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_jitable, register_model

from ..layout import LANES

ABREAST = 4  # chains that are walked together: neighbours meet a cell while its rows are still in the cache

_INDEX = ir.IntType(32)
_FLOATS = ir.VectorType(ir.FloatType(), LANES)


class Vector(types.Type):
    """LANES numbers, or some other count."""

    def __init__(self, dtype: Any, count: int = LANES) -> None:
        """Name the type after its numbers."""
        self.dtype, self.count = dtype, count
        super().__init__(f"geoclust.Vector({dtype}, {count})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(
            manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), vector.count)
        )


def address(context: Any, builder: Any, array_type: Any, array: Any, start: Any, count: int) -> Any:
    """Return a pointer to `count` numbers of an array."""
    data = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(Vector(array_type.dtype, count))
    return builder.bitcast(builder.gep(data, [start]), vector.as_pointer())


def pick(builder: Any, vector: Any, lanes: list[int]) -> Any:
    """Return some lanes of a vector."""
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(lanes))(lanes))


def repeat(builder: Any, value: Any, count: int) -> Any:
    """Return a vector with one number in every lane."""
    vector = builder.insert_element(ir.VectorType(value.type, count)(None), value, _INDEX(0))
    return pick(builder, vector, [0] * count)


def pieces(builder: Any, vector: Any, count: int) -> list[Any]:
    """Cut a vector into ones of `count` lanes."""
    return [pick(builder, vector, [*range(n, n + count)]) for n in range(0, vector.type.count, count)]


def joined(builder: Any, parts: list[Any]) -> Any:
    """Return some vectors as one."""
    while len(parts) > 1:
        lanes = ir.VectorType(_INDEX, 2 * parts[0].type.count)([*range(2 * parts[0].type.count)])
        parts = [builder.shuffle_vector(a, b, lanes) for a, b in zip(parts[::2], parts[1::2], strict=True)]
    return parts[0]


@register_jitable
def aligned(n_rows: int, dtype: Any, itemsize: int) -> Any:
    """Return room for rows of LANES numbers that starts on a cache line."""
    memory = np.empty(n_rows * LANES + 64, dtype)
    start = -np.intp(memory.ctypes.data) % 64 // itemsize
    return memory[start : start + n_rows * LANES]


@intrinsic
def use_widest_registers(_: Any) -> Any:
    """Let the calling kernel's own loops use 512 bits too, which LLVM avoids on Intel's processors."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')  # llvmlite's `add` refuses it
        if "alwaysinline" not in builder.function.attributes:
            builder.function.attributes.add("noinline")
        builder.function.attributes.alignstack = 64
        return context.get_dummy_value()

    return types.none(), generate


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Return a row of a C-contiguous array with LANES columns."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = builder.mul(args[1], args[1].type(LANES))
        return builder.load(address(context, builder, array, args[0], start, LANES), align=2)

    return Vector(array.dtype)(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, row: Any, vector: Any) -> Any:
    """Write a vector to a C-contiguous array, whose rows are taken to be as long as the vector."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = builder.mul(args[1], args[1].type(vector.count))
        builder.store(args[2], address(context, builder, array, args[0], start, vector.count), align=2)
        return context.get_dummy_value()

    return types.none(array, types.intp, vector), generate


@intrinsic
def add(_: Any, left: Any, right: Any) -> Any:
    """Add two vectors. Of integers, the second may be the narrower."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if isinstance(left.dtype, types.Float):
            return builder.fadd(*args)
        return builder.add(args[0], builder.sext(args[1], args[0].type))

    return left(left, right), generate


@intrinsic
def excess(_: Any, vector: Any, limit: Any) -> Any:
    """Return max(vector - limit, 0), for integers from 0."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        limits = repeat(builder, args[1], vector.count)
        return builder.sub(
            builder.select(builder.icmp_unsigned(">", args[0], limits), args[0], limits), limits
        )

    return vector(vector, vector.dtype), generate


@intrinsic
def subtract(_: Any, left: Any, right: Any) -> Any:
    """Subtract two vectors of integers."""
    return left(left, right), lambda context, builder, signature, args: builder.sub(*args)


@intrinsic
def sixty_fourths(_: Any, vector: Any, count: Any) -> Any:
    """Return vector * count // 64, for numbers from 0 whose product fits their type."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.lshr(builder.mul(args[0], repeat(builder, args[1], LANES)), args[0].type([6] * LANES))

    return vector(vector, vector.dtype), generate


@intrinsic
def add_multiple(_: Any, start: Any, factor: Any, vector: Any) -> Any:
    """Return start + factor * vector in single precision, where `start` is a number or such a vector."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = args[0] if isinstance(start, Vector) else repeat(builder, args[0], LANES)
        values = args[2] if vector.dtype == types.float32 else builder.sitofp(args[2], _FLOATS)
        product = builder.fmul(repeat(builder, args[1], LANES), values, flags=["contract"])
        return builder.fadd(first, product, flags=["contract"])

    start_type = start if isinstance(start, Vector) else types.float32
    return Vector(types.float32)(start_type, types.float32, vector), generate


@intrinsic
def positive_lanes(_: Any, vector: Any) -> Any:
    """Return a bit for each lane that is above zero, in words of 64."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.fcmp_ordered(">", args[0], _FLOATS(None))
        parts = (pick(builder, flags, [*range(start, start + 64)]) for start in range(0, LANES, 64))
        words = [builder.bitcast(part, ir.IntType(64)) for part in parts]
        return context.make_tuple(builder, signature.return_type, words)

    return types.UniTuple(types.int64, LANES // 64)(vector), generate


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """Return the position of the lowest bit that is set."""
    return word(word), lambda context, builder, signature, args: builder.cttz(args[0], ir.IntType(1)(0))


def extreme(builder: Any, comparison: str, left: Any, right: Any) -> Any:
    """Return the larger or the smaller integer in each lane."""
    return builder.select(builder.icmp_signed(comparison, left, right), left, right)


def _folded(builder: Any, comparison: str, vector: Any, count: int) -> Any:
    """Fold a vector of integers onto itself until `count` lanes are left, keeping the extremes."""
    while (n := vector.type.count) > count:
        halves = (pick(builder, vector, [*lanes]) for lanes in (range(n // 2), range(n // 2, n)))
        vector = extreme(builder, comparison, *halves)
    return vector


def _reduce(comparison: str) -> Any:
    return lambda context, builder, signature, args: builder.extract_element(
        _folded(builder, comparison, args[0], 1), _INDEX(0)
    )


@intrinsic
def least(_: Any, vector: Any) -> Any:
    """Return the least of some integers."""
    return vector.dtype(vector), _reduce("<")


@intrinsic
def most(_: Any, vector: Any) -> Any:
    """Return the largest of some integers."""
    return vector.dtype(vector), _reduce(">")


def _any(comparison: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        limit, count = args[1], 256 // args[1].type.width  # only 256 bits are compared
        vector = _folded(builder, comparison, args[0], count)
        flags = builder.icmp_signed(comparison, vector, repeat(builder, limit, count))
        return builder.icmp_unsigned("!=", builder.bitcast(flags, ir.IntType(count)), ir.IntType(count)(0))

    return generate


@intrinsic
def any_above(_: Any, vector: Any, limit: Any) -> Any:
    """Tell whether any lane exceeds `limit`."""
    return types.boolean(vector, vector.dtype), _any(">")


@intrinsic
def any_below(_: Any, vector: Any, limit: Any) -> Any:
    """Tell whether any lane is less than `limit`."""
    return types.boolean(vector, vector.dtype), _any("<")
