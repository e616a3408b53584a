"""Do the rates differ at all? Pearson's and Potthoff and Whittinghill's tests."""

from concurrent.futures import Executor
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np

from .._checks import InputError
from .._types import Floats, Ints
from ..simulation.engine import Progress, Seed
from ..study.rows import Data, Expectation
from .result import GlobalTestResult

_FINDING = "that the rates differ between cells"


def chi_square_test(
    gdf: gpd.GeoDataFrame,
    cases: Any,
    *,
    population: Any = None,
    expected: Any = None,
    rescale: bool = True,
    missing: str = "raise",
    null: str | None = None,
    n_simulations: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> GlobalTestResult:
    """Test whether rates differ between cells, by Σ (O - E)² / E.

    Parameters
    ----------
    gdf, cases, population, expected, missing, n_simulations, rng, workers, executor, progress
        As in `scan`.
    rescale : bool
        With False, `expected` is taken as given, and the default null is "poisson".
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
    data = Data.read(dict(locals()))
    from scipy.special import chdtrc

    statistic, replicates = data.test(partial(_chi_square, data.expectation))
    df = len(data.rows) - (not data.expectation.external)
    residual = (data.observed - data.expected) / np.sqrt(data.expected)
    return GlobalTestResult._of(
        data,
        "Pearson's chi-square test",
        _FINDING,
        statistic,
        replicates,
        asymptotic_pvalue=float(chdtrc(df, statistic)),
        df=df,
        cells=data.cells(residual=data.spread(residual)),
    )


def potthoff_whittinghill_test(
    gdf: gpd.GeoDataFrame,
    cases: Any,
    *,
    population: Any = None,
    expected: Any = None,
    rescale: bool = True,
    missing: str = "raise",
    null: str | None = None,
    n_simulations: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> GlobalTestResult:
    """Test whether rates differ between cells, by T Σ O (O - 1) / E, which counts pairs of cases in a cell.

    Parameters
    ----------
    gdf, cases, population, expected, missing, n_simulations, rng, workers, executor, progress
        As in `scan`.
    rescale : bool
        With False, `expected` is taken as given, and the default null is "poisson".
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
    data = Data.read(dict(locals()))
    from scipy.special import ndtr

    pairs = data.counts.total * (data.counts.total - 1)
    if pairs <= 0:
        raise InputError("The Potthoff-Whittinghill test counts pairs of cases, so it needs at least two.")
    statistic, replicates = data.test(partial(_pairs, data.expectation, pairs))
    z = (statistic - pairs) / np.sqrt(2 * (len(data.rows) - 1) * pairs)
    asymptotic = None if data.expectation.external else float(ndtr(-z))
    name = "Potthoff and Whittinghill's test"
    return GlobalTestResult._of(data, name, _FINDING, statistic, replicates, asymptotic_pvalue=asymptotic)


def _chi_square(expectation: Expectation, counts: Ints) -> Floats:
    expected = expectation.of(counts)
    return ((counts - expected) ** 2 / expected).sum(axis=1)


def _pairs(expectation: Expectation, observed_pairs: float, counts: Ints) -> Floats:
    total = counts.sum(axis=1).astype(float)
    statistic = total * (counts * (counts - 1.0) / expectation.of(counts)).sum(axis=1)
    if expectation.external:
        return statistic
    # The statistic grows with the pairs on the map. Left so, a varying total would drown the signal.
    return statistic * observed_pairs / np.maximum(total * (total - 1), 1e-100)
