"""Find values that stand for "unknown" among measurements, such as the US Census's -666666666.

One such value flattens a covariate's effect, or makes a cluster. Real data have outliers too, so a value
is suspect only if it is written like a code and also does not fit in with the others.
"""

import re

import numpy as np

from .._checks import warn
from .._messages import arg
from .._types import Floats, Ints

# 99, 999.9, 9998, -666666666; and the limits of 8-, 16- and 32-bit integers, which rasters use
_LIKE_A_CODE = re.compile(
    r"9|9+[78]?|([78])\1+|(\d)\2{3,}|9+\.9+|255|3276[78]|65535|214748364[78]|4294967295"
)


def warn_of_codes(values: Floats, name: str, harm: str) -> None:
    """Warn of values that seem to stand for "unknown"."""
    if codes := likely_codes(values):
        warn(
            f"{name} has {' and '.join(f'{code:.10g}' for code in codes[:5])} in "
            f"{np.isin(values, codes).sum():,} of its rows, unlike its other values. If that is a code for "
            f'"unknown", it {harm}: make those values empty (NaN), and pass {arg("missing", "drop")}.'
        )


def likely_codes(values: Floats) -> list[float]:
    """Return the distinct values that are probably no measurements."""
    distinct, counts = np.unique(values, return_counts=True)
    written = np.array([bool(_LIKE_A_CODE.fullmatch(f"{abs(v):.10g}")) for v in distinct.tolist()])
    written |= np.abs(distinct) > 1e30  # the largest float32
    negative = distinct < 0
    stray = negative & _negatives_are_codes(distinct, counts)
    rest = distinct[~written & ~stray]
    if len(rest) < 2:
        return []
    gap = np.maximum(distinct - rest[-1], rest[0] - distinct) / np.ptp(rest)
    # A short number looks like a code by chance more often, so it must lie further out.
    far = gap > np.select([np.abs(distinct) < 10, np.abs(distinct) < 99.5], [2.5, 1], 0.25)
    heaped = (np.abs(distinct) >= 999) & (counts >= 3) & (counts > 2 * counts[~written].max())
    return distinct[stray | (written & (far | heaped))].tolist()


def _negatives_are_codes(distinct: Floats, counts: Ints) -> bool:
    """Tell whether a few negative whole numbers stand beside values that are otherwise never negative."""
    below, above = distinct[distinct < 0], distinct[distinct >= 0]
    if not 0 < len(below) <= 4 or len(above) < 4 or (below % 1).any():
        return False
    if (above % 1).any():
        return bool(np.mean(above % 1 > 0) > 0.5) and len(above) >= 10
    if above[0] > 1:
        return bool(above[0] > np.diff(above).mean() and below[0] in (-1, -9))
    # Among whole numbers, -1 may just be the next one down, unless they pile up at 0 as counts do.
    piled = distinct[counts.argmax()] <= 1 and len(above) > 5
    return below.tolist() == [-1] and bool(piled or counts[0] > 3 * counts[1:3].max())
