"""The LLRs of the observed cylinders, reduced as they are computed: they are too many to keep."""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from .._threads import checkpoint
from .._types import Bools, Floats, Ints
from ..kernels import backend
from ..kernels.cylinders import Bases, Periods, Scores, cylinder_backend
from ..simulation.engine import MonteCarlo
from ..simulation.pvalues import rounding
from ..windows.blocks import WindowSet
from .study import Study

_PIECE = 2**24  # cylinders scored between two chances to cancel
_SHARES = 8  # of the work, fixed so that the threads do not even change rounding


class Candidates(NamedTuple):
    """Cylinders that may be reported."""

    llr: Floats
    block: Ints
    row: Ints
    column: Ints
    period: Ints
    group: Ints  # the centre, or a zone's own number
    radius: Floats


@dataclass(frozen=True)
class Evidence:
    """What some or all of the cylinders say about each cell."""

    local: Floats  # the largest LLR; -inf if no window holds the cell
    prior: Floats
    mass: Floats  # Σ w LR / exp(scale); the last entry is the sum over all cylinders
    scale: float
    candidates: list[Candidates]

    def __add__(self, other: "Evidence") -> "Evidence":
        scale = max(self.scale, other.scale)
        mass = self.mass * np.exp(self.scale - scale) + other.mass * np.exp(other.scale - scale)
        local, prior = np.maximum(self.local, other.local), self.prior + other.prior
        return Evidence(local, prior, mass, scale, self.candidates + other.candidates)

    @property
    def posterior(self) -> Floats:
        """Each cell's probability of lying in the cluster, if there is exactly one."""
        return np.minimum(self.mass[:-1] / self.mass[-1], 1)


def gather(study: Study, windows: WindowSet, run: MonteCarlo) -> Evidence:
    """Score every cylinder."""
    cases, sizes = study.summed_back(study.observed), study.summed_back(study.size)
    n_periods, pieces = len(study.periods.near), []
    for b in range(len(windows.blocks)):
        height, width = windows.outline(b).order.shape
        step = max(1, _PIECE // (n_periods * max(width, 16)))
        pieces += [(b, slice(first, first + step)) for first in range(0, height, step)]
    n_shares = min(_SHARES, len(pieces))

    def score(b: int, rows: slice) -> Evidence:
        checkpoint(n_shares / len(pieces))
        block, weights = windows.blocks[b], windows.weights[b][rows]
        bases = Bases(block.order[rows], block.lengths[rows], block.ends[rows], block.scale)
        shape, by_period = bases.order.shape, (len(bases.order), n_periods)
        scores = Scores(np.zeros(shape), np.zeros(shape), np.zeros(by_period), np.zeros(by_period, np.intp))
        cylinder_backend().score_cylinders(bases, cases, sizes, study.periods, study.likelihood, scores)

        scale = float(scores.tops.max(where=weights > 0, initial=0))
        masses = weights * scores.ratios * np.exp(np.minimum(scores.tops - scale, 0))
        local, prior, mass = np.full(len(cases), -np.inf), np.zeros(len(cases)), np.zeros(len(cases))
        backend().max_by_cell(bases.order, np.where(bases.ends, scores.tops, -np.inf), local)
        backend().add_by_cell(bases.order, weights, prior)
        backend().add_by_cell(bases.order, masses, mass)

        row, period = np.nonzero(_contenders(scores.best, study.periods))
        llr, column, row = scores.best[row, period], scores.columns[row, period], row + rows.start
        radius = study.family.radii(block, row, column)
        found = Candidates(llr, np.full(len(row), b), row, column, period, block.groups[row], radius)
        return Evidence(local, prior, np.append(mass, masses.sum()), scale, [found])

    def share(number: int) -> Evidence:
        return reduce(Evidence.__add__, (score(*piece) for piece in pieces[number::n_shares]))

    return reduce(Evidence.__add__, run.map(share, n_shares))


def _contenders(best: Floats, periods: Periods) -> Bools:
    """Tell which periods a chain could offer as a cluster.

    A period that holds a better one never can: whatever rules out the better one rules it out as well.
    """
    if periods.near[-1] == 0:  # all of them overlap
        return (best > 0) & (best + rounding(best) >= best.max(axis=1, keepdims=True))
    lengths, kept = periods.far - periods.near, np.zeros(best.shape, bool)
    by_length = np.split(
        np.argsort(lengths, kind="stable"), np.cumsum(np.bincount(lengths - lengths.min()))[:-1]
    )
    inner = np.zeros((len(best), len(by_length[0])))
    for alike in by_length:
        own = best[:, alike]
        kept[:, alike] = (own > 0) & (own + rounding(own) >= inner)
        inner = np.maximum(inner, own)
        inner = np.maximum(inner[:, :-1], inner[:, 1:])
    return kept
