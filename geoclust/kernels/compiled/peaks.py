"""The largest LLR of a high cylinder in each replicate, by the table of `thresholds`.

Each replicate's best LLR so far has a *level* in that table. A cylinder is tested for all replicates at
once against the lowest level, then for a few against their own, and only then scored.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..._types import Floats, Ints
from ..cylinders import Bases
from ..formulas import qualifies
from ..layout import LANES, Likelihood
from ..thresholds import KNOTS_PER_OCTAVE, LEVELS_PER_UNIT, N_LEVELS, N_OCTAVES, Thresholds
from .elementary import _ONE_BITS, _bits
from .jit import helper, kernel
from .rows import lanes_above, larger, spread, times
from .vectors import add, any_above, load, lowest_bit, store, subtract

_STRIDE = 8  # windows that are tested together, before any is alone
_KNOTS_A_CHORD = 12  # a chord over an eightfold range of sizes lies at most 12% under a square root


class Race(NamedTuple):
    """The replicates' best LLRs, and what it takes to raise them."""

    best: Floats
    table: Thresholds
    total: float
    scratch: Ints  # a row of LANES integers, in the type that the sums take


@partial(kernel, _nrt=False)
def raise_in_period(
    bases: Bases, columns: int, excess: Ints, base: Floats, sizes: Floats, model: Likelihood, race: Race
) -> None:
    """Raise the best LLRs by the first `columns` of the chains, in one period.

    A cell's count is its `base`, which is at most what it expects, plus its `excess`. So large counts fit in
    narrow integers. The threshold for the summed excess only grows along a chain: it is looked up again only
    when a replicate passes the last one.
    """
    table, scratch = race.table, race.scratch
    ceiling = float(np.iinfo(scratch.dtype).max)
    for i in range(len(bases.order)):
        order, floor = bases.order[i], _lowest_level(race.best, bases.scale)
        running, size, held, limit = spread(scratch, 0), 0.0, 0.0, 0
        length = min(bases.lengths[i], columns)
        for first in range(0, length, _STRIDE):
            if first + _STRIDE <= length:
                ahead, peak, more, more_held = running, running, 0.0, 0.0
                for k in range(_STRIDE):
                    cell = order[np.uintp(first + k)]
                    ahead = add(ahead, load(excess, cell))
                    peak, more, more_held = larger(peak, ahead), more + sizes[cell], more_held + base[cell]
                if any_above(peak, limit):
                    limit = int(min(_threshold(table, floor, size) - held, ceiling))
                if not any_above(peak, limit):
                    running, size, held = ahead, size + more, held + more_held
                    continue
            for j in range(first, min(first + _STRIDE, length)):
                cell = order[np.uintp(j)]
                running, size, held = add(running, load(excess, cell)), size + sizes[cell], held + base[cell]
                if any_above(running, limit):
                    limit = int(min(_threshold(table, floor, size) - held, ceiling))
                if any_above(running, limit) and bases.ends[i, j]:
                    store(scratch, 0, running)
                    for word, bits in enumerate(lanes_above(running, spread(scratch, limit))):
                        while bits:
                            lane, bits = 64 * word + lowest_bit(bits), bits & (bits - 1)
                            _try(race, lane, held + scratch[lane], size, bases.scale, model)


