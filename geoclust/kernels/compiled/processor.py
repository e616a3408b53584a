"""What only some processors have, and hints to their caches."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .vectors import address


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


@intrinsic
def prefetch(_: Any, array: Any, start: Any) -> Any:
    """Start to bring the 64 bytes around a place in a contiguous array to the cache."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        place = builder.bitcast(address(context, builder, array, args[0], args[1], 1), cgutils.voidptr_t)
        flags = [ir.IntType(32)(flag) for flag in (0, 3, 1)]  # to be read, soon, as data
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in (place, *flags)])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [place, *flags]
        )
        return context.get_dummy_value()

    return types.none(array, types.intp), generate
