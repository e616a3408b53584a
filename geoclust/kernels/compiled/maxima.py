"""The largest score in each replicate, with few logarithms.

A window passes three tests, each rarer and dearer than the last: its counts against rough limits in whole
numbers, then against closer limits in single precision, and only then the score itself.
"""

import math
from typing import Any

import numpy as np
from numba.extending import register_jitable

from ..._types import Floats, Ints
from ..bounds import fewest, reach, safe_spread, variance
from ..formulas import LARGEST_EXPONENT, TINY, expected_cases, log_likelihood_ratio, qualifies
from ..layout import LANES, Chains, Model, Score
from .jit import helper, kernel
from .vectors import (
    add,
    add_multiple,
    any_above,
    any_below,
    load,
    lowest_bit,
    positive_lanes,
    sixty_fourths,
    store,
    subtract,
)

# The rows of the table that the second test reads: each replicate's total, and its reach at the least and
# at the most penalty.
TOTAL, NEAR, FAR = range(3)

# The first test sets its limits by the replicate with the least reach. Each other replicate's lead over that
# one, in whole steps of a twentieth of a standard deviation, is a handicap on its counts.
MOST_STEPS = 31


@helper
def _surprise(llr: float) -> float:
    if llr < LARGEST_EXPONENT:
        return -math.log(math.erfc(math.sqrt(llr)))
    x = 1 / (2 * llr)  # the asymptotic series, as erfc would underflow
    return llr + 0.5 * math.log(math.pi * llr) - math.log(1 - x * (1 - 3 * x * (1 - 5 * x)))


@register_jitable
def _aligned(n_rows: int, dtype: Any, itemsize: int) -> Any:
    memory = np.empty(n_rows * LANES + 64, dtype)
    start = -np.intp(memory.ctypes.data) % 64 // itemsize
    return memory[start : start + n_rows * LANES]


@kernel
def raise_maxima(
    chains: Chains, columns: int, counts: Ints, totals: Floats, model: Model, score: Score, best: Floats
) -> None:
    """Raise each replicate's `best` score by the windows in the first `columns` of the chains."""
    table, observed = _aligned(3, np.float32, 4), _aligned(1, counts.dtype, counts.itemsize)
    leads = _aligned(1, counts.dtype, counts.itemsize)
    near, far = np.empty(LANES, np.float32), np.empty(LANES, np.float32)
    stretch = 1 / math.sqrt(chains.scale)  # a window whose LLR is scaled down must reach further
    least_total = most_total = totals[0]
    for lane in range(LANES):
        table[lane] = total = totals[lane]
        least_total, most_total = min(least_total, total), max(most_total, total)
        near[lane] = stretch * reach(best[lane], score.least_penalty, total, model, score)
        far[lane] = stretch * reach(best[lane], score.most_penalty, total, model, score)
    nearest = farthest = utmost = np.float32(0)
    changed = True

    cases, controls = fewest(least_total, most_total, model)
    largest = float(np.iinfo(counts.dtype).max)
    step = math.sqrt(max(variance(most_total, model), 1.0)) / 20
    per_size, per_penalty = 1 / model.size, 1 / max(score.most_penalty - score.least_penalty, TINY)
    upper, lower = np.empty(columns, counts.dtype), np.empty(columns, counts.dtype)
    spreads, steps = np.empty(columns, np.float32), np.empty(columns, counts.dtype)

    for i in range(len(chains.order)):
        order, ends, size = chains.order[i], chains.ends[i], chains.size[i]
        offset, penalty = chains.offset[i % len(chains.offset)], chains.penalty[i % len(chains.penalty)]
        length = min(chains.lengths[i], columns)
        if changed:
            nearest, farthest, utmost, changed = near[0], far[0], far[0], False
            for lane in range(LANES):
                table[NEAR * LANES + lane], table[FAR * LANES + lane] = near[lane], far[lane]
                nearest, farthest = min(nearest, near[lane]), min(farthest, far[lane])
                utmost = max(utmost, far[lane])
            for lane in range(LANES):
                leads[lane] = np.int32(
                    min(min(near[lane] - nearest, far[lane] - farthest) / step, MOST_STEPS)
                )

        for j in range(length):
            share = min(size[j] * per_size, 1.0)
            spreads[j] = safe_spread(np.float32(share), np.float32(1 - share), utmost, cases, controls, model)
        slope = (farthest - nearest) * per_penalty
        for j in range(length):
            share = size[j] * per_size
            excess = spreads[j] * (nearest + (penalty[j] - score.least_penalty) * slope)
            above = min(max(offset[j] + share * least_total + excess, -1.0), largest)
            below = min(max(offset[j] + share * most_total - excess, 0.0), largest)
            upper[j] = np.int32(np.floor(above) if ends[j] else largest)
            lower[j] = np.int32(np.ceil(below) if ends[j] else 0.0)
            steps[j] = np.int32(min(64 * step * spreads[j], largest / (MOST_STEPS + 1)))

        j, running = 0, subtract(load(leads, 0), load(leads, 0))
        while True:
            # The first test. This loop calls nothing, so that the running sum stays in registers.
            high = low = False
            while j < length and not (high or low):
                stop = min(j + 16, length)
                handicap = sixty_fourths(load(leads, 0), steps[j])
                held = steps[j]  # serves until the standard deviation falls, or has had time to grow
                while j < stop and steps[np.uintp(j)] >= held:
                    running = add(running, load(counts, order[np.uintp(j)]))
                    high = model.high and any_above(subtract(running, handicap), upper[np.uintp(j)])
                    low = model.low and any_below(add(running, handicap), lower[np.uintp(j)])
                    if high or low:
                        break
                    j += 1
            if not (high or low):
                break
            store(observed, running)

            share = min(size[j] * per_size, 1.0)
            along = (penalty[j] - score.least_penalty) * per_penalty
            slack = 1e-6 * (abs(offset[j]) + share * most_total)  # for single precision
            for sign in range(-1 if low else 1, 2 if high else 0, 2):
                margin = add_multiple(slack - sign * offset[j], sign, load(observed, 0))
                margin = add_multiple(margin, -sign * share, load(table, TOTAL))
                margin = add_multiple(margin, -spreads[j] * (1 - along), load(table, NEAR))
                margin = add_multiple(margin, -spreads[j] * along, load(table, FAR))

                for word, bits in enumerate(positive_lanes(margin)):
                    while bits:
                        lane, bits = 64 * word + lowest_bit(bits), bits & (bits - 1)
                        count, total = float(observed[lane]), totals[lane]
                        expected = expected_cases(size[j], offset[j], total, model)
                        if not (ends[j] and qualifies(count, expected, size[j], model)):
                            continue
                        value = chains.scale * log_likelihood_ratio(count, expected, size[j], total, model)
                        if score.adjusted:
                            value = _surprise(value) - penalty[j]
                        if value > best[lane]:
                            best[lane], changed = value, True
                            near[lane] = stretch * reach(value, score.least_penalty, total, model, score)
                            far[lane] = stretch * reach(value, score.most_penalty, total, model, score)
            j, running = j + 1, load(observed, 0)
