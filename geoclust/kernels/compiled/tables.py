"""Look LANES numbers up in a table. A processor's own instruction for this, the gather, is often slower.

With AVX-512, the table passes through the registers a page at a time, and one instruction serves 16 lanes
from 32 words. So each entry is fetched as two halves of 32 bits. A lane holds its place until its page
comes up, and from then on the halves of its entry.
"""

from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..._types import Floats, Ints, Numeric
from ..formulas import STRIDE
from ..layout import LANES
from .doubles import REGISTER, segment
from .jit import helper
from .processor import SHORTS, avx_512, has_avx_512, woven
from .vectors import Vector, joined, load, pick, pieces, repeat

PAGE = 2 * STRIDE  # entries of a table that are looked at together
LONGEST_PAGED = 12 * PAGE  # beyond which it is faster to take the lanes one by one
_WORD, _INDEX = ir.IntType(32), ir.IntType(64)
_TRANSPOSED = [4 * column + row for row in range(4) for column in range(4)]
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
    order = [start + n for start in range(0, LANES // 2, 16) for n in _TRANSPOSED]  # of pairs

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = builder.bitcast(args[0], ir.VectorType(ir.IntType(2 * places.dtype.bitwidth), LANES // 2))
        return builder.bitcast(pick(builder, pairs, order), args[0].type)

    return places(places), generate


@intrinsic
def hold(_: Any, places: Any) -> Any:
    """Return the lanes as they are before the first page."""
    return _HELD(places), lambda context, builder, signature, args: joined(
        builder, [_words(builder, args[0])] * 2
    )


@intrinsic
def turn_page(_: Any, held: Any, first: Any, second: Any, stop: Any) -> Any:
    """Serve the places below `stop` from a page that comes as two vectors.

    The entries must be normal numbers above 0, whose upper halves are larger than any place.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        groups, page = pieces(builder, args[0], 16), _halves(builder, *args[1:3])
        lower: list[Any] = []
        upper: list[Any] = []
        for own in zip(groups, groups[LANES // 16 :], strict=False):
            waiting = builder.icmp_signed("<", own[1], repeat(builder, args[3], 16))
            for served, half, places in zip((lower, upper), page, own, strict=True):
                served.append(builder.select(waiting, _fetch(context, builder, half, places), places))
        return joined(builder, lower + upper)

    return held(held, first, second, types.int32), generate


@intrinsic
def entries(_: Any, held: Any) -> Any:
    """Join the halves after the last page."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        groups = pieces(builder, args[0], 16)
        pairs = zip(groups, groups[LANES // 16 :], strict=False)
        return joined(builder, [register for pair in pairs for register in _doubles(builder, *pair)])

    return Vector(types.float64)(held), generate


def from_one_page(context: Any, builder: Any, kind: Any, source: Any, weight: Any) -> Iterator[Any]:
    """Yield entries and their weight, given some arranged places and the two vectors of a page."""
    places, first, second = cgutils.unpack_tuple(builder, source)
    page = _halves(builder, first, second)
    for own in pieces(builder, _words(builder, places), 16):
        for register in _doubles(builder, *(_fetch(context, builder, half, own) for half in page)):
            yield register, weight


def _words(builder: Any, places: Any) -> Any:
    return woven(builder, builder.trunc(places, SHORTS), SHORTS(None))


def _halves(builder: Any, first: Any, second: Any) -> list[list[Any]]:
    """Return two registers with the lower halves of a page's entries, and two with the upper ones."""
    words = builder.bitcast(joined(builder, [first, second]), ir.VectorType(_WORD, 2 * PAGE))
    return [[pick(builder, words, [*range(n + half, n + 32, 2)]) for n in (0, 32)] for half in (0, 1)]


def _fetch(context: Any, builder: Any, half: list[Any], places: Any) -> Any:
    return avx_512(context, builder, places.type, "vpermi2var.d.512", half[0], places, half[1])


def _doubles(builder: Any, lower: Any, upper: Any) -> Iterator[Any]:
    for lanes in (0, 1, 4, 5, 8, 9, 12, 13), (2, 3, 6, 7, 10, 11, 14, 15):  # one instruction weaves these
        weave = ir.VectorType(_WORD, 16)([n + half for n in lanes for half in (0, 16)])
        yield builder.bitcast(builder.shuffle_vector(lower, upper, weave), REGISTER)
