"""Potthoff and Whittinghill's test, which counts pairs of cases."""

from functools import partial

import geopandas as gpd
import numpy as np

from ..._checks import InputError
from ..._types import Column, Floats, Ints, Missing, Pool, Progress, Seed
from ...results.recording import recorded
from ...simulation.engine import MonteCarlo
from ...study.data import Data, Expectation
from ...study.inputs import Inputs
from ..result import GlobalTestResult


@recorded
def potthoff_whittinghill_test(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    rescale: bool = True,
    missing: Missing = "raise",
    null: str | None = None,
    n_simulations: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> GlobalTestResult:
    """Test whether rates differ between cells, by T Σ O (O - 1) / E, which counts pairs of cases in a cell.

    Parameters
    ----------
    gdf, cases, population, expected, missing, n_simulations, rng, workers, executor, progress
        As in `scan`.
    rescale : bool
        With False, `expected` is reported as given, and the default null is "poisson". The test still
        allows for the map's overall rate.
    null : {"multinomial", "poisson", "negative_binomial"}, optional
        As in `scan`.

    Returns
    -------
    GlobalTestResult

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> round(gc.potthoff_whittinghill_test(counties, "cases", population="population", rng=1).statistic)
    527849
    """
    inputs = Inputs(gdf, cases, population, expected, rescale=rescale, missing=missing)
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    data = Data.read(potthoff_whittinghill_test, inputs, run, null).at_own_level()
    from scipy.special import ndtr

    pairs = data.counts.total * (data.counts.total - 1)
    if pairs <= 0:
        raise InputError("The Potthoff-Whittinghill test counts pairs of cases, so it needs at least two.")
    statistic, replicates = data.test(partial(_pairs, data.expectation, pairs))
    z = (statistic - pairs) / np.sqrt(2 * (len(data.rows) - 1) * pairs)
    asymptotic = float(ndtr(-z))
    name = "Potthoff and Whittinghill's test"
    return GlobalTestResult._of(
        data, name, "that the rates differ between cells", statistic, replicates, asymptotic_pvalue=asymptotic
    )


def _pairs(expectation: Expectation, observed_pairs: float, counts: Ints) -> Floats:
    total = counts.sum(axis=1).astype(float)
    statistic = total * (counts * (counts - 1.0) / expectation.of(counts)).sum(axis=1)
    # The statistic grows with the pairs on the map. Left so, a varying total would drown the signal.
    return statistic * observed_pairs / np.maximum(total * (total - 1), 1e-100)
