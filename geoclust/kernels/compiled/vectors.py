"""A row of LANES numbers as one value, which the compiler keeps in vector registers.

A plain loop over the lanes stores and reloads the running sum at every step, and takes three times as long.
LLVM splits these vectors to fit whatever processor it compiles for.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from ..layout import LANES

_INDEX = ir.IntType(32)
_FLOATS = ir.VectorType(ir.FloatType(), LANES)


class Vector(types.Type):
    """LANES numbers."""

    def __init__(self, dtype: Any) -> None:
        """Name the type after its numbers."""
        self.dtype = dtype
        super().__init__(f"geoclust.Vector({dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), LANES))


def _address(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(Vector(array_type.dtype))
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [row])


def _pick(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(lanes))(lanes))


def _repeat(builder: Any, value: Any, count: int) -> Any:
    vector = builder.insert_element(ir.VectorType(value.type, count)(None), value, _INDEX(0))
    return _pick(builder, vector, [0] * count)


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Return a row of a C-contiguous array with LANES columns."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=2)

    return Vector(array.dtype)(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, vector: Any) -> Any:
    """Write a vector to an array of LANES numbers."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[1], _address(context, builder, array, args[0], _INDEX(0)), align=2)
        return context.get_dummy_value()

    return types.none(array, vector), generate


@intrinsic
def add(_: Any, left: Any, right: Any) -> Any:
    """Add two vectors of integers."""
    return left(left, right), lambda context, builder, signature, args: builder.add(*args)


@intrinsic
def subtract(_: Any, left: Any, right: Any) -> Any:
    """Subtract two vectors of integers."""
    return left(left, right), lambda context, builder, signature, args: builder.sub(*args)


@intrinsic
def sixty_fourths(_: Any, vector: Any, count: Any) -> Any:
    """Return vector * count // 64, for numbers from 0 whose product fits their type."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.lshr(builder.mul(args[0], _repeat(builder, args[1], LANES)), args[0].type([6] * LANES))

    return vector(vector, vector.dtype), generate


@intrinsic
def add_multiple(_: Any, start: Any, factor: Any, vector: Any) -> Any:
    """Return start + factor * vector in single precision, where `start` is a number or such a vector."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = args[0] if isinstance(start, Vector) else _repeat(builder, args[0], LANES)
        values = args[2] if vector.dtype == types.float32 else builder.sitofp(args[2], _FLOATS)
        product = builder.fmul(_repeat(builder, args[1], LANES), values, flags=["contract"])
        return builder.fadd(first, product, flags=["contract"])

    start_type = start if isinstance(start, Vector) else types.float32
    return Vector(types.float32)(start_type, types.float32, vector), generate


@intrinsic
def positive_lanes(_: Any, vector: Any) -> Any:
    """Return a bit for each lane that is above zero, in words of 64."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.fcmp_ordered(">", args[0], _FLOATS(None))
        parts = (_pick(builder, flags, [*range(start, start + 64)]) for start in range(0, LANES, 64))
        words = [builder.bitcast(part, ir.IntType(64)) for part in parts]
        return context.make_tuple(builder, signature.return_type, words)

    return types.UniTuple(types.int64, LANES // 64)(vector), generate


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """Return the position of the lowest bit that is set."""
    return word(word), lambda context, builder, signature, args: builder.cttz(args[0], ir.IntType(1)(0))


@intrinsic
def look_up(_: Any, table: Any, index: Any) -> Any:
    """Return table[index], as a load of its own. The compiler would gather, which is often slower."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(table)(context, builder, args[0]).data
        return builder.load_atomic(builder.gep(data, [args[1]]), "unordered", 8)

    return types.float64(table, types.intp), generate


def _any(comparison: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, limit = args
        # Fold the vector onto itself down to 256 bits, keeping the extremes, and compare only those.
        while (count := vector.type.count) * limit.type.width > 256:
            left = _pick(builder, vector, [*range(count // 2)])
            right = _pick(builder, vector, [*range(count // 2, count)])
            vector = builder.select(builder.icmp_signed(comparison, left, right), left, right)
        flags = builder.icmp_signed(comparison, vector, _repeat(builder, limit, count))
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
