"""What the maps of single cells share: the gamma prior, and the result."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import warn
from .._types import Floats
from ..results import references, wording
from ..results.account import Account
from ..results.base import WithCells
from ..simulation.gamma import fit_gamma
from ..study.data import Data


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

    def _account(self) -> Account:
        smoothing, expectation = self._COLUMN == "eb_rr", wording.expectation(self.settings)
        if smoothing:
            finding = (
                "Each area's relative risk is drawn towards the overall one, the more so the fewer its cases"
            )
            method = (
                "Relative risks were smoothed by empirical Bayes, with a gamma prior fitted to all areas "
                "(Clayton and Kaldor 1987)."
            )
            limit = "Smoothing is no test, and it can flatten a true excess in a small area."
        else:
            some = "at least one" if (self.cells["p_adj"] <= 0.05).any() else "no"
            side = self.settings["direction"].replace("both", "high or low")
            finding = f"Allowing for their number, {some} area has a {side} count at the 5% level"
            method = (
                f"Each area's count was compared with its {self.settings['null'].replace('_', ' ')} "
                "distribution, and the p-values were adjusted for their number (Holm 1979)."
            )
            limit = "A p-value reflects an area's population as much as its risk. Each area is tested alone."
        return Account(
            name=self._name,
            finding=finding,
            scope=self._report[0],
            verdict=self._report[1],
            method=f"{method} {expectation}",
            limits=[limit, wording.NO_CAUSE],
            references=[references.CLAYTON_KALDOR if smoothing else references.HOLM],
        )

    def _findings(self) -> dict[str, Any]:
        return {"analysis": self._name, "shape": self.shape, "rate": self.rate}

    def _title(self) -> str:
        return self._name

    def __repr__(self) -> str:
        return f"<{self._name}: gamma prior with shape {self.shape:.4g} and rate {self.rate:.4g}>"


def gamma_prior(data: Data, otherwise: str) -> tuple[float, float]:
    """Return the shape and rate of the risks' gamma distribution: infinite if the risks do not vary."""
    prior = fit_gamma(data.observed, data.expected)
    if prior is None:
        warn(
            f"The counts vary no more than Poisson counts do, so there is no gamma prior to fit. {otherwise}"
        )
    return prior or (np.inf, np.inf)


def smoothed(
    data: Data, name: str, finding: str, shape: float, rate: float, **columns: Floats
) -> SmoothingResult:
    """Return a result with these `columns`."""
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
