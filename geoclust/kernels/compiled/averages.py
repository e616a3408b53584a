"""Weighted sums of likelihood ratios in each replicate. These need the score of every window."""

import numpy as np

from ..._types import Floats, Ints, Numeric
from ..formulas import LARGEST_EXPONENT, STRIDE, qualifies
from ..layout import LANES, Chains, Likelihood
from .elementary import exp
from .jit import helper, kernel
from .vectors import look_up

_OVERFLOW = 1e300  # stands for a ratio that is too large: unlike infinity, a weight of 0 cancels it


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
    alike = True  # whether a count has the same ratio in every replicate
    for lane in range(LANES):
        alike &= totals[lane] == totals[0] and shift[lane] == shift[0]
    observed, values = np.empty(LANES, np.int32), np.empty(LANES, np.int32)
    ratios, table, tails = np.empty(LANES), np.empty(8 * LANES), np.empty((len(weights), LANES))
    shared = (totals, entropies[0], shift)
    steady = alike and entropies.size > 0 and chains.scale == 1 and shift[0] == 0

    for i in range(len(chains.order)):
        order, offsets = chains.order[i], chains.offset[i % len(chains.offset)]
        for lane in range(LANES):
            observed[lane] = ratios[lane] = 0
            for k in range(len(weights)):
                tails[k, lane] = 0.0
        for j in range(chains.lengths[i]):
            cell = order[j]
            for lane in range(LANES):
                observed[lane] += counts[cell, lane]

        # Backwards, so that `tails` always sums the windows that hold the current cell
        for j in range(chains.lengths[i] - 1, -1, -1):
            if chains.ends[i, j]:
                size, offset = chains.size[i, j], offsets[j]
                low, high = _range(observed, offset + size / model.size * totals[0], model)
                tabulated = steady and _tabulate(low, high, size, totals[0], model, entropies, table)
                if not tabulated and alike and high - low < LANES // 2:
                    n = ((high - low) | 15) + 1
                    for lane in range(n):
                        values[lane] = min(low + lane, high)
                    _ratios(values, n, size, offset, chains.scale, model, shared, table)
                    tabulated = True
                if tabulated:
                    for lane in range(LANES):
                        values[lane] = min(max(observed[lane], low), high) - low
                    for lane in range(LANES):
                        ratios[lane] = look_up(table, values[lane])
                else:
                    _ratios(observed, LANES, size, offset, chains.scale, model, shared, ratios)
            cell = order[j]
            for k in range(len(weights)):
                weight = weights[k, i, j]
                for lane in range(LANES):
                    tails[k, lane] = tail = tails[k, lane] + weight * ratios[lane]
                    sums[k, cell, lane] += tail
            for lane in range(LANES):
                observed[lane] -= counts[cell, lane]

        for k in range(len(weights)):
            for lane in range(LANES):
                # No sum of ratios in range comes near this.
                sums[k, -1, lane] += np.inf if tails[k, lane] > 1e270 else tails[k, lane]


@helper
def _range(counts: Ints, expected: float, model: Likelihood) -> tuple[Numeric, Numeric]:
    """Return the least and the largest count. Of those on a side that is not looked for, one will do."""
    low = high = counts[0]
    for lane in range(LANES):
        low, high = min(low, counts[lane]), max(high, counts[lane])
    middle = np.int32(expected)
    return (
        np.int32(low if model.low else max(low, min(middle - 1, high))),
        np.int32(high if model.high else min(high, max(middle + 2, low))),
    )


@helper
def _tabulate(
    low: int, high: int, size: float, total: float, model: Likelihood, entropies: Floats, out: Floats
) -> bool:
    """Write the LR of each count from `low` to `high` with few exponentials, if that is safe."""
    rest, n, entropy, steps = model.size - size, high - low + 1, entropies[0, low:], entropies[1, low:]
    if n > len(out) or not 1e-12 * rest < size < 1e12 * rest:
        return False
    slope, intercept = model.line(size, total)
    start = intercept + slope * low
    if max(entropy[0], entropy[n - 1] + slope * (n - 1)) + start > LARGEST_EXPONENT:  # the LLR is convex
        return False
    for k in range(min(n, STRIDE)):
        out[k] = exp(entropy[k] + slope * k + start)
    factor = exp(STRIDE * slope)
    for k in range(n - STRIDE):
        out[k + STRIDE] = out[k] * (steps[k] * factor)

    # The counts that do not qualify lie together, around the expected count.
    expected = size / model.size * total
    for direction in (-1, 1):
        count = min(max(int(expected) + (direction > 0), low), high)
        while low <= count <= high and not qualifies(float(count), expected, size, total, model):
            out[count - low] = 1.0
            count += direction
    return True


@helper
def _ratios(
    counts: Ints,
    n: int,
    size: float,
    offset: float,
    scale: float,
    model: Likelihood,
    shared: tuple[Floats, Floats, Floats],
    out: Floats,
) -> None:
    """Write exp(LLR - shift) of one window for the first `n` counts."""
    (totals, entropies, shift), share = shared, size / model.size
    if len(entropies) and 1e-12 < share < 1 - 1e-12:
        slope, intercept = model.line(size, totals[0])
        for lane in range(n):
            out[lane] = look_up(entropies, counts[lane])
        for lane in range(n):
            out[lane] += slope * counts[lane] + intercept
    else:
        for lane in range(n):
            out[lane] = model.llr(float(counts[lane]), offset + share * totals[lane], size, totals[lane])
    for lane in range(n):
        counted = qualifies(float(counts[lane]), offset + share * totals[lane], size, totals[lane], model)
        x = (scale * out[lane] if counted else 0.0) - shift[lane]
        ratio = exp(max(x, -700.0))
        out[lane] = _OVERFLOW if x > LARGEST_EXPONENT else ratio
