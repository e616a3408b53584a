"""The largest score in each replicate, with few logarithms.

By `bounds`, a high window can beat replicate r's best score only if

    O > offset + share · T(r) + spread · reach(r),

and a low one likewise. A window passes three tests, each rarer and dearer than the last.

1. All replicates at once, in whole numbers. They share one limit, set by the least total and the least
   reach. A replicate with a longer reach needs spread · (reach(r) - least reach) cases more: that *handicap*
   is rounded down, and taken off its count.
2. The inequality itself, in single precision, with each replicate's own total and reach.
3. The score, for the replicates that are left.

Under LASS the reach grows with the window's penalty. It is kept for the least penalty (*near*) and the most
(*far*), and a window takes the point on the line between them.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._types import Bools, Floats, Ints
from ..bounds import reach, spread
from ..formulas import LARGEST_EXPONENT, TINY, expected_cases, qualifies
from ..layout import LANES, Chains, Likelihood, Score
from .jit import helper, kernel
from .vectors import (
    add,
    add_multiple,
    aligned,
    any_above,
    any_below,
    load,
    lowest_bit,
    positive_lanes,
    sixty_fourths,
    store,
    subtract,
    use_widest_registers,
)

TOTAL, NEAR, FAR = range(3)  # the rows of `_Replicates.table`
MOST_STEPS = 31  # by which a reach can count as longer than the least: the handicap must not overflow


class _Replicates(NamedTuple):
    """One value for each replicate."""

    totals: Floats
    best: Floats
    near: Floats  # its reach, as of the latest score
    far: Floats
    table: Floats  # its total and its reaches, as of the start of the chain; the limits rest on these
    leads: Ints  # the whole steps by which its reach exceeds the least
    observed: Ints  # its cases in the current window


class _Chain(NamedTuple):
    """A row of `Chains`."""

    ends: Bools
    size: Floats
    offset: Floats
    penalty: Floats
    scale: float


class _Limits(NamedTuple):
    """One value for each window of a chain."""

    spreads: Floats  # two rows: of a low window, and of a high one
    upper: Ints  # a count, less its handicap, must exceed this
    lower: Ints  # or, plus its handicap, fall below this
    steps: Ints  # the handicap for one step, in 64ths of a case


@kernel
def raise_maxima(
    chains: Chains, columns: int, counts: Ints, totals: Floats, model: Likelihood, score: Score, best: Floats
) -> None:
    """Raise each replicate's `best` score by the windows in the first `columns` of the chains."""
    use_widest_registers()
    whole, single = counts.dtype, np.float32
    table = aligned(3, single, 4)
    leads, observed = aligned(1, whole, counts.itemsize), aligned(1, whole, counts.itemsize)
    lanes = _Replicates(
        totals, best, np.empty(LANES, single), np.empty(LANES, single), table, leads, observed
    )
    limits = _Limits(
        np.zeros((2, columns), single),
        np.empty(columns, whole),
        np.empty(columns, whole),
        np.empty(columns, whole),
    )
    least_total = most_total = totals[0]
    for lane in range(LANES):
        table[TOTAL * LANES + lane] = totals[lane]
        least_total, most_total = min(least_total, totals[lane]), max(most_total, totals[lane])
        _set_reach(lanes, lane, chains.scale, model, score)
    step = math.sqrt(max(model.variance(most_total), 1.0)) / 20  # of reach: 0.05 standard deviations
    reaches, changed = _compare_reaches(lanes, step), False

    for i in range(len(chains.order)):
        if changed:
            reaches, changed = _compare_reaches(lanes, step), False
        length = min(chains.lengths[i], columns)
        own = _Chain(
            chains.ends[i],
            chains.size[i],
            chains.offset[i % len(chains.offset)],
            chains.penalty[i % len(chains.penalty)],
            chains.scale,
        )
        _set_limits(limits, own, length, (least_total, most_total), reaches, step, model, score)
        for lane in range(LANES):
            observed[lane] = 0
        j, high, low = _first_test(lanes, limits, counts, chains.order[i], 0, length, model)
        while high or low:
            for sign in range(-1 if low else 1, 2 if high else 0, 2):
                words = _second_test(lanes, limits, own, j, sign, most_total, model, score)
                for word, bits in enumerate(words):
                    while bits:
                        lane, bits = 64 * word + lowest_bit(bits), bits & (bits - 1)
                        changed |= _third_test(lanes, lane, own, j, model, score)
            j, high, low = _first_test(lanes, limits, counts, chains.order[i], j + 1, length, model)


@helper
def _first_test(
    lanes: _Replicates, limits: _Limits, counts: Ints, order: Ints, j: int, length: int, model: Likelihood
) -> tuple[int, bool, bool]:
    """Add cells from column `j` on, until a window passes. Return it, and on which sides it passed."""
    running, high, low = load(lanes.observed, 0), False, False  # it stays in registers: nothing is called
    while j < length and not (high or low):
        # One handicap serves for some windows, until the spread falls or has had time to grow.
        stop, held = min(j + 16, length), limits.steps[j]
        handicap = sixty_fourths(load(lanes.leads, 0), held)
        while j < stop and limits.steps[np.uintp(j)] >= held:
            running = add(running, load(counts, order[np.uintp(j)]))
            high = model.high and any_above(subtract(running, handicap), limits.upper[np.uintp(j)])
            low = model.low and any_below(add(running, handicap), limits.lower[np.uintp(j)])
            if high or low:
                break
            j += 1
    store(lanes.observed, 0, running)
    return j, high, low