@partial(kernel, _nrt=False)
def raise_in_all_periods(
    bases: Bases,
    columns: int,
    counts: Ints,
    sizes: Floats,
    lengths: tuple[int, int],
    unit: int,
    room: tuple[Ints, Floats, Ints],
    model: Likelihood,
    race: Race,
) -> None:
    """Raise the best LLRs by the first `columns` of the chains, in every period of these `lengths`.

    Against one chord, count - slope · size is a sum over the period's intervals, so one pass over time finds
    its largest value (Kadane's algorithm). A few chords span all sizes of a window's periods. `counts` are
    cells x intervals x LANES, and there is `room` for a window's counts, sizes and costs by interval. In
    those a case counts as `unit`.
    """
    table, scratch, depth = race.table, race.scratch, sizes.shape[1]
    sums, size, costs = room
    ceiling = float(np.iinfo(scratch.dtype).max // 2)  # a lower cost or limit only lets more through
    for i in range(len(bases.order)):
        floor = _lowest_level(race.best, bases.scale)
        for t in range(depth):
            size[t] = 0.0
            store(sums, t, spread(sums, 0))
        for j in range(min(bases.lengths[i], columns)):
            cell, least, most = np.intp(bases.order[i, j]), 1e300, 0.0
            for t in range(depth):
                more = times(load(counts, cell * depth + t), spread(sums, unit))
                store(sums, t, add(load(sums, t), more))
                size[t] = value = size[t] + sizes[cell, t]
                least, most = min(least, value if value > 0 else 1e300), max(most, value)
            if not (bases.ends[i, j] and most > 0):
                continue
            low, last = _knot(table, least), _knot(table, most * lengths[1]) + 1
            n_chords = 1 + (last - low - 1) // _KNOTS_A_CHORD
            step = 1 + (last - low - 1) // n_chords
            while low < last:
                high = min(low + step, last)
                rise = table.excess[floor, high] - table.excess[floor, low]
                slope = rise / (table.knots[high] - table.knots[low])
                for t in range(depth):
                    costs[t] = np.int32(min(unit * (table.rate + slope) * size[t] * (1 - 1e-9), ceiling))
                zero = state = peak = spread(sums, 0)
                for t in range(depth):
                    state = larger(add(state, subtract(load(sums, t), spread(sums, costs[t]))), zero)
                    peak = larger(peak, state)
                limit = int(min(unit * _intercept(table, floor, low, high, slope), ceiling))
                store(scratch, 0, peak)
                for word, bits in enumerate(lanes_above(peak, spread(sums, limit))):
                    while bits:
                        lane, bits = 64 * word + lowest_bit(bits), bits & (bits - 1)
                        level = _level(race.best[lane], bases.scale)
                        own = min(unit * _intercept(table, level, low, high, slope), ceiling)
                        if scratch[lane] > own:
                            _search(race, lane, sums, size, costs, own, lengths, unit, bases.scale, model)
                low = high


@helper
def _search(
    race: Race,
    lane: int,
    sums: Ints,
    size: Floats,
    costs: Ints,
    limit: float,
    lengths: tuple[int, int],
    unit: int,
    scale: float,
    model: Likelihood,
) -> None:
    """Repeat the pass for one replicate, and try the periods that pass the chord."""
    state = 0
    for t in range(len(size)):
        state = max(state + sums[t, lane] - costs[t], 0)
        if state > limit:
            count, margin, whole = 0, 0, 0.0
            for length in range(1, min(lengths[1], t + 1) + 1):
                k = t + 1 - length
                count, margin, whole = (
                    count + sums[k, lane],
                    margin + sums[k, lane] - costs[k],
                    whole + size[k],
                )
                if margin > limit and length >= lengths[0]:
                    _try(race, lane, float(count // unit), whole, scale, model)


@helper
def _try(race: Race, lane: int, count: float, size: float, scale: float, model: Likelihood) -> None:
    """Score a cylinder in one replicate, if it passes that replicate's own threshold."""
    if count > _threshold(race.table, _level(race.best[lane], scale), size):
        expected = size * race.table.rate
        if qualifies(count, expected, size, race.total, model):
            race.best[lane] = max(race.best[lane], scale * model.llr(count, expected, size, race.total))


@helper
def _level(best: float, scale: float) -> int:
    return int(min(best / scale * LEVELS_PER_UNIT, N_LEVELS - 1.0))


@helper
def _lowest_level(best: Floats, scale: float) -> int:
    least = best[0]
    for lane in range(LANES):
        least = min(least, best[lane])
    return _level(least, scale)


@helper
def _knot(table: Thresholds, size: float) -> int:
    """Return the knot at or below a size, short of the last one."""
    last = N_OCTAVES * KNOTS_PER_OCTAVE + 1
    return min(max(last + ((_bits(size / table.knots[last]) - _ONE_BITS) >> 50), 0), last - 1)


@helper
def _threshold(table: Thresholds, level: int, size: float) -> float:
    """Return a count that cannot beat the level."""
    k = _knot(table, size)
    along = min((size - table.knots[k]) / (table.knots[k + 1] - table.knots[k]), 1.0)
    return size * table.rate + (1 - along) * table.excess[level, k] + along * table.excess[level, k + 1]


@helper
def _intercept(table: Thresholds, level: int, low: int, high: int, slope: float) -> float:
    """Return the highest line of this slope that stays under the level's curve between two knots."""
    excess, knots = table.excess, table.knots
    return min(excess[level, low] - slope * knots[low], excess[level, high] - slope * knots[high])
