"""The result of a test with one p-value for the map."""

import math
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any, Self

import geopandas as gpd
import pandas as pd

from .. import _text
from .._types import Floats
from ..results.base import WithCells
from ..simulation.pvalues import pvalue_in_any_unit
from ..study.data import Data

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

    def summary(self) -> str:
        """Return the finding in words.

        Examples
        --------
        >>> import geoclust as gc
        >>> result = gc.moran_test(gc.datasets.north_carolina(), "cases", population="population", rng=1)
        >>> result.summary().splitlines()[0]
        "Moran's I"
        """
        parts = [f"{self._name}\n{_text.paragraph(self._scope)}", _text.paragraph(self._verdict())]
        parts += (
            []
            if self.details is None
            else [self.details.to_string(index=False, float_format="{:.4g}".format)]
        )
        return _text.Report("\n\n".join([*parts, *map(_text.paragraph, self._notes)]))

    def plot(self, column: Any = None, **options: Any) -> "Axes":
        """Draw the simulated statistics with the observed one, beside their Q-Q plot; or else a map.

        Parameters
        ----------
        column : str, optional
            A column of `cells` to map, or ``"null"`` for the simulated statistics.
        **options
            For a map, as in `ScanResult.plot`. Otherwise ``title``, and ``ax``: two axes, or one for the
            histogram alone.

        Examples
        --------
        >>> import geoclust as gc
        >>> result = gc.moran_test(gc.datasets.north_carolina(), "cases", population="population", rng=1)
        >>> len(result.plot().figure.axes)
        2
        """
        from ..maps import charts

        if column not in (None, "null"):
            return super().plot(column, **options)
        return charts.null_distribution(
            self.null_distribution, self.statistic, **{"title": self._title(), **options}
        )

    def _verdict(self) -> str:
        text = f"The statistic is {self.statistic:,.6g}."
        if math.isnan(self.pvalue):
            text += " No maps were simulated."
        else:
            maps = _text.count(len(self.null_distribution), "simulated map")
            null = self.settings["null"].replace("_", " ")
            text = (
                f"{self._evidence()} {text} It was compared with {maps} ({null} null, seed "
                f"{self.settings['seed']})."
            )
        if self.asymptotic_pvalue is not None:
            df = "" if self.df is None else f", on {self.df:,.4g} degrees of freedom"
            text += f" The large-sample approximation gives p = {_text.pvalue(self.asymptotic_pvalue)}{df}"
            text += "; it ignores overdispersion." if self.settings["null"] == "negative_binomial" else "."
        return text

    def _evidence(self) -> str:
        there = "There is evidence" if self.pvalue <= 0.05 else "There is no significant evidence"
        return f"{there} {self._finding} at the 5% level: p = {_text.pvalue(self.pvalue)}."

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

    def _repr_html_(self) -> str:
        return f"<p><b>{escape(self._name)}</b><br>{escape(self._verdict())}</p>"