@helper
def _second_test(
    lanes: _Replicates,
    limits: _Limits,
    chain: _Chain,
    j: int,
    sign: int,
    most_total: float,
    model: Likelihood,
    score: Score,
) -> tuple[int, ...]:
    """Return a bit for each replicate in which sign · (O - E) > spread · reach."""
    share, offset = min(chain.size[j] / model.size, 1.0), chain.offset[j]
    along = _along(chain.penalty[j], score)
    slack = 1e-6 * (abs(offset) + share * most_total)  # for single precision
    margin = add_multiple(slack - sign * offset, sign, load(lanes.observed, 0))
    margin = add_multiple(margin, -sign * share, load(lanes.table, TOTAL))
    margin = add_multiple(margin, -limits.spreads[int(sign > 0), j] * (1 - along), load(lanes.table, NEAR))
    margin = add_multiple(margin, -limits.spreads[int(sign > 0), j] * along, load(lanes.table, FAR))
    return positive_lanes(margin)


@helper
def _third_test(
    lanes: _Replicates, lane: int, chain: _Chain, j: int, model: Likelihood, score: Score
) -> bool:
    """Score a window in one replicate, and tell whether that is its new best."""
    count, total, size = float(lanes.observed[lane]), lanes.totals[lane], chain.size[j]
    expected = expected_cases(size, chain.offset[j], total, model)
    if not (chain.ends[j] and qualifies(count, expected, size, total, model)):
        return False
    value = chain.scale * max(model.llr(count, expected, size, total), 0.0)
    if score.adjusted:
        if 1.057 * value + 1.23 - chain.penalty[j] <= lanes.best[lane]:  # a line above `_surprise`
            return False
        value = _surprise(value) - chain.penalty[j]
    if value <= lanes.best[lane]:
        return False
    lanes.best[lane] = value
    _set_reach(lanes, lane, chain.scale, model, score)
    return True


@helper
def _set_reach(lanes: _Replicates, lane: int, scale: float, model: Likelihood, score: Score) -> None:
    best, total = lanes.best[lane], lanes.totals[lane]
    stretch = 1 / math.sqrt(scale)  # a window whose LLR is scaled down must reach further
    lanes.near[lane] = stretch * reach(best, score.least_penalty, total, model, score)
    lanes.far[lane] = stretch * reach(best, score.most_penalty, total, model, score)


@helper
def _compare_reaches(lanes: _Replicates, step: float) -> tuple[float, float, float]:
    """Adopt the latest reaches. Return the least near one, the least far one, and the longest of all."""
    near, far = lanes.near, lanes.far
    least_near, least_far, utmost = near[0], far[0], far[0]
    for lane in range(LANES):
        lanes.table[NEAR * LANES + lane], lanes.table[FAR * LANES + lane] = near[lane], far[lane]
        least_near, least_far = min(least_near, near[lane]), min(least_far, far[lane])
        utmost = max(utmost, far[lane])
    for lane in range(LANES):
        lead = min(near[lane] - least_near, far[lane] - least_far)
        lanes.leads[lane] = np.int32(min(lead / step, MOST_STEPS))
    return least_near, least_far, utmost


@helper
def _set_limits(
    limits: _Limits,
    chain: _Chain,
    length: int,
    totals: tuple[float, float],
    reaches: tuple[float, float, float],
    step: float,
    model: Likelihood,
    score: Score,
) -> None:
    """Work out the first test's limits for a chain, from the least and the most of the totals."""
    (least_total, most_total), (near, far, utmost) = totals, reaches
    use_widest_registers()
    (ends, size, offset, penalty, _), (spreads, upper, lower, steps), per_size = chain, limits, 1 / model.size
    fewest, largest = model.fewest(least_total, most_total), float(np.iinfo(upper.dtype).max)
    cases, controls = np.float32(fewest[0]), np.float32(fewest[1])
    for side in range(0 if model.low else 1, 2 if model.high else 1):
        first, second = (cases, controls) if side else (controls, cases)
        for j in range(length):
            share = min(size[j] * per_size, 1.0)
            spreads[side, j] = spread(np.float32(share), np.float32(1 - share), utmost, first, second)
    of_low, of_high = spreads[0 if model.low else 1], spreads[1 if model.high else 0]
    for j in range(length):
        share, least = size[j] * per_size, near + _along(penalty[j], score) * (far - near)
        above = min(max(offset[j] + share * least_total + of_high[j] * least, -1.0), largest)
        below = min(max(offset[j] + share * most_total - of_low[j] * least, 0.0), largest)
        upper[j] = np.int32(np.floor(above) if ends[j] else largest)
        lower[j] = np.int32(np.ceil(below) if ends[j] else 0.0)
        steps[j] = np.int32(min(64 * step * min(of_low[j], of_high[j]), largest / (MOST_STEPS + 1)))


@helper
def _along(penalty: float, score: Score) -> float:
    """Return where a penalty lies, from 0 at the least to 1 at the most."""
    return (penalty - score.least_penalty) * (1 / max(score.most_penalty - score.least_penalty, TINY))


@helper
def _surprise(llr: float) -> float:
    """Return -ln P(χ²₁ > 2 LLR)."""
    if llr < LARGEST_EXPONENT:
        return -math.log(math.erfc(math.sqrt(llr)))
    x = 1 / (2 * llr)  # the asymptotic series, as erfc would underflow
    return llr + 0.5 * math.log(math.pi * llr) - math.log(1 - x * (1 - 3 * x * (1 - 5 * x)))
