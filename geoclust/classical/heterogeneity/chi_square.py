"""Pearson's chi-square test."""

from functools import partial

import geopandas as gpd
import numpy as np

from ..._types import Column, Floats, Ints, Missing, Pool, Progress, Seed
from ...results.recording import recorded
from ...simulation.engine import MonteCarlo
from ...study.data import Data, Expectation
from ...study.inputs import Inputs
from ..result import GlobalTestResult


@recorded
def chi_square_test(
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
    """Test whether rates differ between cells, by Σ (O - E)² / E.

    Parameters
    ----------
    gdf, cases, population, expected, missing, n_simulations, rng, workers, executor, progress
        As in `scan`.
    rescale : bool
        With False, `expected` is taken as given, and the default null is "poisson". The test then also
        responds to a rate that is raised or lowered everywhere.
    null : {"multinomial", "poisson", "negative_binomial"}, optional
        As in `scan`.

    Returns
    -------
    GlobalTestResult
        Its `cells` have the Pearson ``residual``, (O - E) / √E.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> result = gc.chi_square_test(counties, "cases", population="population", rng=1)
    >>> round(result.statistic, 2), result.df
    (225.57, 99)
    """
    inputs = Inputs(gdf, cases, population, expected, rescale=rescale, missing=missing)
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    data = Data.read(chi_square_test, inputs, run, null)
    from scipy.special import chdtrc

    statistic, replicates = data.test(partial(_chi_square, data.expectation))
    df = len(data.rows) - (not data.expectation.external)
    residual = (data.observed - data.expected) / np.sqrt(data.expected)
    return GlobalTestResult._of(
        data,
        "Pearson's chi-square test",
        "that the rates differ between cells",
        statistic,
        replicates,
        asymptotic_pvalue=float(chdtrc(df, statistic)),
        df=df,
        cells=data.cells(residual=data.spread(residual)),
    )


def _chi_square(expectation: Expectation, counts: Ints) -> Floats:
    expected = expectation.of(counts)
    return ((counts - expected) ** 2 / expected).sum(axis=1)
