"""The result of a scan."""

import math
from dataclasses import dataclass, replace
from itertools import compress, takewhile
from typing import Literal, Self

import geopandas as gpd
import pandas as pd

from .._checks import InputError, check_choice, check_flag, fraction, whole_number
from .._messages import arg
from .._settings import record
from .._types import Distance, Ints, Progress
from ..models.poisson import Poisson
from ..region.output import on_input_rows
from ..region.slips import check_reach
from ..results.recording import recorded
from ..simulation.engine import MonteCarlo, Null, Statistic, repetitions
from ..study.evidence import Evidence
from ..study.scored import Found
from ..study.study import Study
from . import tables
from .border import oliveira
from .gini import gini_clusters
from .maxima import Maximum
from .methods import METHODS, Method, prepare
from .presentation import Presentation
from .selection import OVERLAPS, Overlap, Selection, best_beside, within_caps


@dataclass(frozen=True, eq=False, repr=False)
class ScanResult(Presentation):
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
    gini : Series or None
        After ``select(by="gini")``, the coefficient under each cap on the size.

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
        return tables.window_table(self._method(), n, per_center, self._log_evidence, self._significance)

    @recorded
    def select(
        self,
        by: Literal["center", "window", "gini"] = "center",
        overlap: Overlap = "none",
        max_population: float | None = None,
        max_radius: Distance | None = None,
    ) -> Self:
        """Return the result with its clusters chosen in another way. Nothing is simulated again.

        The p-values still allow for every window that the scan tried. An earlier `select` has no bearing.

        Parameters
        ----------
        by : {"center", "window", "gini"}
            Each centre's best window, as in SaTScan; the best of all windows that clash with no better
            cluster, which finds a small cluster beside a strong one; or the significant clusters under the
            cap on their size that gives the largest Gini coefficient.
        overlap : str
            What makes a window clash with a better cluster: ``"none"``, a shared cell; ``"no_centers"``,
            either's centre in the other; ``"no_centers_in_more_likely"``, its centre in the better one;
            ``"no_centers_in_less_likely"``, the better one's centre in it; ``"no_mutual_centers"``, both;
            ``"any"``, nothing.
        max_population, max_radius : optional
            The largest cluster to report, given as in `scan`.

        Returns
        -------
        ScanResult
            With new `clusters`, and new columns ``cluster`` and ``label``.

        Examples
        --------
        >>> import geoclust as gc
        >>> result = gc.scan(gc.datasets.north_carolina(), "cases", population="population", rng=1)
        >>> bool(result.select(max_radius="50 km").clusters["radius"].max() <= 50_000)
        True
        """
        self._check_selection(by, overlap)
        cap = 1.0 if max_population is None else fraction("max_population", max_population, 0.1, True)
        radius = math.inf if max_radius is None else self._region.space.length(max_radius, "max_radius")
        if max_radius is not None:
            check_reach(self._region, radius, "max_radius")
        chosen = {"select": by, "overlap": overlap}
        chosen |= record({"select_max_population": max_population, "select_max_radius": max_radius})
        method, result = self._method(), replace(self, settings=self.settings | chosen, gini=None)
        if by == "gini":
            largest = min(cap, self._study.family.max_population)
            found, gini = gini_clusters(method, self._significance, self.settings["alpha"], largest, radius)
            return replace(result._reporting(method, found), gini=gini, _unlisted=False)
        capped = max_population is not None or max_radius is not None
        limits = within_caps(method.evidence, [cap], radius)[0] if capped else None
        return result._selecting(method, Selection(by == "window", overlap, limits))

    def border(self, n_draws: int = 1000, *, progress: Progress = None) -> pd.Series:
        """Return Oliveira's F, which shows how sure the borders of the significant clusters are.

        The cases are resampled in proportion to the observed counts, and scanned again. A row's F is the
        share of such maps on which the top k clusters hold it, where k are significant here. It is no
        probability of membership. For the Poisson model only.

        Parameters
        ----------
        n_draws : int
            The number of resampled maps. They follow from the scan's seed.
        progress : bool or callable, optional
            As in `scan`.

        Examples
        --------
        >>> import geoclust as gc
        >>> counties = gc.datasets.north_carolina().set_index("county")
        >>> result = gc.scan(counties, "cases", population="population", max_population=0.2, rng=1)
        >>> bool(result.border(50)["Robeson"] > 0.8)
        True
        """
        if not isinstance(self._study.model, Poisson) or not len(self.null_distribution):
            raise InputError(
                f"border() needs the Poisson model, one data set, and {arg('n_simulations')} above 0."
            )
        run = MonteCarlo.of(
            repetitions("n_draws", n_draws, 1), self.settings["seed"], self._workers, None, progress
        )
        method, alpha = self._method(), self.settings["alpha"]
        k = len(list(takewhile(lambda window: self._significance(window.value) < alpha, method.clusters())))
        values = on_input_rows(self._region, oliveira(method, k, run)[self._region.cell])
        return pd.Series(values, self._region.index, name="border")

    def _method(self) -> Method:
        """Score the windows again, as a result keeps none."""
        return METHODS[self.settings["method"]](Evidence(self._study, self._workers))

    def _prepared(self, study: Study, workers: int) -> tuple[Method, Null, Statistic]:
        """Return the same method for another study, with its null and its statistic for replicates."""
        _, methods, statistics = prepare([name := self.settings["method"]], study, workers)
        return methods[name], study.model.replicates(), statistics

    def _check_selection(self, by: str, overlap: str) -> None:
        check_choice("by", by, ["center", "window", "gini"])
        check_choice("overlap", overlap, OVERLAPS)
        if self.settings.get("iterations", 1) > 1:
            raise InputError(
                f"An iterative scan has one cluster a round. To select, leave out {arg('iterations')}."
            )
        if overlap != "none" and (by == "gini" or self.settings["method"] not in ("kulldorff", "lass")):
            raise InputError(
                f"Gini clusters, and those of the averages, never overlap. Leave out {arg('overlap')}."
            )
        if overlap == "any" and by == "window":
            raise InputError(
                f"With {arg('overlap', overlap)} every window would be listed. Choose another rule; in "
                "Python, best_windows() lists them."
            )

    def _selecting(self, method: Method, selection: Selection) -> Self:
        """List the clusters, and note whether that leaves a significant window unmentioned."""
        alpha, significance = self.settings["alpha"], self._significance
        result = self._reporting(
            method, tables.find_clusters(method.clusters(selection), significance, alpha)
        )
        unlisted = False
        if isinstance(method, Maximum) and selection.is_default and self.pvalue <= alpha:
            # Every cell of a significant window is significant itself.
            local = method.local()
            open_cells = significance(local) <= alpha
            for cells in compress(result._members, result.clusters["pvalue"] <= alpha):
                open_cells[cells] = False
            unlisted = bool(significance(best_beside(method.evidence, method.scores, open_cells)) <= alpha)
        return replace(result, _unlisted=unlisted)

    def _reporting(self, method: Method, found: list[Found]) -> Self:
        members = [method.evidence.cells(window) for window in found]
        return self._listing(
            tables.cluster_table(method.evidence, found, members, self._significance), members
        )

    def _listing(self, clusters: gpd.GeoDataFrame, members: list[Ints]) -> Self:
        columns = tables.cluster_columns(self._region, clusters, members, self.settings["alpha"])
        return replace(
            self, cells=self.cells.assign(**columns), clusters=clusters, _members=members, _unlisted=False
        )
