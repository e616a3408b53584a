"""Besag and Newell's test of the smallest circles with k cases."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import geopandas as gpd
import numpy as np

from ... import _text
from ..._checks import InputError, check_choice, fraction, whole_number
from ..._memory import require_room
from ..._messages import arg
from ..._threads import checkpoint
from ..._types import Centers, Column, Floats, Ints, Missing, Pool, Progress, Seed
from ...kernels.layout import LANES
from ...results.recording import recorded
from ...simulation.engine import MonteCarlo
from ...study.data import Data, Expectation
from ...study.inputs import Inputs
from ...windows.nearest import Nearest, nearest_in
from .circles import LocalTestResult
from .tails import LocalTest, Tails
from .testing import NULLS, Local

_ENTRIES = 2**19  # counts that are gathered at a time


@recorded
def besag_newell(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    k: int,
    around: Literal["cells", "cases"] = "cells",
    alpha: float = 0.05,
    local_test: LocalTest | None = None,
    centers: Centers | None = None,
    rescale: bool = True,
    missing: Missing = "raise",
    null: str | None = None,
    n_simulations: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> LocalTestResult:
    """Around each cell, take the smallest circle with `k` cases, and test whether it expects too few.

    Parameters
    ----------
    k : int
        The size of cluster to look for, in cases.
    around : {"cells", "cases"}
        With "cases", as Besag and Newell had it, a circle grows around each case until it holds `k` others,
        and the statistic counts the cases whose circle is significant.
    alpha : float
        The unadjusted p-value up to which a circle counts.
    local_test : callable, optional
        Your own test in place of P(X ≥ k). It gets three arrays with an entry for each circle: ``observed``,
        ``expected``, and the ``total`` on the circle's map. It returns their p-values.
    null : {"poisson", "multinomial", "negative_binomial"}, optional
        The model of a circle's count, and of the simulated maps. "poisson" by default.
    gdf, cases
        These and the other arguments are as in `chi_square_test` and `scan`.

    Returns
    -------
    LocalTestResult
        A cell's ``pvalue``, ``p_adj``, ``n_cells`` and ``radius`` are those of the circle around it. Around
        cases, a cell without any has p-values of 1, and NaN for the other two.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> gc.besag_newell(counties, "cases", population="population", k=20, rng=1).pvalue < 0.05
    True
    """
    inputs = Inputs(gdf, cases, population, expected, centers=centers, rescale=rescale, missing=missing)
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    data = Data.read(
        besag_newell, inputs, run, null, NULLS, k=k, around=around, alpha=alpha, local_test=local_test
    )
    k, alpha = whole_number("k", k, 1), fraction("alpha", alpha, 0.05)
    check_choice("around", around, ["cells", "cases"])
    own = int(around == "cases")  # the case at the centre, which is no evidence
    if own and (data.observed % 1).any():
        raise InputError(f"{arg('around', around)} needs whole numbers of cases. Leave it out.")
    if k + own > data.counts.total + 1e-9:
        raise InputError(
            f"{arg('k')} is {k:,}, but the map has only {_text.count(data.counts.total, 'case')}. Lower it."
        )
    local, region = Local.of(data, local_test), data.region
    width = min(region.n_cells, int((k + 4 * k**0.5) * region.n_cells / data.counts.total * 1.3) + 4)
    require_room(width * region.n_cells / 4, f"Lower {arg('k')}.")
    nearest = nearest_in(region)
    first = list(_chains(nearest, np.arange(region.n_cells), width))
    circles = _Circles(nearest, first, local.expectation, local.model, k, own, alpha)

    p, n_cells, radius, observed, mean = circles.measure(local.observed[None], describe=True)[:, :, 0]
    tested = replace(circles, expectation=local.fitted)
    fitted_p = tested.measure(local.observed[None])[0, :, 0]
    radius_in_metres, found = radius * (region.space.metres or 1), np.flatnonzero(p <= alpha)
    shapes = region.tiling.discs(region.tiling.positions[found], radius[found])
    for i in np.flatnonzero(radius[found] == 0):  # a circle of one cell is drawn as that cell
        shapes[i] = region.dissolve(found[i : i + 1])
    columns = {
        "n_cells": n_cells.astype(np.int64),
        "observed": observed,
        "expected": mean,
        "pvalue": p,
        "p_adj": fitted_p,
        "radius": radius_in_metres,
    }
    table = {name: values[found] for name, values in columns.items()} | {"center": region.names(found).array}
    significant = gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(shapes, crs=region.crs))
    has_circle = local.observed >= own
    remark = f" That counts one for each case; the list has one for each area, {len(found):,} in all."
    return local.result(
        "Besag and Newell's test",
        tested,
        p,
        fitted_p,
        significant,
        remark if own else "",
        n_cells=np.where(has_circle, n_cells, np.nan),
        radius=np.where(has_circle, radius_in_metres, np.nan),
    )


Chain = tuple[Ints, Ints, Floats, Ints]  # centres; their neighbours, distances, and where each tie ends


def _chains(nearest: Nearest, centres: Ints, width: int) -> Iterator[Chain]:
    """Yield each centre's `width` nearest cells. A tie that may go on beyond them ends at `width`."""
    for group in np.array_split(centres, min(len(centres), 1 + len(centres) * width * LANES // _ENTRIES)):
        order, radii = nearest.find(group, width)
        ends = np.append(nearest.gaps(radii), np.full((len(group), 1), width == nearest.n_cells), axis=1)
        last = np.minimum.accumulate(np.where(ends, np.arange(width), width)[:, ::-1], axis=1)[:, ::-1]
        yield group, order, radii, last.astype(np.int32)


@dataclass(frozen=True)
class _Circles:
    nearest: Nearest
    first: list[Chain]
    expectation: Expectation
    model: str | LocalTest
    k: int
    own: int  # cases at the centre that do not count: 1 around cases, 0 around cells
    alpha: float

    def __call__(self, counts: Ints) -> Floats:
        p = self.measure(counts)[0]
        significant = (p <= self.alpha) * (counts.T if self.own else 1)  # one for each cell, or each case
        return np.column_stack([significant.sum(axis=0), p.min(axis=0)])

    def measure(self, counts: Floats | Ints, describe: bool = False) -> Floats:
        """Return the p-value and, if asked, n_cells, radius, observed and expected: each cells x maps."""
        tails, by_cell = Tails.fit(self.model, self.expectation, counts), np.ascontiguousarray(counts.T)
        found = np.ones((5 if describe else 1, *by_cell.shape))
        tails = replace(tails, total=tails.total - self.own)
        wanted = (tails.total >= self.k - 1e-9) & (by_cell >= self.own)  # with fewer cases, p stays 1
        chains: Iterable[Chain] = self.first
        width = self.first[0][1].shape[1]
        while True:
            for centres, order, radii, last in chains:
                checkpoint()
                running = by_cell[order].cumsum(axis=1, dtype=by_cell.dtype)
                reached = (running < self.k + self.own - 1e-9).sum(axis=1)
                if width == len(by_cell):  # whatever rounding says
                    reached = np.minimum(reached, width - 1)
                ends = np.take_along_axis(
                    np.append(last, np.full((len(last), 1), width), axis=1), reached, axis=1
                )
                row, lane = np.nonzero((ends < width) & wanted[centres])
                end, expected = ends[row, lane], self.expectation.values[order]
                observed, mean = running[row, end, lane].astype(float), expected.cumsum(axis=1)[row, end]
                tested = observed - self.own if callable(self.model) else np.full(len(row), float(self.k))
                p = tails(lane, tested, mean, (expected**2).cumsum(axis=1)[row, end])
                found[:, centres[row], lane] = (
                    [p, end + 1, radii[row, end], observed, mean] if describe else [p]
                )
                wanted[centres[row], lane] = False
            if not wanted.any():
                return found
            width = min(2 * width, len(by_cell))
            chains = _chains(self.nearest, np.flatnonzero(wanted.any(axis=1)), width)
