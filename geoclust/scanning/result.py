"""The result of a scan."""

from dataclasses import dataclass

import geopandas as gpd
import pandas as pd

from .. import _text
from .._checks import check_flag, whole_number
from ..study.evidence import Evidence
from . import report, tables
from .findings import Findings
from .methods import METHODS, TITLES


@dataclass(frozen=True, eq=False, repr=False)
class ScanResult(Findings):
    """What `scan` found.

    Attributes
    ----------
    statistic : float
        The evidence for a cluster, on the log scale.
    pvalue : float
        The chance of as much evidence, anywhere on the map, if there is no cluster.
    null_distribution : ndarray
        The statistic of each simulated map.
    n_windows : int
        The number of windows tried.
    settings : dict
        The arguments, the ``"seed"`` that repeats the run, and geoclust's ``"version"``.
    cells : GeoDataFrame
        A copy of the input with ``observed``, ``expected``, ``smr``, ``local_stat``, ``p_adj``, ``prior``,
        ``posterior`` (which assumes that there is exactly one cluster), ``post_rr``, ``cluster`` and
        ``label``.
    clusters : GeoDataFrame
        The ten best clusters, or all significant ones if more, numbered from 1: ``label``, ``n_cells``,
        ``observed``, ``expected``, ``rel_risk``, ``llr``, ``pvalue``, ``radius`` (in metres, if the map has
        a CRS), ``center`` and the outline.

    Examples
    --------
    >>> import geoclust as gc
    >>> result = gc.scan(gc.datasets.new_york(), "cases", population="population", rng=1)
    >>> result.clusters.loc[1, "label"]
    'high'
    """

    __module__ = "geoclust"

    def best_windows(self, n: int | None = 100, per_center: bool = False) -> pd.DataFrame:
        """Return the best windows, overlapping or not. They are scored again, as a result keeps none.

        Parameters
        ----------
        n : int or None
            How many; None for all with an LLR above 0.
        per_center : bool
            Whether to take only the best window around each cell.

        Returns
        -------
        DataFrame
            The columns of `clusters`, with ``p_adj`` for ``pvalue``, the ``posterior`` probability that
            the window is the one cluster, and its ``members``. LASS ranks by its own score, the other
            methods by ``llr``. Under the three averages, ``p_adj`` is the largest among the window's cells.

        Examples
        --------
        >>> import geoclust as gc
        >>> result = gc.scan(gc.datasets.new_york(), "cases", population="population", rng=1)
        >>> result.best_windows(3).index.tolist()
        [1, 2, 3]
        """
        n = None if n is None else whole_number("n", n, 1)
        check_flag("per_center", per_center)
        method = METHODS[self.settings["method"]](Evidence(self._study, self._workers))
        return tables.window_table(method, n, per_center, self._log_evidence, self.null_distribution)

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
