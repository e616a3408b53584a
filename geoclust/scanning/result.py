"""The result of a scan."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from .. import _text
from .._arrays import Floats, Ints
from .._checks import InputError, check_flag, whole_number
from ..io.geopackage import write_layers
from . import report, tables
from .evidence import Evidence
from .methods import METHODS
from .study import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class ScanResult:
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

    statistic: float
    pvalue: float
    null_distribution: Floats
    n_windows: int
    settings: dict[str, Any]
    cells: gpd.GeoDataFrame
    clusters: gpd.GeoDataFrame
    _study: Study
    _members: list[Ints]
    _log_evidence: float
    _workers: int

    def members(self, n: int) -> pd.Index:
        """Return the index labels of the rows in cluster `n`, counted from 1.

        Examples
        --------
        >>> import geoclust as gc
        >>> counties = gc.datasets.north_carolina().set_index("county")
        >>> result = gc.scan(counties, "cases", population="population", max_population=0.01, rng=1)
        >>> list(result.members(1))
        ['Anson']
        """
        if whole_number("The cluster's number", n, 1) > len(self._members):
            raise InputError(f"There is no cluster {n}: the result lists {len(self._members)}.")
        return self._study.region.labels(self._members[int(n) - 1])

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

    def plot(
        self,
        column: Any = "smr",
        *,
        ax: "Axes | None" = None,
        title: str | None = None,
        legend: bool = True,
        outlines: bool = True,
        tiles: bool | None = None,
        cmap: Any = None,
        **style: Any,
    ) -> "Axes":
        """Draw a column of `cells` as a map, under the outlines of the significant clusters.

        Parameters
        ----------
        column : str
            Any column of `cells`. The classes and colours suit what it measures.
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.
        title : str, optional
            By default the method and its p-value.
        legend, outlines : bool
            Whether to draw these.
        tiles : bool, optional
            Whether to draw points as their Voronoi tiles. By default they are, except that single cases
            and controls are dots.
        cmap : str or Colormap, optional
            Other colours for the classes.
        **style
            Passed to `geopandas.GeoSeries.plot`, such as ``edgecolor`` or ``markersize``.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import geoclust as gc
        >>> result = gc.scan(gc.datasets.new_york(), "cases", population="population", rng=1)
        >>> ax = result.plot("p_adj")
        >>> ax.figure.savefig("p_adj.png")  # doctest: +SKIP
        """
        from ..maps.results import plot_scan

        return plot_scan(self, column, ax, title, legend, outlines, tiles, cmap, style)

    def to_file(self, path: str | os.PathLike[str]) -> None:
        """Write the layers ``cells`` and ``clusters`` to a GeoPackage.

        An existing file keeps its other layers, and stays as it was if the writing fails.

        Examples
        --------
        >>> import geoclust as gc
        >>> result = gc.scan(gc.datasets.new_york(), "cases", population="population", rng=1)
        >>> result.to_file("scan.gpkg")  # doctest: +SKIP
        """
        write_layers(path, {"cells": self.cells, "clusters": self.clusters})

    def __repr__(self) -> str:
        significant = int((self.clusters["pvalue"] <= self.settings["alpha"]).sum())
        return (
            f"<ScanResult {self.settings['method']}: statistic {self.statistic:.3f}, "
            f"p {_text.pvalue(self.pvalue)}, {_text.count(significant, 'significant cluster')}>"
        )

    def _repr_html_(self) -> str:
        return report.html(self)
