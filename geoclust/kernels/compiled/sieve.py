"""The kernels of `kernels.sieve`, compiled. They know no model, so all models share one copy."""

import numpy as np

from ..._types import Bools, Floats, Ints, Numeric
from ..layout import LANES
from ..sieve import Sieve, one_side, part_bound
from .jit import helper, kernel
from .rows import larger, smaller
from .vectors import add, add_multiple, aligned, load, lowest_bit, positive_lanes, store, use_widest_registers

helper(one_side)
helper(part_bound)


def sift(
    order: Ints, lengths: Ints, ends: Bools, edges: Ints, sieve: Sieve, needed: Floats
) -> tuple[Ints, Floats]:
    """Return the places in chains x stretches x LANES whose bound exceeds `needed`, and those bounds."""
    room = len(order) * (len(edges) - 1) * LANES
    found, bounds = np.empty(room, np.intp), np.empty(room, np.float32)
    order, ends = np.ascontiguousarray(order, np.uint32), np.ascontiguousarray(ends)
    n = _sift(order, lengths, ends, edges, sieve, needed, found, bounds)
    return found[:n], bounds[:n]


@kernel
def _sift(
    order: Ints,
    lengths: Ints,
    ends: Bools,
    edges: Ints,
    sieve: Sieve,
    needed: Floats,
    found: Ints,
    bounds: Floats,
) -> int:
    use_widest_registers()
    n_arrays, n = len(sieve.units), 0
    before, highs, lows = (
        aligned(n_arrays, np.int32, 4),
        aligned(n_arrays, np.float32, 4),
        aligned(n_arrays, np.float32, 4),
    )
    bound, falls = aligned(1, np.float32, 4), False
    for p in range(len(sieve.factors)):
        falls |= sieve.factors[p, 1] > 0
    for i in range(len(order)):
        for place in range(len(before)):
            before[place] = 0
        for s in range(len(edges) - 1):
            start, stop = edges[s], min(edges[s + 1], lengths[i])
            if start >= stop:
                break
            for k in range(n_arrays):
                last, top, bottom = _run(sieve.words[k], order[i], start, stop, sieve.is_share[k], falls)
                base, unit = load(before, k), sieve.units[k]
                slack = np.float32(stop / 2) * unit
                store(highs, k, add_multiple(slack, unit, add(base, top)))
                store(lows, k, add_multiple(-slack, unit, add(base, bottom)))
                store(before, k, add(base, last))

            while start < stop and not ends[i, start]:
                start += 1
            if start == stop:
                continue
            for lane in range(LANES):
                bound[lane] = -needed[lane]
            for p in range(len(sieve.arrays)):
                d, e, own = _part(sieve, p)
                for lane in range(LANES):
                    at, of = np.uintp(d + lane), np.uintp(e + lane)
                    bound[lane] += part_bound(highs[at], -lows[at], lows[of], highs[of], own, False)
            for word, bits in enumerate(positive_lanes(load(bound, 0))):
                while bits:
                    lane, bits, close = 64 * word + lowest_bit(bits), bits & (bits - 1), 0.0
                    for p in range(len(sieve.arrays)):
                        d, e, own = _part(sieve, p)
                        close += part_bound(
                            highs[d + lane], -lows[d + lane], lows[e + lane], highs[e + lane], own, True
                        )
                    found[n], bounds[n] = (i * (len(edges) - 1) + s) * LANES + lane, close
                    n += close > needed[lane]
    return n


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
def _part(sieve: Sieve, p: int) -> tuple[int, int, tuple[float, ...]]:
    """Return where a part's departure and its share start, and its factors."""
    own = sieve.factors[p]
    return sieve.arrays[p, 0] * LANES, sieve.arrays[p, 1] * LANES, (own[0], own[1], own[2], own[3], own[4])


def sums_at(order: Ints, values: Numeric, rows: Ints, lanes: Ints, columns: Ints) -> Floats:
    """Return the sums of some windows in some replicates. `values` has a row for each, or one for all."""
    sums = np.empty(len(rows))
    order, values = np.ascontiguousarray(order, np.uint32), np.ascontiguousarray(values)
    _sums_at(order, values, rows, lanes % len(values), columns, sums)
    return sums


@kernel
def _sums_at(order: Ints, values: Numeric, rows: Ints, lanes: Ints, columns: Ints, sums: Floats) -> None:
    row, lane, done, total = -1, -1, 0, 0.0
    for n in range(len(rows)):
        if rows[n] != row or lanes[n] != lane or columns[n] < done:  # else go on from the window before
            row, lane, done, total = rows[n], lanes[n], 0, 0.0
        for j in range(done, columns[n] + 1):
            total += values[np.uintp(lane), order[np.uintp(row), np.uintp(j)]]
        sums[n], done = total, columns[n] + 1
