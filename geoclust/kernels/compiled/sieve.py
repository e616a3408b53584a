"""The kernels of `kernels.sieve`, compiled. They know no model, so all models share one copy."""

import numpy as np

from ..._types import Bools, Floats, Ints, Numeric
from ..layout import LANES
from ..sieve import Sieve, one_side, part_bound
from .jit import helper, kernel
from .rows import larger, smaller
from .vectors import add, load, store

helper(one_side)
helper(part_bound)


def sift(
    order: Ints, lengths: Ints, ends: Bools, edges: Ints, sieve: Sieve, needed: Floats
) -> tuple[Ints, Floats]:
    """Return the places in chains x stretches x LANES whose bound exceeds `needed`, and those bounds."""
    room, by_array = len(order) * (len(edges) - 1) * LANES, (len(sieve.units), LANES)
    found, bounds = np.empty(room, np.intp), np.empty(room, np.float32)
    # Arrays that are made here need not be compiled.
    stretch = tuple(np.empty(LANES, sieve.words.dtype) for _ in range(3))
    chain = np.empty(by_array, np.int32), np.empty(by_array, np.float32), np.empty(by_array, np.float32)
    order, ends = np.ascontiguousarray(order, np.uint32), np.ascontiguousarray(ends)
    n = _sift(
        order, lengths, ends, edges, sieve, needed, stretch, chain, np.empty_like(needed), found, bounds
    )
    return found[:n], bounds[:n]


@kernel
def _sift(
    order: Ints,
    lengths: Ints,
    ends: Bools,
    edges: Ints,
    sieve: Sieve,
    needed: Floats,
    stretch: tuple[Ints, ...],
    chain: tuple[Ints, Floats, Floats],
    bound: Floats,
    found: Ints,
    bounds: Floats,
) -> int:
    words, units, arrays, factors = sieve
    (last, top, bottom), (before, highs, lows), n = stretch, chain, 0
    for i in range(len(order)):
        for k in range(len(units)):
            for lane in range(LANES):
                before[k, lane] = 0
        for s in range(len(edges) - 1):
            start, stop = edges[s], min(edges[s + 1], lengths[i])
            if start >= stop:
                break
            for k in range(len(units)):
                first, unit, slack = k * words.shape[1], units[k], np.float32(stop / 2)
                running = high = low = load(words, first + order[i, start])
                for j in range(start + 1, stop):
                    running = add(running, load(words, first + order[i, np.uintp(j)]))
                    high, low = larger(high, running), smaller(low, running)
                store(last, 0, running)
                store(top, 0, high)
                store(bottom, 0, low)
                for lane in range(LANES):
                    base = before[k, lane]
                    highs[k, lane] = (np.float32(np.int32(base + top[lane])) + slack) * unit
                    lows[k, lane] = (np.float32(np.int32(base + bottom[lane])) - slack) * unit
                    before[k, lane] = base + last[lane]

            while start < stop and not ends[i, start]:
                start += 1
            if start == stop:
                continue
            for lane in range(LANES):
                bound[lane] = 0
            for p in range(len(arrays)):
                d, e = np.uintp(arrays[p, 0]), np.uintp(arrays[p, 1])
                own = factors[p, 0], factors[p, 1], factors[p, 2], factors[p, 3], factors[p, 4]
                for lane in range(LANES):
                    bound[lane] += part_bound(
                        highs[d, lane], -lows[d, lane], lows[e, lane], highs[e, lane], own
                    )
            passed = False
            for lane in range(LANES):
                passed |= bound[lane] > needed[lane]
            for lane in range(LANES if passed else 0):
                if bound[lane] > needed[lane]:
                    found[n], bounds[n] = (i * (len(edges) - 1) + s) * LANES + lane, bound[lane]
                    n += 1
    return n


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
