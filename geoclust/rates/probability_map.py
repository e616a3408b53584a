"""Each cell's own tail probability."""

import geopandas as gpd
import numpy as np

from .. import _text
from .._checks import check_choice
from .._types import Column, Direction, Missing
from ..kernels import tails
from ..results.recording import recorded
from ..study.data import Data
from ..study.inputs import Inputs
from .result import SmoothingResult, gamma_prior, smoothed


@recorded
def probability_map(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    direction: Direction = "high",
    rescale: bool = True,
    missing: Missing = "raise",
    null: str | None = None,
) -> SmoothingResult:
    """Give each cell the probability of a count as extreme as its own.

    Parameters
    ----------
    direction : {"high", "low", "both"}
        P(X ≥ O), P(X ≤ O), or twice the smaller.
    null : {"poisson", "negative_binomial"}, optional
        The model of a count: "poisson" by default, or with the gamma prior of `empirical_bayes`.
    gdf, cases, population, expected, rescale, missing
        As in `chi_square_test`.

    Returns
    -------
    SmoothingResult
        Its `cells` have ``pvalue`` and ``p_adj``, which is adjusted for the number of rows by Holm's method.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> gc.probability_map(counties, "cases", population="population").cells["pvalue"].idxmin()
    'Anson'
    """
    inputs = Inputs(gdf, cases, population, expected, rescale=rescale, missing=missing)
    data = Data.read(
        probability_map, inputs, None, null, ("poisson", "negative_binomial"), direction=direction
    )
    from scipy.special import betainc, gammaincc

    check_choice("direction", direction, ["high", "low", "both"])
    shape, rate = (
        gamma_prior(data, "The Poisson model is used.") if data.null != "poisson" else (np.inf, np.inf)
    )
    observed, mean = data.observed, data.expected
    if shape == np.inf:
        high, low = tails.poisson(observed, mean), gammaincc(observed + 1, mean)
    else:
        high = tails.negative_binomial(observed, mean * shape / rate, shape)
        low = betainc(shape, observed + 1, rate / (rate + mean))
    p = {"high": high, "low": low, "both": np.minimum(2 * np.minimum(high, low), 1)}[direction]
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    finding = (
        f"Under the {data.null.replace('_', ' ')} model, p ≤ 0.05 in "
        f"{_text.count((p <= 0.05).sum(), 'row')}; chance alone gives up to {_text.number(0.05 * len(p))}. "
        f"After adjusting for their number, {(adjusted <= 0.05).sum()} remain."
    )
    columns = {"pvalue": data.spread(p, 1.0), "p_adj": data.spread(adjusted, 1.0)}
    return smoothed(data, "Probability map", finding, shape, rate, **columns)
