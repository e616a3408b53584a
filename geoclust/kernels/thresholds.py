"""How many cases above its expectation a cylinder can hold, and still not beat a given LLR.

The LLR is jointly convex in a cylinder's count and its size. So the counts that stay at or below a level
lie under a concave curve in the size, and any chord of that curve lies under it too. A count that does not
exceed a chord therefore needs no logarithm. Unlike a normal bound, this stays tight where far less than
one case is expected.
"""

from typing import NamedTuple

import numpy as np

from .._types import Floats, Ints
from .cylinders import Bases
from .layout import LANES, Likelihood
from .plain import llr_of, running_counts

LEVELS_PER_UNIT = 4  # of LLR
N_LEVELS = 96
KNOTS_PER_OCTAVE = 4  # so that a float's exponent and first two bits number the knot below it
N_OCTAVES = 30


class Thresholds(NamedTuple):
    """The curve for each level, at sizes from 0 to that of the largest cylinder."""

    knots: Floats
    excess: Floats  # levels x knots; it never falls as the size grows
    rate: float  # expected cases for a unit of size


def tabulate(model: Likelihood, total: float, largest: float, of_subjects: bool) -> Thresholds:
    """Find the curves by bisection, from below. With `of_subjects`, no count exceeds its size."""
    steps = 1 + np.arange(KNOTS_PER_OCTAVE) / KNOTS_PER_OCTAVE
    knots = largest * np.append(np.outer(2.0 ** np.arange(-N_OCTAVES, 0), steps), 1)
    rate, levels = total / model.size, np.arange(N_LEVELS)[:, None] / LEVELS_PER_UNIT
    expected = knots * rate
    room = (np.minimum(knots, total) if of_subjects else total) - expected
    low, high = (
        np.zeros((N_LEVELS, len(knots))),
        np.minimum(room, 2 * levels + np.sqrt(2 * levels * expected)),
    )
    for _ in range(14):
        middle = (low + high) / 2
        with np.errstate(divide="ignore", invalid="ignore"):
            under = model.llr(expected + middle, expected, knots, total) <= levels
        low, high = np.where(under, middle, low), np.where(under, high, middle)
    excess = np.minimum.accumulate(low[:, ::-1], axis=1)[:, ::-1] * (1 - 1e-6)
    return Thresholds(np.append(0, knots), np.pad(excess, [(0, 0), (1, 0)]), rate)


def raise_high(
    bases: Bases,
    counts: Ints,
    sizes: Floats,
    total: float,
    model: Likelihood,
    table: Thresholds,
    best: Floats,
) -> None:
    """Raise each replicate's `best` LLR by the high windows of one map, in NumPy."""
    start, width = 0, bases.order.shape[1]
    while start < len(bases.order):
        # Small first steps, as nothing can be skipped until every replicate has a score.
        rows = slice(start, start + max(1, (4096 if best.all() else 512) // width))
        order, ends, start = bases.order[rows], bases.ends[rows].ravel(), rows.stop
        running = running_counts(counts, order).reshape(-1, LANES)
        size = sizes.take(order).cumsum(axis=1).ravel()
        level = int(min(best.min() / bases.scale * LEVELS_PER_UNIT, N_LEVELS - 1))
        limit = size * table.rate + np.interp(size, table.knots, table.excess[level])
        largest = np.iinfo(counts.dtype).max
        limit = np.where(ends, np.clip(limit, model.min_cases - 1, largest), largest).astype(counts.dtype)
        window, lane = np.divmod(np.flatnonzero(running > limit[:, None]), LANES)
        llr = bases.scale * llr_of(
            running[window, lane].astype(float), size[window], np.zeros(1), total, model
        )
        higher = llr > best[lane]
        np.maximum.at(best, lane[higher], llr[higher])
