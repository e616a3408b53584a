"""The result of a space-time scan."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from .. import _text
from .._types import File, Floats
from ..maps.figures import Chart, new_figure, plot_chart
from ..region.output import on_input_rows
from ..results.account import Account
from . import charts, history, tables, words
from .findings import Findings
from .selection import Cylinder
from .temporal import with_time

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CHARTS = 4  # beside the map


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SpaceTimeResult(Findings):
    """What `scan_space_time` found.

    Attributes
    ----------
    statistic : float
        The largest log likelihood ratio.
    pvalue : float
        The chance of as much evidence, anywhere and at any time, if there is no cluster.
    null_distribution : ndarray
        The statistic of each simulated data set.
    n_windows, n_periods : int
        How many were tried. Each window was tried with each period.
    settings : dict
        The arguments, with the ``"start"``, ``"end"``, ``"interval"``, ``"model"`` and ``"seed"`` that were
        used.
    cells : GeoDataFrame
        A copy of the map. ``observed``, ``expected`` and ``smr`` cover the whole study. ``local_stat``,
        ``p_adj``, ``prior`` and ``posterior`` (which assumes that there is exactly one cluster) cover all
        cylinders that hold the row's place. ``cluster`` and ``label`` are those of the best significant
        cluster that holds it, at any time.
    clusters : GeoDataFrame
        The ten best clusters, or all significant ones if more, with the columns of a `ScanResult`'s,
        ``start`` and ``end`` (both included) and, if the scan is prospective, ``recurrence`` in days.

    Examples
    --------
    >>> import geoclust as gc
    >>> result = gc.scan_space_time(gc.datasets.burkitt(), date="date", interval="1 year", n_simulations=0)
    >>> result.n_periods
    84
    """

    __module__ = "geoclust"

    _COLUMN = "posterior"

    def series(self, n: int) -> pd.DataFrame:
        """Return the counts in each interval, inside and outside the places of cluster `n`.

        Returns
        -------
        DataFrame
            By the interval's ``start``: its ``end``, ``observed``, ``expected``, ``observed_outside``,
            ``expected_outside``, and whether it is ``in_cluster``.

        Examples
        --------
        >>> import geoclust as gc
        >>> cases = gc.datasets.burkitt()
        >>> series = gc.scan_space_time(cases, date="date", interval="1 year", n_simulations=0).series(1)
        >>> int(series["observed"].sum() + series["observed_outside"].sum())
        188
        """
        return tables.series(self._study, self._cylinder(n))

    def onset(self, n: int) -> pd.Series:
        """Return the posterior probability of each start date of cluster `n`, given its places.

        All periods are equally likely beforehand, but for those of a stronger cluster in these places at
        another time.

        Examples
        --------
        >>> import geoclust as gc
        >>> cases = gc.datasets.burkitt()
        >>> onset = gc.scan_space_time(cases, date="date", interval="1 year", n_simulations=0).onset(1)
        >>> round(float(onset.sum()), 6)
        1.0
        """
        return tables.onset(
            self._study, self._cylinder(n), self._scales[int(n) - 1], self._found[: int(n) - 1]
        )

    def events(self, n: int) -> pd.DataFrame:
        """Return the dated rows of the input that lie in cluster `n`: its line list.

        Examples
        --------
        >>> import geoclust as gc
        >>> cases = gc.datasets.burkitt()
        >>> result = gc.scan_space_time(cases, date="date", interval="1 year", n_simulations=0)
        >>> bool(len(result.events(1)) == result.clusters.loc[1, "observed"])
        True
        """
        cylinder, events = self._cylinder(n), self._study.events
        during = np.isin(events.interval, self._study.intervals(cylinder.period))
        return self._study.records.table.iloc[
            events.rows[during & np.isin(events.cell, cylinder.cells)]
        ].copy()

    def since(self, earlier: "SpaceTimeResult | File") -> gpd.GeoDataFrame:
        """Tell which clusters are new. Only significant ones count, each by its own scan's `alpha`.

        Parameters
        ----------
        earlier : SpaceTimeResult, str or path
            An earlier result, or the file that its `to_file` wrote, in any format but a workbook.

        Returns
        -------
        GeoDataFrame
            The rows of `clusters`, with a ``status``: ``"ongoing"`` if the cluster overlaps an earlier one in
            both area and period, and else ``"new"``. The earlier clusters that none overlaps follow, as
            ``"ended"``. The column ``earlier`` has the number that a cluster had then.

        Examples
        --------
        >>> import geoclust as gc
        >>> options = dict(date="date", interval="1 year", n_simulations=99, alpha=0.5, rng=1)
        >>> result = gc.scan_space_time(gc.datasets.burkitt(), **options)
        >>> result.since(result).loc[1, "status"]
        'ongoing'
        """
        return history.since(self, earlier)

    def plot(self, column: Hashable = None, *, ax: "Axes | None" = None, **options: Any) -> "Axes":  # type: ignore[override]
        """Draw the clusters on the map and, beside it, each one's observed and expected cases over time.

        Up to four significant clusters get a chart, or else the most likely one.

        Parameters
        ----------
        column : str, optional
            A column of `cells`, for that map alone; or ``"series 2"``, for cluster 2's chart alone.
        ax : matplotlib.axes.Axes, optional
            Where to draw the map, without the charts.
        **options
            As in `ScanResult.plot`.

        Returns
        -------
        matplotlib.axes.Axes
            The map's.

        Examples
        --------
        >>> import geoclust as gc
        >>> cases = gc.datasets.burkitt()
        >>> result = gc.scan_space_time(cases, date="date", interval="1 year", n_simulations=0)
        >>> len(result.plot().figure.axes)
        2
        """
        if column is None and self.settings["cases"] is None and self.settings["events"] is None:
            options.setdefault("tiles", False)
        for n in self.clusters.index:
            if column == f"series {n}":
                options.setdefault("title", self._heading(n))
                return plot_chart(self._chart(n), ax, options["title"], options.get("figsize"))
        numbers = self._charted()[:MOST_CHARTS]
        if column is not None or ax is not None or not numbers:
            return super().plot(column, ax=ax, **options)
        size = options.pop("figsize", None) or (13, max(5, 2 * len(numbers)))
        figure = new_figure(size, "constrained")
        grid = figure.add_gridspec(1, 2)
        ax = figure.add_subplot(grid[0])
        rows = grid[1].subgridspec(len(numbers), 1)
        for position, n in enumerate(numbers):
            chart = figure.add_subplot(rows[position])
            self._draw_series(n, chart, legend=position == 0)
            chart.set_title(self._heading(n), loc="left", size="medium", parse_math=False)
        options["legend_kwds"] = options.get("legend_kwds") or {
            "loc": "upper center",
            "bbox_to_anchor": (0.5, -0.06),
        }
        return super().plot(ax=ax, **options)

    def _cylinder(self, n: int) -> Cylinder:
        self.members(n)  # which checks the number
        return self._found[int(n) - 1]

    def _charted(self) -> list[int]:
        return self._outlined()[0].index.tolist() or self.clusters.index[:1].tolist()

    def _heading(self, n: int) -> str:
        cluster = self.clusters.loc[n]
        doubt = " (not significant)" * bool(cluster["pvalue"] > self.settings["alpha"])
        return (
            _text.tested(f"Cluster {n}, {words.dates(cluster['start'], cluster['end'])}", cluster["pvalue"])
            + doubt
        )

    def _draw_series(self, n: int, ax: "Axes", legend: bool = True) -> None:
        colour = self._looks()[self.clusters.loc[n, "label"]].fill
        charts.draw_series(ax, charts.coarsened(self.series(n)), colour, self.settings["interval"], legend)

    def _chart(self, n: int) -> Chart:
        return Chart(f"Cases over time in the places of cluster {n}", partial(self._draw_series, n))

    def _charts(self) -> dict[str, Chart]:
        return {f"series {n}": self._chart(n) for n in self._charted()[:10]}

    def _outlined(self) -> tuple[gpd.GeoDataFrame, str]:
        alpha = self.settings["alpha"]
        meaning = f"cluster with p ≤ {alpha:g}" if len(self.null_distribution) else ""
        return self.clusters[self.clusters["pvalue"] <= alpha], meaning

    def _counts(self) -> pd.DataFrame:
        counts = pd.DataFrame({"observed": self.cells["observed"].to_numpy()})
        if self._study.model == "bernoulli":
            events, given = self._study.events, self._study.records.numbers.get("controls")
            controls = 1 - events.cases if given is None else given.values[events.rows]
            counts["controls"] = np.bincount(events.place, controls, len(counts))
        return counts

    def _people(self) -> Floats | None:
        figures, region = self._study.records.figures, self._region
        if figures is None or self.settings["population"] is None:
            return None
        cell, most = np.append(on_input_rows(region, region.cell, -1), -1), np.zeros(region.n_cells + 1)
        np.fmax.at(most, cell[figures.place], figures.numbers.values)  # of any date or stratum
        return on_input_rows(region, (most[:-1] / np.bincount(region.cell))[region.cell])

    def _layers(self) -> dict[str, pd.DataFrame]:
        return {**super()._layers(), "members": self._members_table()}

    def _styles(self) -> dict[str, str]:
        return {name: with_time(self, name, qml) for name, qml in super()._styles().items()}

    def _account(self) -> Account:
        return words.account(self)

    def _title(self) -> str:
        return _text.tested(words.title(self._study), self.pvalue)

    def __repr__(self) -> str:
        return (
            f"<SpaceTimeResult {self.settings['start']} to {self.settings['end']}: statistic "
            f"{self.statistic:.3f}, p {_text.pvalue(self.pvalue)}, "
            f"{_text.count(len(self._outlined()[0]), 'significant cluster')}>"
        )
