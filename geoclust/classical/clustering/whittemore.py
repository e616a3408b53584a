"""Whittemore's test of the mean distance between cases."""

from functools import partial

import geopandas as gpd
import numpy as np

from ..._checks import InputError
from ..._types import Centers, Column, Floats, Ints, Missing, Pool, Progress, Seed
from ...region.slips import check_projection
from ...results.recording import recorded
from ...simulation.engine import MonteCarlo
from ...study.data import Data
from ...study.inputs import Inputs
from ..result import GlobalTestResult
from .pairwise import Pairwise


@recorded
def whittemore_test(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    centers: Centers | None = None,
    rescale: bool = True,
    missing: Missing = "raise",
    null: str | None = None,
    n_simulations: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> GlobalTestResult:
    """Test for clustering by the mean distance between two cases. Small values show it.

    It finds a cluster in the middle of a map, but one near the edge raises the mean. `tango_test` has no
    such blind spot.

    Parameters
    ----------
    gdf, cases, population, expected, missing, n_simulations, rng, workers, executor, progress
        As in `scan`.
    rescale : bool
        With False, `expected` is reported as given, and the default null is "poisson". The test still
        allows for the map's overall rate.
    centers, null
        As in `scan`.

    Returns
    -------
    GlobalTestResult
        The statistic is in metres, if the map has a CRS.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> gc.whittemore_test(counties, "cases", population="population", rng=1).pvalue > 0.05
    True
    """
    inputs = Inputs(gdf, cases, population, expected, centers=centers, rescale=rescale, missing=missing)
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    data = Data.read(whittemore_test, inputs, run, null).at_own_level()
    if data.counts.total <= 1:
        raise InputError("Whittemore's test measures the distance between cases, so it needs at least two.")
    check_projection(data.region)
    distances = Pairwise(data.region.points[data.cell], data.region.space)
    statistic, replicates = data.test(partial(_mean_distance, distances))
    finding = "that cases lie closer together than chance explains"
    return GlobalTestResult._of(data, "Whittemore's test", finding, statistic, replicates, lower=True)


def _mean_distance(distances: Pairwise, counts: Ints) -> Floats:
    total = counts.sum(axis=1).astype(float)
    sums = distances.quadratic_forms(np.ascontiguousarray(counts.T, dtype=float)) * (
        distances.space.metres or 1
    )
    return np.where(total > 1, sums / np.maximum(total * (total - 1), 1e-100), np.inf)
