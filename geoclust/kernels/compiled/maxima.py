"""The largest score in each replicate, with few logarithms.

A window passes three tests, each rarer and dearer than the last: its counts against limits that hold for all
replicates, then each count against its own replicate's limit, and only then the score itself.
"""

import math

import numpy as np

from ..._arrays import Floats, Ints
from ..bounds import fewest, least_excess, reach, room
from ..formulas import LARGEST_EXPONENT, TINY, expected_cases, log_likelihood_ratio, qualifies
from ..layout import LANES, Chains, Model, Score
from .jit import helper, kernel
from .vectors import add, any_above, any_at_most, load, store


@helper
def _surprise(llr: float) -> float:
    if llr < LARGEST_EXPONENT:
        return -math.log(math.erfc(math.sqrt(llr)))
    x = 1 / (2 * llr)  # the asymptotic series, as erfc would underflow
    return llr + 0.5 * math.log(math.pi * llr) - math.log(1 - x * (1 - 3 * x * (1 - 5 * x)))


@kernel
def raise_maxima(
    chains: Chains, columns: int, counts: Ints, totals: Floats, model: Model, score: Score, best: Floats
) -> None:
    """Raise each replicate's `best` score by the windows in the first `columns` of the chains."""
    cases, controls = fewest(totals, model)
    least_total, most_total = totals.min(), totals.max()
    largest = float(np.iinfo(counts.dtype).max)
    per_size = 1 / model.size
    per_penalty = 1 / max(score.most_penalty - score.least_penalty, TINY)

    # Each replicate's reach at the least and at the most penalty
    near, far = np.empty(LANES), np.empty(LANES)
    for lane in range(LANES):
        near[lane] = reach(best[lane], score.least_penalty, totals[lane], model, score)
        far[lane] = reach(best[lane], score.most_penalty, totals[lane], model, score)
    nearest = farthest = 0.0
    changed = True

    upper, lower = np.empty(columns, np.int32), np.empty(columns, np.int32)
    observed = np.empty(LANES, counts.dtype)
    passed = np.empty(LANES, np.bool_)
    words = passed.view(np.uint64)

    for i in range(len(chains.order)):
        order, ends, size = chains.order[i], chains.ends[i], chains.size[i]
        offset, penalty = chains.offset[i % len(chains.offset)], chains.penalty[i % len(chains.penalty)]
        length = min(chains.lengths[i], columns)
        if changed:
            nearest, farthest, changed = near[0], far[0], False
            for lane in range(LANES):
                nearest, farthest = min(nearest, near[lane]), min(farthest, far[lane])

        for j in range(length):
            share = min(size[j] * per_size, 1.0)
            along = (penalty[j] - score.least_penalty) * per_penalty
            distance = math.sqrt(share * (1 - share)) * (nearest + along * (farthest - nearest))
            if model.high:
                limit = offset[j] + share * least_total + least_excess(distance, room(share, cases, controls))
                limit = min(max(np.floor(limit), model.min_cases - 1.0), largest)
                upper[j] = np.int32(limit if ends[j] else largest)
            if model.low:
                limit = offset[j] + share * most_total - least_excess(distance, room(share, controls, cases))
                limit = min(max(np.ceil(limit) - 1, -1.0), largest)
                lower[j] = np.int32(limit if ends[j] else -1.0)

        running = load(counts, order[0])
        for j in range(length):
            if j:
                running = add(running, load(counts, order[j]))
            high = model.high and any_above(running, upper[j])
            low = model.low and any_at_most(running, lower[j])
            if not (high or low):
                continue

            store(observed, running)
            share = min(size[j] * per_size, 1.0)
            spread = math.sqrt(share * (1 - share))
            along = (penalty[j] - score.least_penalty) * per_penalty
            room_above, room_below = room(share, cases, controls), room(share, controls, cases)
            here, found = offset[j], False
            for lane in range(LANES):
                excess = observed[lane] - (here + share * totals[lane])
                distance = spread * (near[lane] + along * (far[lane] - near[lane]))
                above = (excess > least_excess(distance, room_above)) & (observed[lane] >= model.min_cases)
                passed[lane] = (high & above) | (low & (-excess > least_excess(distance, room_below)))
                found |= passed[lane]
            if not found:
                continue

            for word in range(LANES // 8):
                for lane in range(8 * word, 8 * word + (8 if words[word] else 0)):
                    if not passed[lane]:
                        continue
                    count, total = float(observed[lane]), totals[lane]
                    expected = expected_cases(size[j], here, total, model)
                    if not qualifies(count, expected, size[j], model):
                        continue
                    value = log_likelihood_ratio(count, expected, size[j], total, model)
                    if score.adjusted:
                        value = _surprise(value) - penalty[j]
                    if value > best[lane]:
                        best[lane], changed = value, True
                        near[lane] = reach(value, score.least_penalty, total, model, score)
                        far[lane] = reach(value, score.most_penalty, total, model, score)
