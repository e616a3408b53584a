"""Do the counts vary more than Poisson counts? Dean's score tests, and the likelihood ratio."""

from functools import partial

import geopandas as gpd
import numpy as np

from ..._checks import check_choice
from ..._threads import checkpoint
from ..._types import Column, Floats, Ints, Missing, Pool, Progress, Seed
from ...results.recording import recorded
from ...simulation.engine import MonteCarlo
from ...simulation.gamma import gain, most_likely
from ...study.data import Data, Expectation
from ...study.inputs import Inputs
from ..result import GlobalTestResult

_NAMES = {
    "dean": "Dean's test",
    "dean_adjusted": "Dean's adjusted test",
    "likelihood_ratio": "Likelihood ratio test of the negative binomial",
}


@recorded
def overdispersion_test(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    kind: str = "dean",
    rescale: bool = True,
    missing: Missing = "raise",
    null: str | None = None,
    n_simulations: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> GlobalTestResult:
    """Test whether counts vary more than Poisson counts do. If so, consider the negative binomial null.

    Parameters
    ----------
    kind : {"dean", "dean_adjusted", "likelihood_ratio"}
        Dean's score test; the same, adjusted for fitting the overall rate; or twice the log likelihood ratio
        of the negative binomial model against the Poisson.
    gdf, cases, population, expected, missing, n_simulations, rng, workers, executor, progress
        As in `scan`.
    rescale : bool
        With False, `expected` is reported as given, and the default null is "poisson". The test still
        allows for the map's overall rate.
    null : {"multinomial", "poisson"}, optional
        As in `scan`.

    Returns
    -------
    GlobalTestResult

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> round(gc.overdispersion_test(counties, "cases", population="population", rng=1).statistic, 4)
    7.2275
    """
    inputs = Inputs(gdf, cases, population, expected, rescale=rescale, missing=missing)
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    data = Data.read(
        overdispersion_test, inputs, run, null, ("multinomial", "poisson"), kind=kind
    ).at_own_level()
    from scipy.special import ndtr

    check_choice("kind", kind, _NAMES)
    if kind == "likelihood_ratio":
        statistic, replicates = data.test(partial(_likelihood_ratios, data.expected))
        # The null lies on the edge of the model, so the statistic is 0 half the time, and else χ²₁.
        asymptotic, df = float(ndtr(-np.sqrt(statistic))) if statistic else 1.0, 1
    else:
        statistic, replicates = data.test(partial(_dean, data.expectation, kind == "dean_adjusted"))
        asymptotic, df = float(ndtr(-statistic)), None
    return GlobalTestResult._of(
        data, _NAMES[kind], "of overdispersion", statistic, replicates, asymptotic_pvalue=asymptotic, df=df
    )


def _dean(expectation: Expectation, adjusted: bool, counts: Ints) -> Floats:
    expected = expectation.of(counts)
    leverage = expectation.values / expectation.values.sum() * adjusted
    return ((counts - expected) ** 2 - counts + leverage * expected).sum(axis=1) / np.sqrt(
        2 * (expected**2).sum(axis=1)
    )


def _likelihood_ratios(expected: Floats, counts: Ints) -> Floats:
    """Return twice the gain in log likelihood of the negative binomial over the Poisson, for each map."""
    gains = []
    for observed in counts.astype(float):
        checkpoint()
        gains.append(gain(observed, expected, most_likely(observed, expected)))
    return np.maximum(2 * np.array(gains), 0)
