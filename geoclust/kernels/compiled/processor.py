"""What only some processors have, and hints to their caches."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..layout import LANES
from .vectors import address

SHORTS = ir.VectorType(ir.IntType(16), LANES)


def _has_avx_512(context: Any) -> bool:
    return "+avx512dq" in context.codegen().magic_tuple()[2]


@intrinsic
def has_avx_512(_: Any) -> Any:
    """Tell whether the code is compiled for a processor with AVX-512."""
    return types.boolean(), lambda context, builder, signature, args: ir.IntType(1)(
        int(_has_avx_512(context))
    )


def avx_512(context: Any, builder: Any, kind: Any, name: str, *values: Any) -> Any:
    """Return what one of its instructions gives. Elsewhere, `has_avx_512` must keep this from running."""
    if not _has_avx_512(context):
        return kind(None)
    signature = ir.FunctionType(kind, [value.type for value in values])
    return builder.call(
        cgutils.get_or_insert_function(builder.module, signature, f"llvm.x86.avx512.{name}"), values
    )


def woven(builder: Any, lower: Any, upper: Any) -> Any:
    """Join SHORTS as the halves of 32-bit words, in the order that takes a single instruction.

    Of each 32 lanes, 0 to 3 of every 8 come first, and 4 to 7 after them.
    """
    order = sorted(range(LANES), key=lambda lane: (lane // 32, lane & 4))
    halves = ir.VectorType(ir.IntType(32), 2 * LANES)([lane + half for lane in order for half in (0, LANES)])
    return builder.bitcast(builder.shuffle_vector(lower, upper, halves), ir.VectorType(ir.IntType(32), LANES))


def opaque(builder: Any, value: Any) -> Any:
    """Hide where a pointer or an integer comes from, so that LLVM leaves its use as it is written."""
    return builder.asm(ir.FunctionType(value.type, [value.type]), "", "=r,0", [value], False)


def fetch_ahead(builder: Any, pointer: Any) -> None:
    """Start to bring the 64 bytes around a pointer to the cache."""
    place = builder.bitcast(pointer, cgutils.voidptr_t)
    flags = [ir.IntType(32)(flag) for flag in (0, 3, 1)]  # to be read, soon, as data
    kind = ir.FunctionType(ir.VoidType(), [value.type for value in (place, *flags)])
    builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [place, *flags])


@intrinsic
def prefetch(_: Any, array: Any, start: Any) -> Any:
    """Start to bring the 64 bytes around a place in a contiguous array to the cache."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        fetch_ahead(builder, address(context, builder, array, args[0], args[1], 1))
        return context.get_dummy_value()

    return types.none(array, types.intp), generate
