"""Weighted sums of likelihood ratios in each replicate. These need the score of every window.

Where all replicates have the same total, a window's ratio depends only on its count, and the counts lie in a
narrow range. So the ratios of that range are put in a table, in which each replicate looks its own up.
"""

from typing import NamedTuple

import numpy as np

from ..._types import Floats, Ints, Numeric
from ..formulas import LARGEST_EXPONENT, STRIDE, qualifies
from ..layout import LANES, Chains, Likelihood
from .elementary import exp
from .jit import helper, kernel
from .vectors import add, aligned, clamp, least, load, look_up, most, multiply_add, segment, store, subtract

_OVERFLOW = 1e300  # stands for a ratio that is too large: unlike infinity, a weight of 0 cancels it
_LONGEST = 8 * LANES  # table that is worth making


class _Work(NamedTuple):
    """Room for one window."""

    counts: Ints  # of each replicate; or its place in the table
    table: Floats
    ratios: Floats  # of each replicate
    ramp: Floats  # 0, 1, 2...


@kernel
def add_weighted_ratios(
    chains: Chains,
    weights: Floats,
    counts: Ints,
    totals: Floats,
    entropies: Floats,
    shift: Floats,
    model: Likelihood,
    sums: Floats,
) -> None:
    """Add w exp(LLR - shift) of each window to the `sums` of the cells that it holds."""
    (n_sets, n_rows, _), width = sums.shape, chains.order.shape[1]
    table, ratios = aligned(_LONGEST // LANES + 1, np.float64, 8), aligned(1, np.float64, 8)
    work = _Work(aligned(1, counts.dtype, counts.itemsize), table, ratios, np.empty(STRIDE))
    tails, slopes, intercepts = aligned(n_sets, np.float64, 8), np.empty(width), np.empty(width)
    alike = True  # whether a count has the same ratio in every replicate
    for lane in range(LANES):
        alike &= totals[lane] == totals[0] and shift[lane] == shift[0]
        ratios[lane], work.ramp[lane % STRIDE] = 0.0, lane % STRIDE
    by_steps = alike and entropies.size > 0 and chains.scale == 1 and shift[0] == 0

    for i in range(len(chains.order)):
        order, length, sizes = chains.order[i], chains.lengths[i], chains.size[i]
        offsets, running = chains.offset[i % len(chains.offset)], load(counts, order[0])
        for j in range(1, length):
            running = add(running, load(counts, order[j]))
        for j in range(length if by_steps else 0):
            slopes[j], intercepts[j] = model.line(sizes[j], totals[0])
        for place in range(len(tails)):
            tails[place] = 0.0

        # Backwards, so that `tails` always sums the windows that hold the current cell
        for j in range(length - 1, -1, -1):
            if chains.ends[i, j]:
                low, high = _range(running, offsets[j] + sizes[j] * (totals[0] / model.size), model)
                line = slopes[j], intercepts[j]
                tabulated = by_steps and _by_steps(
                    work, low, high, sizes[j], totals[0], line, model, entropies
                )
                if tabulated or (alike and high - low < LANES // 2):
                    if not tabulated:
                        n = ((high - low) | 15) + 1
                        for lane in range(n):
                            work.counts[lane] = min(low + lane, high)
                        _ratios(
                            work.counts, n, sizes[j], offsets[j], chains.scale, totals, shift, model, table
                        )
                    store(work.counts, 0, clamp(running, low, high))
                    for lane in range(LANES):
                        ratios[lane] = look_up(table, work.counts[lane])
                else:
                    store(work.counts, 0, running)
                    _ratios(
                        work.counts, LANES, sizes[j], offsets[j], chains.scale, totals, shift, model, ratios
                    )
            for k in range(n_sets):
                tail = multiply_add(load(ratios, 0), weights[k, i, j], load(tails, k))
                store(tails, k, tail)
                if n_rows > 1:
                    store(sums, k * n_rows + order[j], add(load(sums, k * n_rows + order[j]), tail))
            running = subtract(running, load(counts, order[j]))

        for k in range(n_sets):
            for lane in range(LANES):
                whole = tails[k * LANES + lane]
                sums[k, -1, lane] += (
                    np.inf if whole > 1e270 else whole
                )  # no sum of ratios in range comes near


@helper
def _range(counts: Numeric, expected: float, model: Likelihood) -> tuple[int, int]:
    """Return the least and the largest count. Of those on a side that is not looked for, one will do."""
    middle = max(int(expected), 0)
    if not model.low:
        high = int(most(counts))
        return min(max(middle - 1, 0), high), high
    low = int(least(counts))
    return low, int(most(counts)) if model.high else max(min(middle + 2, int(most(counts))), low)


@helper
def _by_steps(
    work: _Work,
    low: int,
    high: int,
    size: float,
    total: float,
    line: tuple[float, float],
    model: Likelihood,
    entropies: Floats,
) -> bool:
    """Tabulate the ratios from `low` to `high` with few exponentials, if that is safe.

    As LLR = entropy[O] + slope · O + intercept, a ratio is that of STRIDE cases fewer, times the tabulated
    exponential of the entropy's rise, times exp(STRIDE · slope).
    """
    (slope, intercept), entropy, rises, table = line, entropies[0], entropies[1], work.table
    start = intercept + slope * low
    ends = max(entropy[np.uintp(low)], entropy[np.uintp(high)] + slope * (high - low))  # the LLR is convex
    if high - low >= _LONGEST or abs(slope) > 27 or ends + start > LARGEST_EXPONENT:
        return False
    ratios = exp(add(multiply_add(segment(work.ramp, 0), slope, start), segment(entropy, low)))
    store(table, 0, ratios)
    factor = exp(STRIDE * slope)
    for step in range(1, (high - low) // STRIDE + 1):
        ratios = multiply_add(
            multiply_add(segment(rises, low + STRIDE * (step - 1)), factor, 0.0), ratios, 0.0
        )
        store(table, step, ratios)

    # The counts that do not qualify lie together, around the expected count.
    expected = size * (total / model.size)
    for direction in (-1, 1):
        count = min(max(int(expected) + (direction > 0), low), high)
        while low <= count <= high and not qualifies(float(count), expected, size, total, model):
            table[np.uintp(count - low)] = 1.0
            count += direction
    return True


@helper
def _ratios(
    counts: Ints,
    n: int,
    size: float,
    offset: float,
    scale: float,
    totals: Floats,
    shift: Floats,
    model: Likelihood,
    out: Floats,
) -> None:
    """Write exp(LLR - shift) of one window for the first `n` counts."""
    share = size / model.size
    for lane in range(n):
        count, expected = float(counts[lane]), offset + share * totals[lane]
        llr = model.llr(count, expected, size, totals[lane])
        x = (scale * llr if qualifies(count, expected, size, totals[lane], model) else 0.0) - shift[lane]
        ratio = exp(max(x, -700.0))
        out[lane] = _OVERFLOW if x > LARGEST_EXPONENT else ratio
