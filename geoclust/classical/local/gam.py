"""Openshaw's geographical analysis machine: circles of one size, on a grid."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np

from ..._checks import InputError, fraction, whole_number
from ..._memory import require_room
from ..._messages import arg
from ..._threads import checkpoint
from ..._types import Centers, Column, Distance, Floats, Ints, Missing, Pool, Progress, Seed
from ...region.places import read_points
from ...region.region import Region
from ...region.slips import check_reach
from ...region.ties import TIE
from ...results.recording import recorded
from ...simulation.engine import MonteCarlo
from ...study.data import Data, Expectation
from ...study.inputs import Inputs
from .circles import LocalTestResult
from .tails import LocalTest, Tails
from .testing import NULLS, Local

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MOST_STEPS = 100  # of the grid, along a radius
_ROWS = 4096  # circles that are tested at a time


@recorded
def openshaw_gam(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    radius: Distance,
    step: Distance | None = None,
    grid: gpd.GeoSeries | gpd.GeoDataFrame | None = None,
    alpha: float = 0.002,
    min_cases: int = 2,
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
    """Lay overlapping circles over the map, and mark each that holds too many cases.

    Parameters
    ----------
    radius : distance
        Of the circles.
    step : distance, optional
        Between their centres; a fifth of `radius` by default.
    grid : GeoSeries or GeoDataFrame of points, optional
        Your own centres, in place of `step`.
    alpha : float
        The unadjusted p-value, P(X ≥ O), up to which a circle counts.
    min_cases : int
        The fewest cases in a circle that counts.
    local_test, null
        These and all other arguments are as in `besag_newell`.

    Returns
    -------
    LocalTestResult
        A cell's ``pvalue`` and ``p_adj`` are those of the best circle that holds it, and 1 if none has
        `min_cases`. ``n_circles`` counts the marked circles that hold it.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> result = gc.openshaw_gam(counties, "cases", population="population", radius="10 mi", rng=1)
    >>> result.cells["pvalue"].idxmin()
    'Anson'
    """
    inputs = Inputs(gdf, cases, population, expected, centers=centers, rescale=rescale, missing=missing)
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    data = Data.read(
        openshaw_gam,
        inputs,
        run,
        null,
        NULLS,
        radius=radius,
        step=step,
        grid=grid,
        alpha=alpha,
        min_cases=min_cases,
        local_test=local_test,
    )
    alpha, min_cases = fraction("alpha", alpha, 0.002), whole_number("min_cases", min_cases, 0)
    local, region = Local.of(data, local_test), data.region
    length = region.space.length(radius, "radius")
    check_reach(region, length, "radius", reach=2)
    if grid is not None and step is not None:
        raise InputError(f"Give {arg('step', ...)} or {arg('grid', ...)}, not both.")
    if grid is None:
        positions = _grid(region, length, length / 5 if step is None else region.space.length(step, "step"))
    else:
        positions = read_points(region, grid, "grid")[0]
    holds = _memberships(region, positions, length)
    used = np.flatnonzero(holds @ local.expectation.values > 0)
    if not len(used):
        raise InputError(
            f"No circle holds a cell with people. Raise {arg('radius')}, or check the grid and its CRS."
        )

    # Neighbouring circles often hold the same cells, and are tested once.
    keys = holds[used].astype(np.uint64) @ np.random.SFC64(0).random_raw(region.n_cells)
    _, first, which, repeats = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    holds = holds[used[first]]
    circles = _Circles(holds, repeats, local.expectation, local.model, min_cases, alpha)
    tested = replace(circles, expectation=local.fitted)
    (p, by_cell), (fitted_p, fitted_by_cell) = circles.on_map(local.observed), tested.on_map(local.observed)

    found = np.flatnonzero(p[which] <= alpha)
    columns = {"n_cells": np.diff(holds.indptr).astype(np.int64), "observed": holds @ local.observed}
    columns |= {"expected": holds @ local.expectation.values, "pvalue": p, "p_adj": fitted_p}
    table = {name: values[which[found]] for name, values in columns.items()}
    table["radius"] = np.full(len(found), length * (region.space.metres or 1))
    discs = region.tiling.discs(positions[used[found]], np.full(len(found), length))
    significant = gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(discs, crs=region.crs))
    return local.result(
        "Openshaw's GAM",
        tested,
        by_cell,
        fitted_by_cell,
        significant,
        n_circles=holds.T @ (repeats * (p <= alpha)),
    )


def _grid(region: Region, radius: float, step: float) -> Floats:
    """Return the nodes near any cell, of a square grid through the south-west corner of the centres."""
    if radius > MOST_STEPS * step * (1 + TIE):
        raise InputError(
            f"{arg('step')} must be at least 1/{MOST_STEPS} of {arg('radius')}. "
            f"Raise {arg('step')}, or check its unit."
        )
    xy, n = region.tiling.flat, int(np.ceil(radius / step * (1.2 if region.space.spherical else 1))) + 1
    require_room(region.n_cells * (2 * n + 1) ** 2 / 2, f"Raise {arg('step')}.")
    corner, height = xy.min(axis=0), int(np.ptp(xy[:, 1]) / step) + 2 * n + 2
    if (np.ptp(xy[:, 0]) / step + 2 * n + 2) * height > 2**62:
        raise InputError(f"{arg('radius')} is tiny for this map. Check its unit.")
    column, row = (np.round((xy - corner) / step).astype(np.int64) + n).T
    offsets = (np.arange(-n, n + 1)[:, None] * height + np.arange(-n, n + 1)).ravel()
    nodes = np.unique(np.unique(column * height + row)[:, None] + offsets)
    return region.tiling.from_plane(corner + (np.column_stack(np.divmod(nodes, height)) - n) * step)


def _memberships(region: Region, positions: Floats, radius: float) -> "csr_matrix":
    """Return the sparse circles x cells matrix of ones."""
    from scipy.sparse import csr_matrix
    from scipy.spatial import cKDTree

    nodes, cells = cKDTree(region.space.embed(positions)), cKDTree(region.points)
    reach = region.space.straight(radius) * (1 + TIE)
    require_room(nodes.count_neighbors(cells, reach), f"Lower {arg('radius')}, or give a coarser grid.")
    pairs = nodes.sparse_distance_matrix(cells, reach, output_type="ndarray")
    return csr_matrix((np.ones(len(pairs)), (pairs["i"], pairs["j"])), shape=(len(positions), region.n_cells))


@dataclass(frozen=True)
class _Circles:
    holds: "csr_matrix"
    repeats: Ints
    expectation: Expectation
    model: str | LocalTest
    min_cases: int
    alpha: float

    def __call__(self, counts: Ints) -> Floats:
        number, smallest = np.zeros(len(counts)), np.ones(len(counts))
        for rows, p in self.pvalues(counts):
            number += self.repeats[rows] @ (p <= self.alpha)
            smallest = np.minimum(smallest, p.min(axis=0))
        return np.column_stack([number, smallest])

    def on_map(self, observed: Floats) -> tuple[Floats, Floats]:
        """Return each circle's p-value on one map, and each cell's smallest."""
        p, by_cell = (
            np.concatenate([p[:, 0] for _, p in self.pvalues(observed[None])]),
            np.ones(len(observed)),
        )
        np.minimum.at(by_cell, self.holds.indices, np.repeat(p, np.diff(self.holds.indptr)))
        return p, by_cell

    def pvalues(self, counts: Floats | Ints) -> Iterator[tuple[slice, Floats]]:
        """Yield some circles, and their circles x maps p-values: 1 where there are too few cases."""
        tails, by_cell = (
            Tails.fit(self.model, self.expectation, counts),
            np.ascontiguousarray(counts.T, dtype=float),
        )
        for start in range(0, self.holds.shape[0], _ROWS):
            checkpoint()
            rows = slice(start, start + _ROWS)
            holds, values = self.holds[rows], self.expectation.values
            observed, expected, squares = holds @ by_cell, holds @ values, holds @ values**2
            circle, lane = np.nonzero(observed >= self.min_cases - 1e-9)
            p = np.ones(observed.shape)
            p[circle, lane] = tails(lane, observed[circle, lane], expected[circle], squares[circle])
            yield rows, p
