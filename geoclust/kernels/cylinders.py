"""The kernels for cylinders in NumPy, and their arguments. A cylinder is a window times a period.

Time runs backwards here: interval 0 is the study's last. So a prospective scan needs only the first few.
"""

import importlib
import sys
from types import ModuleType
from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats, Ints
from . import backend
from .formulas import random_word
from .layout import Likelihood
from .plain import llr_of

_STEP = 2**16  # cylinders scored at a time


class Bases(NamedTuple):
    """Nested windows, one chain a row, as in `Chains`."""

    order: Ints
    lengths: Ints
    ends: Bools
    scale: float


class Periods(NamedTuple):
    """Runs of intervals, from `near` up to but without `far`, sorted by the first and then the second."""

    near: Ints
    far: Ints
    totals: Floats  # the cases with which a cylinder is compared: the study's, or else its period's
    wholes: Floats  # and their size


class Scores(NamedTuple):
    """The LLRs of some chains' cylinders, summed up in two ways."""

    tops: Floats  # each window's largest
    ratios: Floats  # its mean likelihood ratio, divided by the largest
    best: Floats  # for each chain and period, the largest
    columns: Ints  # and the first window that reaches it


def cylinder_backend() -> ModuleType:
    """Return this module, or its compiled twin."""
    if backend().NAME == "numpy":
        return sys.modules[__name__]
    return importlib.import_module(".compiled.cylinders", __package__)


def period_llr(observed: Floats, size: Floats, periods: Periods, model: Likelihood) -> Floats:
    """Return the LLRs of windows, from cases and sizes that are summed back along the last axis."""
    observed, size = (sums[..., periods.far] - sums[..., periods.near] for sums in (observed, size))
    by_period = model._replace(size=periods.wholes)  # type: ignore[arg-type]
    return llr_of(observed, size, np.zeros(1), periods.totals, by_period)


def score_cylinders(
    bases: Bases, cases: Floats, sizes: Floats, periods: Periods, model: Likelihood, scores: Scores
) -> None:
    """Fill in `scores`, which start as zeros. `cases` and `sizes` are each cell's, summed back."""
    step = max(1, _STEP // len(periods.near))
    for i, (order, length) in enumerate(zip(bases.order, bases.lengths, strict=True)):
        observed, size = (values[order[:length]].cumsum(axis=0) for values in (cases, sizes))
        windows = np.flatnonzero(bases.ends[i, :length])
        for start in range(0, len(windows), step):
            columns = windows[start : start + step]
            llr = bases.scale * period_llr(observed[columns], size[columns], periods, model)
            scores.tops[i, columns] = top = llr.max(axis=1)
            scores.ratios[i, columns] = np.exp(np.maximum(llr - top[:, None], -700)).mean(axis=1)
            best = llr.max(axis=0)
            tied = best - 1e-9 * np.maximum(best, 1)
            better = tied > scores.best[i]
            scores.best[i, better] = best[better]
            scores.columns[i, better] = columns[(llr >= tied).argmax(axis=0)[better]]


def deal_each(starts: Ints, totals: Ints, table: Ints, counts: Ints) -> None:
    """Do as `deal` does, with a total for each row of `counts`."""
    rows = np.repeat(np.arange(len(starts)), totals)
    counters = np.arange(len(rows)) - (np.cumsum(totals) - totals)[rows]
    words = random_word(counters.astype(np.uint64) + starts[rows]).view(np.int64)
    slot = (words >> 32) & (len(table) - 1)
    cut, alias = table.take(slot, axis=0).T
    cells = np.where(words & 0x7FFFFFFF < cut, slot, alias)
    counts += np.bincount(rows * counts.shape[1] + cells, minlength=counts.size).reshape(counts.shape)
