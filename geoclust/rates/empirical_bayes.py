"""Empirical Bayes smoothing, after Clayton and Kaldor."""

import geopandas as gpd
import numpy as np

from .._types import Column, Missing
from ..results.recording import recorded
from ..study.data import Data
from ..study.inputs import Inputs
from .result import SmoothingResult, gamma_prior, smoothed


@recorded
def empirical_bayes(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    rescale: bool = True,
    missing: Missing = "raise",
) -> SmoothingResult:
    """Shrink each cell's ratio towards the mean, the more so the fewer cases it expects.

    Parameters
    ----------
    gdf, cases, population, expected, rescale, missing
        As in `chi_square_test`.

    Returns
    -------
    SmoothingResult
        Its `cells` have ``eb_rr`` = (O + ν) / (E + α), and the 95% interval ``rr_low`` to ``rr_high``, which
        takes the prior as known.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> cells = gc.empirical_bayes(counties, "cases", population="population").cells
    >>> cells.loc["Anson", ["smr", "eb_rr"]].astype(float).round(2).tolist()
    [4.73, 2.59]
    """
    inputs = Inputs(gdf, cases, population, expected, rescale=rescale, missing=missing)
    data = Data.read(empirical_bayes, inputs)
    from scipy.special import gammaincinv

    shape, rate = gamma_prior(data, "Every cell gets the overall ratio.")
    if shape == np.inf:
        risk = low = high = np.full(len(data.region.rows), data.observed.sum() / data.expected.sum())
        finding = "The counts vary no more than chance explains, so every cell gets the overall ratio."
    else:
        above, below = data.counts.observed + shape, data.spread(data.expected, 0.0) + rate
        risk, low, high = above / below, gammaincinv(above, 0.025) / below, gammaincinv(above, 0.975) / below
        ratios = data.observed / data.expected
        finding = (
            f"The gamma prior has shape {shape:.4g} and rate {rate:.4g}. The raw ratios run from "
            f"{ratios.min():.2f} to {ratios.max():.2f}, and the smoothed ones from {risk.min():.2f} to "
            f"{risk.max():.2f}."
        )
    return smoothed(
        data, "Empirical Bayes smoothing", finding, shape, rate, eb_rr=risk, rr_low=low, rr_high=high
    )
