"""How a scan shows itself: in words, on a map and in a notebook."""

from dataclasses import dataclass

import geopandas as gpd

from .. import _text
from ..results.account import Account
from . import report
from .findings import Findings
from .methods import TITLES


@dataclass(frozen=True, eq=False, repr=False)
class Presentation(Findings):
    """The part of `ScanResult` that only reads its fields."""

    def _account(self) -> Account:
        return report.of_counts(self)

    def _outlined(self) -> tuple[gpd.GeoDataFrame, str]:
        alpha = self.settings["alpha"]
        meaning = f"cluster with p ≤ {alpha:g}" if len(self.null_distribution) else ""
        return self.clusters[self.clusters["pvalue"] <= alpha], meaning

    def _title(self) -> str:
        return _text.tested(TITLES[self.settings["method"]], self.pvalue)

    def __repr__(self) -> str:
        significant = len(self._outlined()[0])
        return (
            f"<{type(self).__name__} {self.settings['method']}: statistic {self.statistic:.3f}, "
            f"p {_text.pvalue(self.pvalue)}, {_text.count(significant, 'significant cluster')}>"
        )
