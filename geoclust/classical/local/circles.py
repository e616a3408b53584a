"""What the tests of many circles share: their simulation and their result."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ... import _text
from ..._checks import InputError
from ..._types import Floats
from ...simulation import nulls
from ...simulation.engine import Statistic
from ...simulation.pvalues import pvalues
from ...study.data import Data, Expectation
from ..result import GlobalTestResult
from .tails import LocalTest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NULLS = ("poisson", "multinomial", "negative_binomial")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LocalTestResult(GlobalTestResult):
    """What `besag_newell` or `openshaw_gam` found.

    Attributes
    ----------
    statistic, pvalue : float
        The number of circles with an unadjusted p-value of at most `alpha`, and the p-value of that number.
    cells : GeoDataFrame
        A copy of the input with ``observed``, ``expected``, ``smr``, ``pvalue``, and ``p_adj``, which allows
        for all the circles tried.
    circles : GeoDataFrame
        Those circles, best first: ``n_cells``, ``observed``, ``expected``, ``pvalue``, ``p_adj`` and
        ``radius`` (in metres, if the map has a CRS).

    Examples
    --------
    >>> import geoclust as gc
    >>> result = gc.besag_newell(gc.datasets.north_carolina(), "cases", population="population", k=20, rng=1)
    >>> len(result.circles) == result.statistic
    True
    """

    __module__ = "geoclust"

    circles: gpd.GeoDataFrame

    _COLUMN = "p_adj"

    def plot(self, column: Any = None, **options: Any) -> "Axes":
        """Draw a column of `cells` under the circles, as a scan does; or ``"null"``, the global test.

        Examples
        --------
        >>> import geoclust as gc
        >>> counties = gc.datasets.north_carolina()
        >>> ax = gc.besag_newell(counties, "cases", population="population", k=20, rng=1).plot("smr")
        """
        default = "p_adj" if len(self.null_distribution) else "pvalue"
        return super().plot(default if column is None else column, **options)

    def _layers(self) -> dict[str, pd.DataFrame]:
        return {"cells": self.cells, "circles": self.circles}

    def _outlined(self) -> tuple[gpd.GeoDataFrame, str]:
        circles, level = self.circles, f"unadjusted p ≤ {self.settings['alpha']:g}"
        if len(circles) <= 30:
            return circles, f"circle with\n{level}"
        # So many would blot out the map.
        together = shapely.union_all(circles.geometry.to_numpy())
        return gpd.GeoDataFrame(
            geometry=[together], crs=circles.crs
        ), f"{len(circles):,} circles with\n{level}"


@dataclass(frozen=True)
class Local:
    """A map's counts by cell, as circles take whole cells."""

    data: Data
    observed: Floats
    expectation: Expectation
    model: str | LocalTest

    @classmethod
    def of(cls, data: Data, local_test: LocalTest | None) -> "Local":
        """Add up the rows."""
        if not (local_test is None or callable(local_test)):
            raise InputError("local_test must be a function of the arrays observed, expected and total.")
        observed, expected = (data.region.total(data.spread(v, 0.0)) for v in (data.observed, data.expected))
        return cls(data, observed, Expectation(expected, data.expectation.external), local_test or data.null)

    def result(
        self, name: str, statistic: Statistic, p: Floats, circles: gpd.GeoDataFrame, **columns: Floats
    ) -> LocalTestResult:
        """Simulate, and adjust the p-values `p` of the cells and those of the significant `circles`.

        The statistic gives each replicate's number of significant circles, and its smallest p-value.
        """
        data = self.data
        null = nulls.for_counts(data.null, self.observed, self.expectation.values)
        numbers, smallest = data.monte_carlo.run(null, statistic).reshape(-1, 2).T.copy()

        def adjusted(values: Any) -> Floats:
            return pvalues(-np.log(np.maximum(values, 1e-300)), -np.log(np.maximum(smallest, 1e-300)))

        circles = circles.iloc[
            np.argsort(np.log(np.maximum(circles["pvalue"].to_numpy(), 1e-300)).round(9), kind="stable")
        ]
        circles = circles.set_axis(pd.RangeIndex(1, len(circles) + 1, name="circle"))
        circles.insert(4, "p_adj", adjusted(circles["pvalue"].to_numpy()))
        columns = {"pvalue": p, "p_adj": adjusted(p), **columns}
        note = (
            f"{_text.count(len(circles), 'circle')} had an unadjusted p-value of at most "
            f"{data.settings['alpha']:g}."
        )
        if len(numbers):
            note += (
                f" Chance alone gives {_text.number(numbers.mean())} on average. Allowing for all the "
                f"circles tried, {int((circles['p_adj'] <= 0.05).sum()):,} of them remain significant at the "
                "5% level."
            )
        return LocalTestResult._of(
            data,
            name,
            "of more significant circles than chance gives",
            len(circles),
            numbers,
            cells=data.cells(**{key: values[data.region.cell] for key, values in columns.items()}),
            circles=circles,
            _notes=(note,),
        )
