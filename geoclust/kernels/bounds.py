"""How far a count must be from its expectation before the window can beat a replicate's best score.

A window with a share e of the map has the variance e (1 - e) S, where S is the map's `variance`. Its LLR is
near z² / 2 when its count is z standard deviations away. That overstates every term O ln(O / E) whose count
rises. A term whose count falls, from an expectation called the room, is understated by a factor that grows
to 2 as the room is used up, and `safe_spread` makes up for it. So a window that these bounds skip cannot hold
the maximum, and no replicate needs redoing.

Like `formulas`, these take numbers or arrays alike.
"""

from typing import Any

import numpy as np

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


def fewest(least_total: float, most_total: float, model: Model) -> tuple[Any, Any]:
    """Return the fewest cases, and the fewest controls, in any replicate: plenty where they set no limit."""
    plenty = 1e30
    cases = plenty if model.kind == BASELINE else least_total
    return np.float32(cases), np.float32(model.size - most_total if model.kind == BERNOULLI else plenty)


def safe_spread(share: Any, rest: Any, utmost: Any, cases: Any, controls: Any, model: Model) -> Any:
    """Return a factor that turns any reach up to `utmost` into a lower bound on |observed - expected|.

    It is the standard deviation √(e (1 - e)), lessened for the terms that fall. Single precision will do.
    """
    spread = np.sqrt(share * rest)
    above, below = np.minimum(rest * cases, share * controls), np.minimum(share * cases, rest * controls)
    room = np.minimum(above if model.high else below, below if model.low else above)
    used = spread * utmost / np.maximum(room, np.float32(1e-20))
    return spread * np.maximum(np.float32(0.707), np.float32(1) - np.float32(0.21) * used)
