"""A group of neighbouring windows in a chain: where their counts come from, and where their ratios go."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..._types import Floats, Ints, Numeric
from ..layout import LANES, Growth
from .doubles import fused
from .jit import helper
from .processor import fetch_ahead, opaque, prefetch
from .vectors import Vector, add, address, joined, load, pieces, store, subtract

GROUP = 64


class Maps(NamedTuple):
    """The replicates."""

    counts: Ints
    totals: Floats
    shift: Floats
    alike: bool  # whether a count has the same ratio in all of them
    growth: Growth


class Group(NamedTuple):
    """Up to GROUP windows. A window's number `g` counts from the first of them."""

    order: Ints  # of the whole chain
    weights: Floats  # of all chains
    row: np.uintp  # of the chain among them
    start: int  # the column of the first window
    running: Ints  # a row, with the counts of the last window that has not been added
    tails: Floats  # a row for each set of weights
    sums: Floats


@helper
def last_cell(group: Group, g: np.uintp) -> int:
    """Return the cell that a window holds, and the one before it does not."""
    return int(group.order[np.uintp(group.start) + g])


@helper
def cell_before(group: Group, g: np.uintp, steps: int) -> int:
    """Return the last cell of an earlier window, or of the chain's first."""
    return int(group.order[np.uintp(max(group.start + int(np.intp(g)) - steps, 0))])


@helper
def step_back(running: Numeric, group: Group, g: np.uintp, counts: Ints) -> Numeric:
    """Take the counts of a window, and return those of the one before."""
    soon = cell_before(group, g, 3) * LANES
    for lane in range(0, LANES, 32):
        prefetch(counts, soon + lane)
    return subtract(running, load(counts, last_cell(group, g)))


@helper
def weight(group: Group, k: int, g: np.uintp) -> float:
    """Return a window's weight in set `k`."""
    return float(group.weights[np.uintp(k), group.row, np.uintp(group.start) + g])


@helper
def has_weight(group: Group, g: np.uintp) -> bool:
    """Tell whether a column counts in any set."""
    k = 0
    while weight(group, k, g) == 0:
        k += 1
        if k == len(group.sums):
            return False
    return True


@helper
def pass_on(group: Group, g: np.uintp) -> None:
    """Give the tails as they are to the last cell of a column that has no weight."""
    n_rows = group.sums.shape[1]
    for k in range(len(group.sums) if n_rows > 1 else 0):
        row = k * n_rows + last_cell(group, g)
        store(group.sums, row, add(load(group.sums, row), load(group.tails, k)))


def adder(factors: Callable[..., Iterator[Any]], looks_ahead: bool = False) -> Callable[..., None]:
    """Return a function that adds a window's w LR to a set's tails, and those to the sums of its last cell.

    `factors` generates the code for two factors of w LR, from some source, a register at a time. That code
    and the additions take turns, so that the waits for memory are spread among other work.
    """

    @intrinsic
    def accumulate(_: Any, source: Any, weight: Any, tails: Any, sums: Any, starts: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            rows = [  # of the tails and, for cells, of the sums that get them and of those that come next
                opaque(builder, address(context, builder, signature.args[n], args[n], start, 8))
                for n, start in zip((2, 3, 3), cgutils.unpack_tuple(builder, args[4]), strict=False)
            ]
            for n, (left, right) in enumerate(factors(context, builder, source, args[0], args[1])):
                own = [builder.gep(row, [ir.IntType(32)(n)]) for row in rows]
                tail = fused(builder, left, right, builder.load(own[0], align=8))
                builder.store(tail, own[0], align=8)
                if len(own) > 1:
                    builder.store(builder.fadd(tail, builder.load(own[1], align=8)), own[1], align=8)
                    if looks_ahead:
                        fetch_ahead(builder, own[2])
            return context.get_dummy_value()

        wholes = types.UniTuple(types.intp, len(starts))
        return types.none(source, types.float64, tails, sums, wholes), generate

    @helper
    def add_window(source: Any, group: Group, k: int, g: np.uintp) -> None:
        n_rows = group.sums.shape[1]
        if n_rows > 1:
            row, following = k * n_rows + last_cell(group, g), k * n_rows + cell_before(group, g, 1)
            starts = k * LANES, row * LANES, following * LANES
            accumulate(source, weight(group, k, g), group.tails, group.sums, starts)
        else:
            accumulate(source, weight(group, k, g), group.tails, group.sums, (k * LANES,))

    return add_window


def reader(factors: Callable[..., Iterator[Any]]) -> Any:
    """Return a function that gives a window's ratios from the same source, for several sets to share."""

    @intrinsic
    def read(_: Any, source: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            pairs = factors(context, builder, source, args[0], ir.DoubleType()(1))
            return joined(builder, [fused(builder, left, right, 0.0) for left, right in pairs])

        return Vector(types.float64)(source), generate

    return read


def _as_they_are(context: Any, builder: Any, kind: Any, ratios: Any, weight: Any) -> Iterator[Any]:
    return ((register, weight) for register in pieces(builder, ratios, 8))


_add_vector = adder(_as_they_are)


@helper
def add_ratios(ratios: Numeric, group: Group, g: np.uintp) -> None:
    """Add a window's LANES ratios, under each set of weights."""
    for k in range(1, len(group.sums)):
        _add_vector(ratios, group, k, g)
    _add_vector(ratios, group, 0, g)  # the usual single set goes last, as it may then overwrite the registers
