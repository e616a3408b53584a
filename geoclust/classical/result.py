"""The result of a test with one p-value for the map."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import geopandas as gpd
import pandas as pd

from .. import _text
from .._types import Floats
from ..maps.figures import Chart
from ..results import wording
from ..results.account import Account
from ..results.base import WithCells
from ..simulation.pvalues import pvalue_in_any_unit
from ..study.data import Data
from .methods import METHODS

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GlobalTestResult(WithCells):
    """What a test of the whole map found.

    Attributes
    ----------
    statistic, pvalue : float
        The p-value comes from the simulations, and is NaN without any.
    null_distribution : ndarray
        The statistic of each simulated map.
    asymptotic_pvalue, df : float or None
        The p-value from the large-sample approximation, and its degrees of freedom, where they exist.
    details : DataFrame or None
        Tango's test at each of several scales, or the circle with the largest ratio in Stone's test.
    cells : GeoDataFrame
        A copy of the input with ``observed``, ``expected``, ``smr`` and any per-cell parts of the statistic.
    settings : dict
        The arguments, the ``"seed"`` that repeats the run, and geoclust's ``"version"``.

    Examples
    --------
    >>> import geoclust as gc
    >>> gc.chi_square_test(gc.datasets.north_carolina(), "cases", population="population", rng=1)
    <Pearson's chi-square test: statistic 225.572, p 0.001>
    """

    __module__ = "geoclust"

    statistic: float
    pvalue: float
    null_distribution: Floats
    asymptotic_pvalue: float | None = None
    df: float | None = None
    details: pd.DataFrame | None = None
    _name: str
    _finding: str  # what a small p-value is evidence of
    _scope: str
    _notes: tuple[str, ...] = ()
    _outline: tuple[gpd.GeoDataFrame | None, str] = (None, "")

    @classmethod
    def _of(
        cls,
        data: Data,
        name: str,
        finding: str,
        statistic: float,
        replicates: Floats,
        lower: bool = False,
        **more: Any,
    ) -> Self:
        sign, scope = -1 if lower else 1, data.region.scope(data.counts.total)
        if empty := len(data.region.rows) - len(data.rows):
            scope += f" Left out for expecting no cases: {_text.count(empty, 'row')}."
        replicates.flags.writeable = False
        defaults = {
            "pvalue": pvalue_in_any_unit(sign * statistic, sign * replicates),
            "settings": data.settings,
        }
        return cls(
            **{**defaults, "cells": more.pop("cells") if "cells" in more else data.cells(), **more},
            statistic=float(statistic),
            null_distribution=replicates,
            _region=data.region,
            _name=name,
            _finding=finding,
            _scope=scope,
        )

    def plot(self, column: Hashable = None, **options: Any) -> "Axes":
        """Draw the simulated statistics with the observed one, beside their Q-Q plot; or else a map.

        Stone's test draws the risk against the distance by default, and its maps mark the source.

        Parameters
        ----------
        column : str, optional
            A column of `cells` to map, or ``"null"`` for the simulated statistics.
        **options
            For a map, as in `ScanResult.plot`. Otherwise ``title``, ``figsize``, and ``ax``: two axes, or
            one for the histogram alone.

        Examples
        --------
        >>> import geoclust as gc
        >>> result = gc.moran_test(gc.datasets.north_carolina(), "cases", population="population", rng=1)
        >>> len(result.plot().figure.axes)
        2
        """
        if column not in (None, "null"):
            return super().plot(column, **options)
        from ..maps import charts

        title, ax, size = options.get("title"), options.get("ax"), options.get("figsize")
        title = self._title() if title is None else title
        return charts.null_distribution(self.null_distribution, self.statistic, title, ax, size)

    def _account(self) -> Account:
        method, evidence = (
            METHODS[self._name],
            "evidence" if self.pvalue <= 0.05 else "no significant evidence",
        )
        tested = not math.isnan(self.pvalue)
        return Account(
            name=self._name,
            finding=f"There is {evidence} {self._finding} at the 5% level"
            if tested
            else "No maps were simulated",
            pvalue=self.pvalue,
            scope=self._scope,
            verdict=self._verdict(),
            tables=self._detail_table(),
            notes=self._notes,
            method=f"The test was that of {' ('.join(method.authors.rsplit(' ', 1))}). Its statistic is "
            f"{method.statistic}. {wording.expectation(self.settings)} {self._testing()}",
            limits=[
                method.limit,
                *wording.independence(self.settings),
                wording.NO_CAUSE,
                wording.OF_AREAS,
                wording.NO_PROOF_OF_ABSENCE,
            ],
            references=[method.reference],
        )

    def _verdict(self) -> str:
        statistic = f"{self.statistic:,.6g}"
        if self._name.startswith("Whittemore") and self._region.space.metres is not None:
            statistic = _text.distance(self.statistic, True)
        text = f"The statistic is {statistic}: {METHODS[self._name].statistic}."
        if not math.isnan(self.pvalue):
            maps = _text.count(len(self.null_distribution), "simulated map")
            null = self.settings["null"].replace("_", " ")
            text += f" It was compared with {maps} ({null} null, seed {self.settings['seed']})."
        if self.asymptotic_pvalue is not None:
            df = "" if self.df is None else f", on {self.df:,.4g} degrees of freedom"
            text += f" The large-sample approximation gives p = {_text.pvalue(self.asymptotic_pvalue)}{df}"
            text += "; it ignores overdispersion." if self.settings["null"] == "negative_binomial" else "."
        return text

    def _testing(self) -> str:
        return wording.simulation(self.settings)

    def _detail_table(self) -> dict[str, pd.DataFrame]:
        if self.details is None:
            return {}
        return {"The test at each scale:": self.details.apply(lambda column: column.map(_written))}

    def _charts(self) -> dict[str, Chart]:
        def draw(ax: "Axes") -> None:
            from ..maps import charts

            charts.null_distribution(self.null_distribution, self.statistic, "", ax)

        caption = "The statistic of this map, against those of maps on which only chance is at work."
        return {"null": Chart(caption, draw)} if len(self.null_distribution) else {}

    def _findings(self) -> dict[str, Any]:
        extra = {"asymptotic_pvalue": self.asymptotic_pvalue, "df": self.df, "details": self.details}
        return {
            "analysis": self._name,
            **super()._findings(),
            **{k: v for k, v in extra.items() if v is not None},
        }

    def _outlined(self) -> tuple[gpd.GeoDataFrame | None, str]:
        return self._outline

    def _title(self) -> str:
        return _text.tested(self._name, self.pvalue)

    def __repr__(self) -> str:
        return f"<{self._name}: statistic {self.statistic:.6g}, p {_text.pvalue(self.pvalue)}>"


def _written(entry: object) -> str:
    return f"{entry:.4g}" if isinstance(entry, float) and abs(entry) < 1e4 else _text.value(entry)
