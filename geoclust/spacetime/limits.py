"""Refuse a scan that cannot fit in memory, or would take many hours, before it starts."""

import math

import numpy as np

from .._checks import InputError
from .._memory import installed_memory
from .._messages import arg
from ..kernels.layout import LANES
from ..windows.family import Family
from ..windows.rounded import Circles
from .draws import count_type

MOST_PERIODS = 5_000_000
MOST_CYLINDERS = 200_000_000_000
_FEWER_PERIODS = f"Lengthen {arg('interval')}, or lower {arg('max_duration')}"


def require_few_periods(n_intervals: int, shortest: int, longest: int, prospective: bool) -> None:
    """Count the periods without listing them."""
    n = (longest - shortest + 1) * (1 if prospective else n_intervals + 1 - (longest + shortest) / 2)
    if n > MOST_PERIODS:
        raise InputError(
            f"The study has {n_intervals:,} intervals and {n:,.0f} periods, and the limit is "
            f"{MOST_PERIODS:,} periods. {_FEWER_PERIODS}; or check {arg('start')} and {arg('end')}."
        )


def fewest_windows(family: Family) -> float:
    """Guess low at the number of windows, where no radius limits them and they take long to build."""
    if not isinstance(family, Circles) or family.max_radius < math.inf:
        return 0
    return 0.5 * len(family.shapes) * family.max_population * len(family.sizes) ** 2


def require_few_cylinders(n_windows: float, n_periods: int) -> None:
    """Limit the time that a scan takes."""
    if n_windows * n_periods > MOST_CYLINDERS:
        raise InputError(
            f"The scan has some {n_windows * n_periods:.1g} cylinders, and the limit is "
            f"{MOST_CYLINDERS:.0g}. {_FEWER_PERIODS}; or set or lower {arg('max_radius')}."
        )


def affordable_workers(workers: int, n_cells: int, depth: int, total: float, shuffled: bool) -> int:
    """Return how many batches of replicates fit in memory at once, up to `workers`."""
    shared = 48 * n_cells * depth + 48 * total * shuffled
    batch = 1.5 * n_cells * depth * LANES * np.dtype(count_type(total)).itemsize
    installed = installed_memory()
    if shared + batch > 0.6 * installed:
        raise InputError(
            f"{n_cells:,} places over {depth:,} intervals need {(shared + batch) / 1e9:,.1f} GB; this "
            f"machine has {installed / 1e9:,.1f} GB. Lengthen {arg('interval')}, or merge places; or, in a "
            f"prospective scan, lower {arg('max_duration')}."
        )
    return max(1, min(workers, int((0.6 * installed - shared) / batch)))
