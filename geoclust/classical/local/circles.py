"""The result of a test of many circles."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import geopandas as gpd
import pandas as pd
import shapely

from ..result import GlobalTestResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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

    _LEGENDS: ClassVar[dict[str, str]] = {
        "p_adj": "Adjusted p-value\nof the area's circle",
        "pvalue": "Unadjusted p-value\nof the area's circle",
    }

    @property
    def _COLUMN(self) -> str:  # type: ignore[override]
        return "p_adj" if len(self.null_distribution) else "pvalue"

    def plot(self, column: Hashable = None, **options: Any) -> "Axes":
        """Draw a column of `cells` under the circles, as a scan does; or ``"null"``, the global test.

        Examples
        --------
        >>> import geoclust as gc
        >>> counties = gc.datasets.north_carolina()
        >>> ax = gc.besag_newell(counties, "cases", population="population", k=20, rng=1).plot("smr")
        """
        return super().plot(self._COLUMN if column is None else column, **options)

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
