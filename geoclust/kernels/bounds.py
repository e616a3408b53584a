"""How far a count must be from its expectation before the window can beat a replicate's best score.

A window with a share e of the map has the variance e (1 - e) S, where S is the map's `variance`. Its LLR is
near z² / 2 when its count is z standard deviations away. That overstates every term O ln(O / E) whose count
rises. A term whose count falls, from an expectation called the `room`, is understated by a factor that grows
to 2 as the room is used up, and `least_excess` allows for it. So a window that these bounds skip cannot hold
the maximum, and no replicate needs redoing.

Like `formulas`, these take numbers or arrays alike.
"""

from typing import Any

import numpy as np

from .formulas import TINY
from .layout import BASELINE, BERNOULLI, Model, Score


def variance(total: Any, model: Model) -> Any:
    """Return S for a replicate with `total` cases."""
    if model.kind == BASELINE:
        return model.size + 0 * total
    return total * (1 - total / model.size) if model.kind == BERNOULLI else total


def reach(best: Any, penalty: float, total: Any, model: Model, score: Score) -> Any:
    """Return a lower bound on z √S for a window with this penalty to score above `best`.

    The true value is concave in the penalty, so a straight line between two of these is a bound as well.
    """
    needed = np.maximum(best + penalty, 0.0)
    squared = 2 * needed - np.log1p(np.pi * needed) if score.adjusted else 2 * needed
    return np.sqrt(np.maximum(squared, 0.0) * variance(total, model)) * (1 - 1e-5)


def fewest(totals: Any, model: Model) -> tuple[float, float]:
    """Return the fewest cases, and the fewest controls, in any replicate: plenty where they set no limit."""
    plenty = 1e30
    cases = plenty if model.kind == BASELINE else totals.min()
    return cases, model.size - totals.max() if model.kind == BERNOULLI else plenty


def room(share: Any, rising: float, falling: float) -> Any:
    """Return the smaller of the expected counts that fall when the window gains one kind of subject."""
    return np.maximum(np.minimum((1 - share) * rising, share * falling), TINY)


def least_excess(distance: Any, room: Any) -> Any:
    """Return a lower bound on the excess of cases, given `distance`: z standard deviations."""
    return distance * np.maximum(0.707, 1 - 0.21 * distance / room)
