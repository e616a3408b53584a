"""A row of LANES counts as one value, which the compiler keeps in vector registers.

A plain loop over the lanes stores and reloads the running sum at every step, and takes three times as long.
LLVM splits these vectors to fit whatever processor it compiles for.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from ..layout import LANES


class Vector(types.Type):
    """LANES integers."""

    def __init__(self, dtype: Any) -> None:
        """Name the type after its integers."""
        self.dtype = dtype
        super().__init__(f"geoclust.Vector({dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(ir.IntType(vector.dtype.bitwidth), LANES))


def _address(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(Vector(array_type.dtype))
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [row])


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Return a row of a C-contiguous array with LANES columns."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=2)

    return Vector(array.dtype)(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, vector: Any) -> Any:
    """Write a vector to an array of LANES counts."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[1], _address(context, builder, array, args[0], ir.IntType(32)(0)), align=2)
        return context.get_dummy_value()

    return types.none(array, vector), generate


@intrinsic
def add(_: Any, left: Any, right: Any) -> Any:
    """Add two vectors."""
    return left(left, right), lambda context, builder, signature, args: builder.add(*args)


def _any(comparison: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, limit = args

        def pick(source: Any, lanes: list[int]) -> Any:
            return builder.shuffle_vector(source, source, ir.VectorType(ir.IntType(32), len(lanes))(lanes))

        # Fold the vector onto itself down to 256 bits, keeping the extremes, and compare only those.
        while (count := vector.type.count) * limit.type.width > 256:
            left, right = pick(vector, [*range(count // 2)]), pick(vector, [*range(count // 2, count)])
            vector = builder.select(builder.icmp_signed(comparison, left, right), left, right)
        limits = pick(builder.insert_element(vector.type(None), limit, ir.IntType(32)(0)), [0] * count)
        flags = builder.bitcast(builder.icmp_signed(comparison, vector, limits), ir.IntType(count))
        return builder.icmp_unsigned("!=", flags, flags.type(0))

    return generate


@intrinsic
def any_above(_: Any, vector: Any, limit: Any) -> Any:
    """Tell whether any lane exceeds `limit`."""
    return types.boolean(vector, vector.dtype), _any(">")


@intrinsic
def any_at_most(_: Any, vector: Any, limit: Any) -> Any:
    """Tell whether any lane is `limit` or less."""
    return types.boolean(vector, vector.dtype), _any("<=")
