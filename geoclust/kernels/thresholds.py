"""How many cases above its expectation a cylinder can hold, and still not beat a given LLR.

The LLR is jointly convex in a cylinder's count and its size. So the counts that stay at or below a level
lie under a concave curve in the size, and any chord of that curve lies under it too. A count that does not
exceed a chord therefore needs no logarithm. Unlike a normal bound, this stays tight where far less than
one case is expected.
"""

from typing import NamedTuple

import numpy as np

from .._types import Floats
from .layout import Likelihood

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
