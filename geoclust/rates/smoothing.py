"""Maps of single cells: empirical Bayes risks, and tail probabilities."""

from dataclasses import dataclass
from html import escape
from typing import Any

import geopandas as gpd
import numpy as np

from .. import _text
from .._checks import check_choice, warn
from .._types import Floats
from ..classical import tails
from ..results.base import WithCells
from ..simulation.gamma import fit_gamma
from ..study.rows import Data


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SmoothingResult(WithCells):
    """What `empirical_bayes` or `probability_map` gives.

    Attributes
    ----------
    cells : GeoDataFrame
        A copy of the input with ``observed``, ``expected``, ``smr`` and the function's own columns.
    shape, rate : float
        The fitted gamma prior of the relative risks: Clayton and Kaldor's ν and α. Both are infinite for the
        Poisson model, in which risks do not vary.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> result = gc.empirical_bayes(counties, "cases", population="population")
    >>> round(result.shape, 4), round(result.rate, 4)
    (4.6307, 4.3957)
    """

    __module__ = "geoclust"

    shape: float
    rate: float
    _name: str
    _report: tuple[str, ...]

    @property
    def _COLUMN(self) -> str:  # type: ignore[override]
        return "eb_rr" if "eb_rr" in self._own_columns() else "pvalue"

    def summary(self) -> str:
        """Return the findings in words.

        Examples
        --------
        >>> import geoclust as gc
        >>> result = gc.empirical_bayes(gc.datasets.north_carolina(), "cases", population="population")
        >>> result.summary().splitlines()[0]
        'Empirical Bayes smoothing'
        """
        return _text.Report(f"{self._name}\n" + "\n\n".join(map(_text.paragraph, self._report)))

    def _findings(self) -> dict[str, Any]:
        return {"analysis": self._name, "shape": self.shape, "rate": self.rate}

    def _title(self) -> str:
        return self._name

    def __repr__(self) -> str:
        return f"<{self._name}: gamma prior with shape {self.shape:.4g} and rate {self.rate:.4g}>"

    def _repr_html_(self) -> str:
        return f"<p><b>{self._name}</b><br>{escape(' '.join(self._report))}</p>"


def empirical_bayes(
    gdf: gpd.GeoDataFrame,
    cases: Any,
    *,
    population: Any = None,
    expected: Any = None,
    rescale: bool = True,
    missing: str = "raise",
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
    data = Data.read(dict(locals()))
    from scipy.special import gammaincinv

    shape, rate = _prior(data, "Every cell gets the overall ratio.")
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
    return _result(
        data, "Empirical Bayes smoothing", finding, shape, rate, eb_rr=risk, rr_low=low, rr_high=high
    )


def probability_map(
    gdf: gpd.GeoDataFrame,
    cases: Any,
    *,
    population: Any = None,
    expected: Any = None,
    direction: str = "high",
    rescale: bool = True,
    missing: str = "raise",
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
    data = Data.read(dict(locals()), ("poisson", "negative_binomial"))
    from scipy.special import betainc, gammaincc

    check_choice("direction", direction, ["high", "low", "both"])
    shape, rate = _prior(data, "The Poisson model is used.") if data.null != "poisson" else (np.inf, np.inf)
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
    return _result(data, "Probability map", finding, shape, rate, **columns)


def _prior(data: Data, otherwise: str) -> tuple[float, float]:
    prior = fit_gamma(data.observed, data.expected)
    if prior is None:
        warn(
            f"The counts vary no more than Poisson counts do, so there is no gamma prior to fit. {otherwise}"
        )
    return prior or (np.inf, np.inf)


def _result(
    data: Data, name: str, finding: str, shape: float, rate: float, **columns: Floats
) -> SmoothingResult:
    report = (data.region.scope(data.counts.total), finding)
    return SmoothingResult(
        settings=data.settings,
        cells=data.cells(**columns),
        shape=shape,
        rate=rate,
        _region=data.region,
        _name=name,
        _report=report,
    )
