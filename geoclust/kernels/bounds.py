"""How far a window's count must be from its expectation before it can beat a replicate's best score.

Only each replicate's largest score matters, so a window that fails this cheap test needs no logarithm.

Take a window with the share e of the map, and let d = |O - E|. The Poisson and Bernoulli LLRs are sums over
the cells of a table: cases or controls, inside or outside. A cell that expects R departs from that by ±d,
and adds R h(±d / R), with h(x) = (1 + x) ln(1 + x) - x. Now

    h(x) ≤ x² / 2         for a count that rises, x ≥ 0;
    h(x) ≤ x² / (2 c²)    for one that falls, -1 ≤ x < 0, with c = max(0.707, 1 - 0.21 |x|).

Over the table Σ 1 / R = 1 / (e (1 - e) S), where S is the model's `variance`. So LLR > L needs

    d > c √(e (1 - e)) · √(2 L S).

The first factor depends on the window alone, and is its `spread`. The second depends on the replicate alone,
and is its `reach`. The bound is strict: a window that it skips cannot hold the maximum.

Like `formulas`, these functions take numbers or arrays alike.
"""

import numpy as np

from .._types import Numeric
from .layout import Likelihood, Score


def reach(best: Numeric, penalty: float, total: Numeric, model: Likelihood, score: Score) -> Numeric:
    """Return √(2 L S), where L is a lower bound on the LLR that scores above `best` under this penalty.

    LASS scores y = -ln P(χ²₁ > 2 LLR) less the penalty, and 2 LLR ≥ 2 y - ln(1 + π y). The exact value is
    concave in the penalty, so a straight line between the reaches at two penalties is a bound as well.
    """
    needed = np.maximum(best + penalty, 0.0)
    twice_llr = 2 * needed - np.log1p(np.pi * needed) if score.adjusted else 2 * needed
    return np.sqrt(np.maximum(twice_llr, 0.0) * model.variance(total)) * (1 - 1e-5)


def spread(share: Numeric, rest: Numeric, utmost: Numeric, cases: Numeric, controls: Numeric) -> Numeric:
    """Return c √(e (1 - e)) of a high window, for e = `share` = 1 - `rest` and any reach up to `utmost`.

    `cases` and `controls` are the model's `fewest`; for a low window, swap them. Single precision will do.
    """
    deviation = np.sqrt(share * rest)
    # The smallest R whose count falls: the cases outside, or the controls inside.
    smallest = np.minimum(rest * cases, share * controls)
    x = deviation * utmost / np.maximum(smallest, np.float32(1e-20))
    return deviation * np.maximum(np.float32(0.707), np.float32(1) - np.float32(0.21) * x)
