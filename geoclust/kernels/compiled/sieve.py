"""The kernels of `kernels.sieve`, compiled. They know no model, so all models share one copy."""

from typing import NamedTuple

import numpy as np

from ..._types import Bools, Floats, Ints, Numeric
from ..layout import LANES
from ..sieve import Sieve, one_side, part_bound
from .jit import helper, kernel
from .rows import larger, smaller
from .vectors import (
    ABREAST,
    add,
    add_multiple,
    aligned,
    load,
    lowest_bit,
    positive_lanes,
    store,
    use_widest_registers,
)

helper(one_side)
helper(part_bound)


class _Work(NamedTuple):
    """Rows of LANES numbers, but for the last."""

    totals: Ints  # for each chain and each of the sieve's arrays
    highs: Floats  # for each array, over the latest stretch
    lows: Floats
    margin: Floats
    sums: Ints  # of one window in one replicate


@kernel
def sift(
    order: Ints,
    lengths: Ints,
    ends: Bools,
    edges: Ints,
    sieve: Sieve,
    needed: Floats,
    found: Ints,
    bounds: Floats,
) -> int:
    """List the windows that may exceed `needed`, and count them.

    `found` gets their places in chains x LANES x columns, and `bounds` their bounds.
    """
    use_widest_registers()
    n_arrays, n, falls = len(sieve.units), 0, False
    work = _Work(
        aligned(ABREAST * n_arrays, np.int32, 4),
        aligned(n_arrays, np.float32, 4),
        aligned(n_arrays, np.float32, 4),
        aligned(1, np.float32, 4),
        np.empty(n_arrays, np.int32),
    )
    for p in range(len(sieve.factors)):
        falls |= sieve.factors[p, 1] > 0
    for first in range(0, len(order), ABREAST):
        for place in range(len(work.totals)):
            work.totals[place] = 0
        for s in range(len(edges) - 1):
            for i in range(first, min(first + ABREAST, len(order))):
                start, stop, row = edges[s], min(edges[s + 1], lengths[i]), (i - first) * n_arrays
                if start >= stop:
                    continue
                _add_stretch(work, row, sieve, order[i], start, stop, falls)
                while start < stop and not ends[i, start]:
                    start += 1
                if start == stop:
                    continue
                for word, bits in enumerate(_passing(work, sieve, needed)):
                    while bits:
                        lane, bits = 64 * word + lowest_bit(bits), bits & (bits - 1)
                        for k in range(n_arrays):
                            work.sums[k] = work.totals[(row + k) * LANES + lane]
                        for j in range(stop - 1, start - 1, -1):
                            if ends[i, j] and _one_window(sieve, work.sums, j, False) > needed[lane]:
                                found[n] = (i * LANES + lane) * order.shape[1] + j
                                bounds[n] = _one_window(sieve, work.sums, j, True)
                                n += bounds[n] > needed[lane]
                            for k in range(n_arrays):
                                work.sums[k] -= sieve.words[k, order[i, j], lane]
    return n


@helper
def _add_stretch(
    work: _Work, row: int, sieve: Sieve, order: Ints, start: int, stop: int, falls: bool
) -> None:
    """Add some cells to a chain's totals, which start at `row`, and note their range on the way."""
    for k in range(len(sieve.units)):
        last, top, bottom = _run(sieve.words[k], order, start, stop, sieve.is_share[k], falls)
        before, unit = load(work.totals, row + k), sieve.units[k]
        slack = np.float32(stop / 2) * unit
        store(work.highs, k, add_multiple(slack, unit, add(before, top)))
        store(work.lows, k, add_multiple(-slack, unit, add(before, bottom)))
        store(work.totals, row + k, add(before, last))


@helper
def _passing(work: _Work, sieve: Sieve, needed: Floats) -> tuple[int, ...]:
    """Return a bit for each replicate in which the latest stretch's bound exceeds what is needed."""
    use_widest_registers()
    _, highs, lows, margin, _ = work
    for lane in range(LANES):
        margin[lane] = -needed[lane]
    for p in range(len(sieve.arrays)):
        d, e, own = _part(sieve, p)
        for lane in range(LANES):
            at, of = np.uintp(d * LANES + lane), np.uintp(e * LANES + lane)
            margin[lane] += part_bound(highs[at], -lows[at], lows[of], highs[of], own, False)
    return positive_lanes(load(margin, 0))


@helper
def _run(words: Ints, order: Ints, start: int, stop: int, is_share: bool, falls: bool) -> tuple[Numeric, ...]:
    """Return the last, the largest and the least running sum; the least only if something asks for it."""
    running = high = low = load(words, order[np.uintp(start)])
    if is_share:  # it only grows
        for j in range(start + 1, stop):
            running = add(running, load(words, order[np.uintp(j)]))
        return running, running, low
    for j in range(start + 1, stop):
        running = add(running, load(words, order[np.uintp(j)]))
        high = larger(high, running)
        if falls:
            low = smaller(low, running)
    return running, high, low


@helper
def _one_window(sieve: Sieve, sums: Ints, column: int, closely: bool) -> float:
    """Return the bound of a window in one replicate, from its rounded sums."""
    bound, slack = 0.0, np.float32((column + 1) / 2)
    for p in range(len(sieve.arrays)):
        d, e, own = _part(sieve, p)
        departure, share = np.float32(sums[d]), np.float32(sums[e])
        rise, fall = (slack + departure) * sieve.units[d], (slack - departure) * sieve.units[d]
        bound += part_bound(
            rise, fall, (share - slack) * sieve.units[e], (share + slack) * sieve.units[e], own, closely
        )
    return bound


@helper
def _part(sieve: Sieve, p: int) -> tuple[int, int, tuple[float, ...]]:
    """Return which arrays are a part's departure and its share, and its factors."""
    own = sieve.factors[p]
    return sieve.arrays[p, 0], sieve.arrays[p, 1], (own[0], own[1], own[2], own[3], own[4])


@kernel
def sums_at(order: Ints, values: Numeric, places: Ints) -> Floats:
    """Return the sums at some of `sift`'s places. `values` has a row for each replicate, or one for all."""
    sums, last, done, total = np.empty(len(places)), -1, 0, 0.0
    for n in range(len(places)):
        chain, column = divmod(places[n], order.shape[1])
        if chain != last or column < done:  # else go on from the window before
            last, done, total = chain, 0, 0.0
        row, lane = np.uintp(chain // LANES), np.uintp(chain % LANES if len(values) > 1 else 0)
        for j in range(done, column + 1):
            total += values[lane, order[row, np.uintp(j)]]
        sums[n], done = total, column + 1
    return sums
