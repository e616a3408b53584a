"""The results of several methods on the same replicates."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from .. import _text
from .._types import File
from ..maps import qml
from ..maps.classes import Classes
from ..maps.looks import NEUTRAL
from ..region.output import with_columns
from ..results import styles
from ..results.account import Account
from ..results.files import Writable
from ..results.names import member_sentences
from ..results.panels import side_by_side
from ..results.recording import Run
from ..results.report.writing import write_report
from ..simulation.pvalues import smallest_pvalue_test
from .methods import TITLES
from .result import ScanResult

if TYPE_CHECKING:
    import folium
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class ScanComparison(Mapping[str, ScanResult], Writable):
    """What `compare_scans` found: a mapping from each method's name to its `ScanResult`.

    Examples
    --------
    >>> import geoclust as gc
    >>> tracts = gc.datasets.new_york()
    >>> results = gc.compare_scans(tracts, "cases", population="population", methods=["lass", "walr"], rng=1)
    >>> results.pvalue >= min(result.pvalue for result in results.values())
    True
    """

    __module__ = "geoclust"

    _results: dict[str, ScanResult]
    _run: Run = Run()  # noqa: RUF009  (it is frozen)

    @property
    def pvalue(self) -> float:
        """The p-value for a cluster anywhere, adjusted for trying every method."""
        statistics = np.array([result.statistic for result in self.values()])
        return smallest_pvalue_test(statistics, np.column_stack([r.null_distribution for r in self.values()]))

    @property
    def cells(self) -> gpd.GeoDataFrame:
        """The input with the answers that all methods share, and each one's ``p_adj`` under its name."""
        shared = next(iter(self.values())).cells.drop(columns=["local_stat", "p_adj", "cluster", "label"])
        return with_columns(shared, {name: result.cells["p_adj"].to_numpy() for name, result in self.items()})

    def summary(self, names: Hashable = None) -> str:
        """Return each method's test, the adjusted p-value, and the clusters of the method with the smallest.

        Parameters
        ----------
        names : column name, optional
            The column that names the areas; by default the index does.

        Examples
        --------
        >>> import geoclust as gc
        >>> results = gc.compare_scans(gc.datasets.new_york(), "cases", population="population", rng=1)
        >>> "adjusted for trying 5 methods" in results.summary()
        True
        """
        return self._account(names).as_text(member_sentences(self[self._best], names))

    def plot(self, column: Hashable = None, **options: Any) -> "Figure":
        """Draw each method's significant clusters side by side, or a column in the same classes.

        Parameters
        ----------
        column : str, optional
            Any column of the results' `cells`.
        **options
            As in `ScanResult.plot`, except ``ax``.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import geoclust as gc
        >>> results = gc.compare_scans(gc.datasets.new_york(), "cases", population="population", rng=1)
        >>> results.plot().savefig("methods.png")  # doctest: +SKIP
        """
        title = _text.tested(f"Adjusted for trying {_text.count(len(self), 'method')}", self.pvalue)
        shown = {_text.tested(name, result.pvalue): (result, column) for name, result in self.items()}
        return side_by_side(shown, title, options)

    def explore(self, column: Hashable = None, **options: Any) -> "folium.Map":
        """Return the interactive map of the method with the smallest p-value: see `ScanResult.explore`.

        Examples
        --------
        >>> import geoclust as gc
        >>> results = gc.compare_scans(gc.datasets.new_york(), "cases", population="population", rng=1)
        >>> results.explore().save("map.html")  # doctest: +SKIP
        """
        return self[self._best].explore(column, **options)

    def report(
        self, path: File, *, names: Hashable = None, title: str | None = None, hide_below: int | None = None
    ) -> None:
        """Write a report of all the tests, with the clusters of the method with the smallest p-value.

        The arguments are those of `ScanResult.report`.

        Examples
        --------
        >>> import geoclust as gc
        >>> results = gc.compare_scans(gc.datasets.new_york(), "cases", population="population", rng=1)
        >>> results.report("methods.html")  # doctest: +SKIP
        """
        write_report(path, self[self._best], self._account(names), self._run, names, title, hide_below)

    def _account(self, names: Hashable = None) -> Account:
        best, tried = self[self._best], _text.count(len(self), "method")
        own, alpha = best._named(names)._account(), best.settings["alpha"]
        evidence = "evidence" if self.pvalue <= alpha else "no significant evidence"
        finding = (
            f"There is {evidence} of a cluster at the {alpha * 100:g}% level, adjusted for trying {tried}"
        )
        return replace(
            own,
            name=f"Comparison of {_text.count(len(self), 'scan')}, {best._study.model.title}",
            finding=own.finding if math.isnan(self.pvalue) else finding,
            pvalue=self.pvalue,
            verdict="",
            details=(),
            cluster_note=f"These are the clusters of {self._best}, the method with the smallest p-value. "
            f"Their p-values do not allow for that choice. {own.cluster_note}",
            tables={"Each method's own test:": self._table()},
            method=f"The map was scanned by {_text.listed([TITLES[name] for name in self])}, on the same "
            "simulated maps. The smallest of their p-values was compared with the smallest on each simulated "
            f"map. The method that gave it supplied the clusters. {own.method}",
            references=[paper for result in self.values() for paper in result._account().references],
        )

    @property
    def _best(self) -> str:
        return min(self, key=lambda name: self[name].pvalue)

    def _styles(self) -> dict[str, str]:
        """Show the clusters of the method with the smallest p-value, as `explore` does."""
        best = self[self._best]
        theme, points = best._theme(tiles=False), not best._region.is_polygon.any()
        plain = Classes(f"Clusters by {self._best}", ["analysed"], [NEUTRAL])
        return {
            "cells": styles.of_cells(replace(theme, classes=plain), "observed", points),
            "clusters": styles.of_outlines(best, theme, True, qml.one_of("method", [self._best])),
        }

    def _remember(self, run: Run) -> None:
        object.__setattr__(self, "_run", run)
        for name, result in self.items():
            result._remember(run.then(f'["{name}"]'))

    def _layers(self) -> dict[str, pd.DataFrame]:
        tables = {name: result.clusters for name, result in self.items()}
        found = {name: table for name, table in tables.items() if len(table)} or tables
        return {"cells": self.cells, "clusters": pd.concat(found, names=["method"])}

    def _record(self) -> dict[str, Any]:
        settings = {
            name: value for name, value in next(iter(self.values())).settings.items() if name != "method"
        }
        methods = {name: result._findings() for name, result in self.items()}
        return {"pvalue": self.pvalue, "methods": methods, "settings": {"methods": list(self), **settings}}

    def __getitem__(self, method: str) -> ScanResult:
        return self._results[method]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return f"<ScanComparison of {', '.join(self)}: adjusted p {_text.pvalue(self.pvalue)}>"

    def _repr_html_(self) -> str:
        return self._account().as_html()

    def _table(self) -> pd.DataFrame:
        rows = [
            (name, f"{r.statistic:.3f}", _text.pvalue(r.pvalue), r.cells["cluster"].max())
            for name, r in self.items()
        ]
        return pd.DataFrame(rows, columns=["method", "statistic", "p-value", "significant clusters"])
