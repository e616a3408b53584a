"""Potthoff and Whittinghill's test, which counts pairs of cases."""

from concurrent.futures import Executor
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np

from ..._checks import InputError
from ..._types import Floats, Ints
from ...simulation.engine import Progress, Seed
from ...study.data import Data, Expectation
from ..result import GlobalTestResult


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
    return GlobalTestResult._of(
        data, name, "that the rates differ between cells", statistic, replicates, asymptotic_pvalue=asymptotic
    )


def _pairs(expectation: Expectation, observed_pairs: float, counts: Ints) -> Floats:
    total = counts.sum(axis=1).astype(float)
    statistic = total * (counts * (counts - 1.0) / expectation.of(counts)).sum(axis=1)
    if expectation.external:
        return statistic
    # The statistic grows with the pairs on the map. Left so, a varying total would drown the signal.
    return statistic * observed_pairs / np.maximum(total * (total - 1), 1e-100)
