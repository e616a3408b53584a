"""Look LANES numbers up in a table. A processor's own instruction for this, the gather, is often slower.

With AVX-512, the table passes through the registers a page at a time, and one instruction serves 16 lanes
from 32 words. So each entry is fetched as two halves of 32 bits. A lane holds its place until its page
comes up, and from then on the halves of its entry.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..._types import Floats, Ints, Numeric
from ..formulas import STRIDE
from ..layout import LANES
from .doubles import REGISTER, segment
from .jit import helper
from .processor import avx_512, has_avx_512
from .vectors import Vector, joined, load, pick, pieces, repeat

PAGE = 2 * STRIDE  # entries of a table that are looked at together
LONGEST_PAGED = 12 * PAGE  # beyond which it is faster to take the lanes one by one
_WORD, _INDEX = ir.IntType(32), ir.IntType(64)
_HELD = Vector(types.int32, 2 * LANES)  # the lower halves, and then the upper ones


@helper
def look_up(table: Floats, last: int, places: Ints) -> Numeric:
    """Return the entries of a table at LANES `places`, which go up to `last`."""
    if not has_avx_512() or last >= LONGEST_PAGED:
        return _one_by_one(table, places)
    held = hold(arrange(load(places, 0)))
    for start in range(0, last + 1, PAGE):
        held = turn_page(held, segment(table, start), segment(table, start + STRIDE), start + PAGE)
    return entries(held)


@intrinsic
def _one_by_one(_: Any, table: Any, places: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first, own = (
            context.make_array(kind)(context, builder, arg).data
            for kind, arg in zip(signature.args, args, strict=True)
        )
        parts = [REGISTER(None)] * (LANES // 8)
        for lane in range(LANES):
            place = builder.zext(builder.load(builder.gep(own, [_INDEX(lane)])), _INDEX)
            entry = builder.load(builder.gep(first, [place]))
            parts[lane // 8] = builder.insert_element(parts[lane // 8], entry, _INDEX(lane % 8))
        return joined(builder, parts)

    return Vector(types.float64)(table, places), generate


@intrinsic
def arrange(_: Any, places: Any) -> Any:
    """Put the lanes in the order from which `entries` brings them back at no cost."""
    order = [start + n for start in range(0, LANES // 2, 8) for n in (0, 4, 1, 5, 2, 6, 3, 7)]  # of pairs

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = builder.bitcast(args[0], ir.VectorType(ir.IntType(2 * places.dtype.bitwidth), LANES // 2))
        return builder.bitcast(pick(builder, pairs, order), args[0].type)

    return places(places), generate


@intrinsic
def hold(_: Any, places: Any) -> Any:
    """Return the lanes as they are before the first page."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return joined(builder, [builder.zext(args[0], ir.VectorType(_WORD, LANES))] * 2)

    return _HELD(places), generate


@intrinsic
def turn_page(_: Any, held: Any, first: Any, second: Any, stop: Any) -> Any:
    """Serve the places below `stop`, or all for None, from a page that comes as two vectors.

    The entries must be normal numbers above 0, whose upper halves are larger than any place.
    """
    masked = not isinstance(stop, types.NoneType)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words = builder.bitcast(joined(builder, list(args[1:3])), ir.VectorType(_WORD, 2 * PAGE))
        groups, served = pieces(builder, args[0], 16), []
        for half in (0, 1):
            left, right = (pick(builder, words, [*range(n + half, n + 32, 2)]) for n in (0, 32))
            for own, upper in zip(groups[half * LANES // 16 :], groups[LANES // 16 :], strict=False):
                entry = avx_512(context, builder, own.type, "vpermi2var.d.512", left, own, right)
                if masked:
                    entry = builder.select(
                        builder.icmp_signed("<", upper, repeat(builder, args[3], 16)), entry, own
                    )
                served.append(entry)
        return joined(builder, served)

    return held(held, first, second, types.int32 if masked else stop), generate


@intrinsic
def entries(_: Any, held: Any) -> Any:
    """Join the halves after the last page."""
    lanes = (0, 1, 4, 5, 8, 9, 12, 13), (2, 3, 6, 7, 10, 11, 14, 15)  # a single instruction weaves these
    weaves = [ir.VectorType(_WORD, 16)([n + half for n in own for half in (0, 16)]) for own in lanes]

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        groups = pieces(builder, args[0], 16)
        pairs = zip(groups, groups[LANES // 16 :], strict=False)
        return joined(
            builder,
            [
                builder.bitcast(builder.shuffle_vector(*pair, weave), REGISTER)
                for pair in pairs
                for weave in weaves
            ],
        )

    return Vector(types.float64)(held), generate
