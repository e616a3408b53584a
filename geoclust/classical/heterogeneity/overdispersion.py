"""Do the counts vary more than Poisson counts? Dean's score tests, and the likelihood ratio."""

from functools import partial

import geopandas as gpd
import numpy as np

from ..._checks import check_choice
from ..._threads import checkpoint
from ..._types import Column, Floats, Ints, Missing, Pool, Progress, Seed
from ...simulation.engine import MonteCarlo
from ...study.data import Data, Expectation
from ...study.inputs import Inputs
from ..result import GlobalTestResult

_NAMES = {
    "dean": "Dean's test",
    "dean_adjusted": "Dean's adjusted test",
    "likelihood_ratio": "Likelihood ratio test of the negative binomial",
}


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
        With False, `expected` is taken as given, and the default null is "poisson".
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
    data = Data.read(overdispersion_test, inputs, run, null, ("multinomial", "poisson"), kind=kind)
    from scipy.special import ndtr

    check_choice("kind", kind, _NAMES)
    if kind == "likelihood_ratio":
        statistic, replicates = data.test(partial(_likelihood_ratios, data.expectation))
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
    leverage = expectation.values / expectation.values.sum() * (adjusted and not expectation.external)
    return ((counts - expected) ** 2 - counts + leverage * expected).sum(axis=1) / np.sqrt(
        2 * (expected**2).sum(axis=1)
    )


def _likelihood_ratios(expectation: Expectation, counts: Ints) -> Floats:
    pairs = zip(counts.astype(float), expectation.of(counts), strict=True)
    return np.array(
        [_likelihood_ratio(observed, expected, expectation.external) for observed, expected in pairs]
    )


def _likelihood_ratio(observed: Floats, expected: Floats, external: bool) -> float:
    """Maximise the negative binomial likelihood over its size ν and, unless `external`, its overall rate."""
    from scipy.optimize import brentq
    from scipy.special import betaln, digamma, gammaln

    checkpoint()
    surplus = ((observed - expected) ** 2 - observed).sum()
    if surplus <= 0 or not observed.any():  # the likelihood falls away from the Poisson model
        return 0.0
    values, repeats = np.unique(observed[observed > 0], return_counts=True)

    def mean(size: float) -> Floats:
        rate = 1.0
        for _ in range(0 if external else 100):
            weights = 1 / (size + rate * expected)
            rate, last = (weights * observed).sum() / (weights * expected).sum(), rate
            if abs(rate / last - 1) < 1e-10:
                break
        return rate * expected

    def slope(log_size: float) -> float:
        size = np.exp(log_size)
        m = mean(size)
        gammas = (repeats * (digamma(values + size) - digamma(size))).sum()
        return gammas + ((m - observed) / (size + m) - np.log1p(m / size)).sum()

    low = high = np.log((expected**2).sum() / surplus)  # the estimate by moments
    while slope(low) <= 0:
        low -= 1
    while slope(high) > 0:
        if (high := high + 1) > np.log(1e6 * max(1, expected.max())):
            return 0.0
    size = np.exp(brentq(slope, low, high, xtol=1e-6))
    m = mean(size)
    gain = (repeats * (gammaln(values) - betaln(values, size) - values * np.log(size))).sum()
    gain += (observed * np.log(m / expected) - (observed + size) * np.log1p(m / size) + expected).sum()
    return max(2 * float(gain), 0.0)
