"""A group of neighbouring windows in a chain: where their counts come from, and where their ratios go."""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..._types import Floats, Ints, Numeric
from ..layout import LANES, Growth
from .doubles import fused
from .jit import helper
from .processor import opaque, prefetch
from .tables import from_one_page
from .vectors import Vector, add, address, load, pieces, store, subtract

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
    return int(group.order[np.uintp(max(group.start + np.intp(g) - steps, 0))])


@helper
def expect_counts(group: Group, g: np.uintp, maps: Maps) -> None:
    """Start to fetch the counts that `step_back` will soon need."""
    start = cell_before(group, g, 3) * LANES
    for lane in range(0, LANES, 32):
        prefetch(maps.counts, start + lane)


@helper
def step_back(counts: Numeric, group: Group, g: np.uintp, maps: Maps) -> Numeric:
    """Take the counts of a window, and return those of the one before."""
    return subtract(counts, load(maps.counts, last_cell(group, g)))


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
def add_ratios(ratios: Numeric, group: Group, g: np.uintp) -> None:
    """Add a window's LANES ratios, under each set of weights."""
    for k in range(1, len(group.sums)):
        add_products(ratios, weight(group, k, g), group, k, g, 0)
    # The usual single set goes last, as it may then overwrite the ratios in their registers.
    add_products(ratios, weight(group, 0, g), group, 0, g, 0)


@helper
def add_products(left: Numeric, right: Numeric, group: Group, k: int, g: np.uintp, lane: int) -> None:
    """Add to the tails of set `k` from `lane` on, and those to the sums of the window's last cell."""
    n_rows = group.sums.shape[1]
    if n_rows > 1:
        row = k * n_rows + last_cell(group, g)
        _accumulate(left, right, group.tails, k * LANES + lane, group.sums, row * LANES + lane)
    else:
        _accumulate(left, right, group.tails, k * LANES + lane, None, 0)


@helper
def pass_on(group: Group, g: np.uintp) -> None:
    """Give the tails as they are to the last cell of a column that has no weight."""
    n_rows = group.sums.shape[1]
    for k in range(len(group.sums) if n_rows > 1 else 0):
        row = k * n_rows + last_cell(group, g)
        store(group.sums, row, add(load(group.sums, row), load(group.tails, k)))


@intrinsic
def _accumulate(_: Any, vector: Any, factor: Any, tails: Any, start: Any, sums: Any, place: Any) -> Any:
    """Add vector * factor to `tails` from `start` on, and then those to any `sums` from `place` on.

    A vector may also come as places and the two halves of a page to look them up in.
    One register is finished before the next, so that the waits for memory are spread among other work.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        is_page = isinstance(vector, types.BaseTuple)
        registers = (
            from_one_page(
                context, builder, *cgutils.unpack_tuple(builder, args[0]), builder.xor(args[3], args[5])
            )
            if is_page
            else pieces(builder, args[0], 8)
        )
        factors = pieces(builder, args[1], 8) if isinstance(factor, Vector) else [args[1]] * (LANES // 8)
        first_tail = opaque(builder, address(context, builder, tails, args[2], args[3], 8))
        if sums != types.none:
            first_sum = opaque(builder, address(context, builder, sums, args[4], args[5], 8))
        for n, piece in enumerate(registers):
            own = builder.gep(first_tail, [args[3].type(n)])
            tail = fused(builder, piece, factors[n], builder.load(own, align=8))
            builder.store(tail, own, align=8)
            if sums != types.none:
                own = builder.gep(first_sum, [args[5].type(n)])
                builder.store(builder.fadd(tail, builder.load(own, align=8)), own, align=8)
        return context.get_dummy_value()

    return types.none(vector, factor, tails, types.intp, sums, types.intp), generate
