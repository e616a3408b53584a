"""Weighted sums of likelihood ratios in each replicate. These need the score of every window."""

import math

import numpy as np

from ..._arrays import Floats, Ints
from ..formulas import LARGEST_EXPONENT, TINY, qualifies
from ..layout import BASELINE, BERNOULLI, LANES, Chains, Model
from .elementary import exp, log
from .jit import kernel


@kernel
def add_weighted_ratios(
    chains: Chains,
    weights: Floats,
    counts: Ints,
    totals: Floats,
    entropies: Floats,
    shift: Floats,
    model: Model,
    sums: Floats,
) -> None:
    """Add w exp(LLR - shift) of each window to the `sums` of the cells that it holds."""
    per_case, per_control = np.empty(LANES), np.empty(LANES)
    for lane in range(LANES):
        per_case[lane] = 1 / max(totals[lane], TINY)
        per_control[lane] = 1 / max(model.size - totals[lane], TINY)
    observed, llr, tails = np.empty(LANES, np.int32), np.empty(LANES), np.empty(LANES)

    for i in range(len(chains.order)):
        order, offsets = chains.order[i], chains.offset[i % len(chains.offset)]
        for lane in range(LANES):
            observed[lane], tails[lane] = 0, 0.0
        for j in range(chains.lengths[i]):
            cell = order[j]
            for lane in range(LANES):
                observed[lane] += counts[cell, lane]

        # Backwards, so that `tails` always sums the windows that hold the current cell
        for j in range(chains.lengths[i] - 1, -1, -1):
            weight = weights[i, j]
            if weight > 0:
                size, offset = chains.size[i, j], offsets[j]
                rest, share = model.size - size, size / model.size
                inside, outside = model.size / max(size, TINY), model.size / max(rest, TINY)
                slope = intercept = 0.0
                if model.kind == BASELINE:
                    factor = 0.5 * (inside + outside) / model.size
                    for lane in range(LANES):
                        llr[lane] = factor * (observed[lane] - offset - share * totals[lane]) ** 2
                elif len(entropies):  # what the table leaves is a straight line in the count
                    slope, intercept = math.log(inside / outside), totals[0] * math.log(outside)
                    for lane in range(LANES):
                        llr[lane] = entropies[np.uint32(observed[lane])]
                else:
                    for lane in range(LANES):
                        a, b, scale = observed[lane], totals[lane] - observed[lane], per_case[lane]
                        llr[lane] = a * log(a * scale * inside) + b * log(b * scale * outside)
                if model.kind == BERNOULLI:
                    for lane in range(LANES):
                        c, d = size - observed[lane], rest - totals[lane] + observed[lane]
                        scale = per_control[lane]
                        llr[lane] += c * log(c * scale * inside) + d * log(d * scale * outside)
                for lane in range(LANES):
                    count = float(observed[lane])
                    counted = qualifies(count, offset + share * totals[lane], size, model)
                    x = (llr[lane] + slope * count + intercept if counted else 0.0) - shift[lane]
                    term = weight * exp(max(x, -700.0))
                    tails[lane] += np.inf if x > LARGEST_EXPONENT else term
            cell = order[j]
            for lane in range(LANES):
                sums[cell, lane] += tails[lane]
            for lane in range(LANES):
                observed[lane] -= counts[cell, lane]

        for lane in range(LANES):
            sums[-1, lane] += tails[lane]
