"""How a scan shows itself: in words, on a map and in a notebook."""

from dataclasses import dataclass

import geopandas as gpd

from .. import _text
from . import report
from .findings import Findings
from .methods import TITLES


@dataclass(frozen=True, eq=False, repr=False)
class Presentation(Findings):
    """The part of `ScanResult` that only reads its fields."""

    def summary(self) -> str:
        """Return the findings in words, with the table of clusters.

        Examples
        --------
        >>> import geoclust as gc
        >>> result = gc.scan(gc.datasets.new_york(), "cases", population="population", rng=1)
        >>> result.summary().splitlines()[0]
        "Kulldorff's scan for high rates, Poisson model"
        """
        return report.summary(self)

    def _outlined(self) -> tuple[gpd.GeoDataFrame, str]:
        alpha = self.settings["alpha"]
        meaning = f"cluster with p ≤ {alpha:g}" if len(self.null_distribution) else ""
        return self.clusters[self.clusters["pvalue"] <= alpha], meaning

    def _title(self) -> str:
        return _text.tested(TITLES[self.settings["method"]], self.pvalue)

    def __repr__(self) -> str:
        significant = len(self._outlined()[0])
        return (
            f"<ScanResult {self.settings['method']}: statistic {self.statistic:.3f}, "
            f"p {_text.pvalue(self.pvalue)}, {_text.count(significant, 'significant cluster')}>"
        )

    def _repr_html_(self) -> str:
        return report.html(self)
