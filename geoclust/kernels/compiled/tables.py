"""Look LANES numbers up in a table. A processor's own instruction for this, the gather, is often slower.

With AVX-512, part of the table is put in registers, from which one instruction serves many lanes.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..layout import LANES
from .vectors import Vector, address, pick

PAGE = 32  # entries of a table that are looked at together
_MOST_PAGES = 12  # beyond which it is faster to take the lanes one by one
_WORD, _INDEX = ir.IntType(32), ir.IntType(64)
_WORDS, _DOUBLES = ir.VectorType(_WORD, 16), ir.VectorType(ir.DoubleType(), 8)  # a register of AVX-512


@intrinsic
def look_up(_: Any, tables: Any, start: Any, last: Any, places: Any, row: Any) -> Any:
    """Return tables[start + place], for a row of `places` that go up to `last`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        table = builder.gep(context.make_array(tables)(context, builder, args[0]).data, [args[1]])
        own = address(context, builder, places, args[3], builder.mul(args[4], _INDEX(LANES)), LANES)
        if "+avx512f" not in context.codegen().magic_tuple()[2]:
            return _one_by_one(builder, table, own)
        n_pages = builder.add(builder.lshr(args[2], _INDEX(5)), _INDEX(1))
        ways = {  # by the most entries that each can take
            PAGE // 2: lambda: _from_half_a_page(builder, table, builder.load(own, align=2)),
            PAGE: lambda: _page_by_page(builder, table, None, builder.load(own, align=2)),
            PAGE * _MOST_PAGES: lambda: _page_by_page(builder, table, n_pages, builder.load(own, align=2)),
        }
        found = cgutils.alloca_once(builder, ir.VectorType(ir.DoubleType(), LANES))
        done = builder.append_basic_block()
        for length, way in ways.items():
            with builder.if_then(builder.icmp_signed("<", args[2], _INDEX(length))):
                builder.store(way(), found)
                builder.branch(done)
        builder.store(_one_by_one(builder, table, own), found)
        builder.branch(done)
        builder.position_at_end(done)
        return builder.load(found)

    return Vector(types.float64)(tables, types.intp, types.intp, places, types.intp), generate


def _one_by_one(builder: Any, table: Any, places: Any) -> Any:
    places, parts = builder.bitcast(places, places.type.pointee.element.as_pointer()), []
    for first in range(0, LANES, _DOUBLES.count):
        part = _DOUBLES(None)
        for lane in range(_DOUBLES.count):
            place = builder.zext(builder.load(builder.gep(places, [_INDEX(first + lane)])), _INDEX)
            part = builder.insert_element(part, builder.load(builder.gep(table, [place])), _INDEX(lane))
        parts.append(part)
    return _joined(builder, parts)


def _from_half_a_page(builder: Any, table: Any, places: Any) -> Any:
    """One instruction serves 8 lanes from 16 numbers."""
    wholes = ir.VectorType(_INDEX, 8)
    kind = ir.FunctionType(_DOUBLES, [_DOUBLES, wholes, _DOUBLES])
    permute = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx512.vpermi2var.pd.512")
    table = builder.bitcast(table, _DOUBLES.as_pointer())
    first, second = (builder.load(builder.gep(table, [_INDEX(n)]), align=8) for n in (0, 1))
    groups = [builder.zext(pick(builder, places, [*range(n, n + 8)]), wholes) for n in range(0, LANES, 8)]
    return _joined(builder, [builder.call(permute, [first, group, second]) for group in groups])


def _page_by_page(builder: Any, table: Any, n_pages: Any, places: Any) -> Any:
    """One instruction serves 16 lanes from 32 words. So each number is fetched as two halves of 32 bits.

    A lane holds its place until its page comes up, and from then on its half of the entry. Its turn is marked
    by a bit, which moves up with each page until it is the sign. `n_pages` is None for a single page.
    """
    kind = ir.FunctionType(_WORDS, [_WORDS] * 3)
    permute = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx512.vpermi2var.d.512")
    table, sign = builder.bitcast(table, ir.VectorType(_WORD, 2 * PAGE).as_pointer()), _WORDS([-(2**31)] * 16)
    groups = [builder.zext(pick(builder, places, [*range(n, n + 16)]), _WORDS) for n in range(0, LANES, 16)]
    bits = [
        builder.lshr(sign, builder.lshr(group, _WORDS([5] * 16))) if n_pages else sign for group in groups
    ]
    turns = [cgutils.alloca_once_value(builder, bit) for bit in bits]
    halves = [[cgutils.alloca_once_value(builder, group) for _ in range(2)] for group in groups]
    with cgutils.for_range(builder, n_pages or _INDEX(1)) as loop:
        words = builder.load(builder.gep(table, [loop.index]), align=8)
        sources = [[pick(builder, words, [*range(n + half, n + 32, 2)]) for n in (0, 32)] for half in (0, 1)]
        for turn, own in zip(turns, halves, strict=True):
            bit = builder.load(turn)
            builder.store(builder.add(bit, bit), turn)
            for half, (first, second) in zip(own, sources, strict=True):
                held = builder.load(half)
                entry = builder.call(permute, [first, held, second])
                builder.store(builder.select(builder.icmp_signed("<", bit, _WORDS(None)), entry, held), half)
    woven = [ir.VectorType(_WORD, 16)([n + k // 2 + 16 * (k % 2) for k in range(16)]) for n in (0, 8)]
    parts = [builder.shuffle_vector(*map(builder.load, own), lanes) for own in halves for lanes in woven]
    return _joined(builder, [builder.bitcast(part, _DOUBLES) for part in parts])


def _joined(builder: Any, parts: list[Any]) -> Any:
    while len(parts) > 1:
        lanes = ir.VectorType(_WORD, 2 * parts[0].type.count)([*range(2 * parts[0].type.count)])
        parts = [builder.shuffle_vector(a, b, lanes) for a, b in zip(parts[::2], parts[1::2], strict=True)]
    return parts[0]
