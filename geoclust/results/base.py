"""What all results can do. They describe themselves through the hooks of `described`."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import geopandas as gpd
import pandas as pd
import shapely

from .._checks import InputError, whole_number
from .._types import File, Ints
from ..maps import figures, web
from ..maps.classes import Colours
from ..maps.themes import Theme
from ..region.columns import column_named
from . import styles
from .described import Described
from .files import Writable
from .names import member_sentences, row_names
from .report.writing import write_report
from .themes import Colouring, shown_values, theme_of

if TYPE_CHECKING:
    import folium
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WithCells(Described, Writable):
    """A result with per-cell answers."""

    def summary(self, names: Hashable = None) -> str:
        """Return the findings in words, with any table of clusters and the areas of the significant ones.

        Parameters
        ----------
        names : column name, optional
            The column that names the areas; by default the index does.

        Examples
        --------
        >>> import geoclust as gc
        >>> counties = gc.datasets.north_carolina()
        >>> result = gc.scan(counties, "cases", population="population", max_population=0.01, rng=1)
        >>> result.summary().splitlines()[0]
        "Kulldorff's scan for high rates, Poisson model"
        """
        return self._named(names)._account().as_text(member_sentences(self, names))

    def plot(
        self,
        column: Hashable = None,
        *,
        ax: "Axes | None" = None,
        title: str | None = None,
        legend: bool = True,
        outlines: bool = True,
        scale_bar: bool = True,
        tiles: bool | None = None,
        per: float = 10_000,
        cmap: "Colours | None" = None,
        scheme: str | None = None,
        k: int | None = None,
        classification_kwds: Mapping[str, object] | None = None,
        figsize: tuple[float, float] | None = None,
        legend_kwds: Mapping[str, object] | None = None,
        **style: object,
    ) -> "Axes":
        """Draw the finding as a map, or a column of `cells` under the outlines of any clusters.

        Parameters
        ----------
        column : str, optional
            Any column of `cells`. By default a scan shows its significant clusters, and other results their
            main answer. The classes and colours suit what it measures. Where there is a population,
            ``"rate"`` and ``"post_rate"`` draw the observed and the posterior rate.
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.
        title : str, optional
            By default the method and its p-value.
        legend, outlines, scale_bar : bool
            Whether to draw these. A map without a CRS has no scale bar.
        tiles : bool, optional
            Whether to draw points as their Voronoi tiles. By default they are, except that single cases
            and controls are dots.
        per : float
            The number of people to which rates refer.
        cmap : str, Colormap or list of colours, optional
            Other colours for the classes.
        scheme, k, classification_kwds : optional
            Other classes, from mapclassify, as in geopandas. `k` alone gives quantiles.
        figsize : (width, height), optional
            Of a new figure, in inches.
        legend_kwds : dict, optional
            Passed to matplotlib's legend. As in geopandas, it may also hold ``labels`` or ``fmt``.
        **style
            Passed to matplotlib, such as ``edgecolor``, ``alpha`` or ``markersize``.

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
        charts, title = self._charts(), self._title() if title is None else title
        if isinstance(column, str) and column in charts:
            return figures.plot_chart(charts[column], ax, title, figsize, self._caution())
        theme = theme_of([(self, column)], Colouring(tiles, per, cmap, scheme, k, classification_kwds))
        layout = figures.Layout(legend, outlines, scale_bar, figsize, legend_kwds, style)
        return figures.plot_one(
            theme, ax, title, layout, charts.get(self._BESIDE or "") if column is None else None
        )

    def explore(
        self,
        column: Hashable = None,
        *,
        tooltip: Sequence[Hashable] | None = None,
        tiles: bool | None = None,
        per: float = 10_000,
        cmap: "Colours | None" = None,
        scheme: str | None = None,
        k: int | None = None,
        names: Hashable = None,
        basemap: str | None = web.BASEMAP,
    ) -> "folium.Map":
        """Return an interactive map with tooltips and a layer of numbered clusters.

        It needs the package ``folium``. The page holds the values in its tooltips, so share it
        only with those who may see them.

        Parameters
        ----------
        column, tiles, per, cmap, scheme, k
            As in `plot`.
        tooltip : list of column names, optional
            What to show for a cell, below its name; by default the result's own columns.
        names : column name, optional
            The column that names the areas; by default the index does.
        basemap : str or None
            The background, which the browser downloads: a name from xyzservices, such as
            ``"Esri.WorldTopoMap"``, or an address with ``{z}``, ``{x}`` and ``{y}``; None for none.

        Returns
        -------
        folium.Map

        Examples
        --------
        >>> import geoclust as gc
        >>> result = gc.scan(gc.datasets.new_york(), "cases", population="population", rng=1)
        >>> result.explore("posterior").save("map.html")  # doctest: +SKIP
        """
        theme = theme_of([(self, column)], Colouring(tiles, per, cmap, scheme, k))
        (panel,), tooltip = theme.panels, [tooltip] if isinstance(tooltip, str) else tooltip
        shown = (
            self._own_columns()
            if tooltip is None
            else [column_named(self.cells, c, "tooltip") for c in tooltip]
        )
        values = {name: shown_values(self, name, theme.groups).to_numpy()[theme.rows] for name in shown}
        tips = pd.DataFrame(
            {panel.column: panel.values.to_numpy(), **values}, row_names(self, names)[theme.rows]
        )
        return web.explore(theme, self._title(), tips, self._outline_facts(), basemap)

    def report(
        self, path: File, *, names: Hashable = None, title: str | None = None, hide_below: int | None = None
    ) -> None:
        """Write a report to hand on: one HTML file, which needs no network and prints well.

        It holds the finding, the map, each cluster's areas and counts, the rows left out, the warnings, the
        limits and the methods, and the call that repeats the run.

        Parameters
        ----------
        path : str or path
            The file, ending in ``.html``.
        names : column name, optional
            The column that names the areas; by default the index does.
        title : str, optional
            By default the method's name.
        hide_below : int, optional
            Keep smaller counts out of the whole file, zero included, with whatever would reveal them: sums,
            ratios, statistics and the positions of single people. A cluster with so few cases is not shown.

        Examples
        --------
        >>> import geoclust as gc
        >>> result = gc.scan(gc.datasets.north_carolina(), "cases", population="population", rng=1)
        >>> result.report("report.html", names="county", hide_below=5)  # doctest: +SKIP
        """
        write_report(path, self, self._named(names)._account(), self._run, names, title, hide_below)

    def _named(self, names: Hashable) -> Self:
        """Return the result as its account should see it, with the areas called by `names`."""
        return self

    def _outline_facts(self) -> pd.DataFrame:
        table, meaning = self._outlined()
        if table is None:
            return pd.DataFrame()
        table = table[shapely.area(table.geometry.to_numpy()) > 0]
        headings = [f"{table.index.name} {number}" if table.index.name else meaning for number in table.index]
        return pd.DataFrame(table).drop(columns=table.geometry.name).set_axis(headings)

    def _theme(self, column: Hashable = None, tiles: bool | None = None) -> Theme:
        return theme_of([(self, column)], Colouring(tiles))

    def _styles(self) -> dict[str, str]:
        """Return QML for each of `_layers`, by name: the default map, on the geometries as they are."""
        theme, points = self._theme(tiles=False), not self._region.is_polygon.any()
        if theme.panels[0].column not in self._own_columns():  # the file has no labels to colour by
            theme = self._theme(self._COLUMN, tiles=False)
        outlined = {
            name: styles.of_outlines(self, theme)
            for name in self._layers()
            if name in ("clusters", "circles")
        }
        return {"cells": styles.of_cells(theme, theme.panels[0].column, points), **outlined}

    def _layers(self) -> dict[str, pd.DataFrame]:
        return {"cells": self.cells}

    def _record(self) -> dict[str, Any]:
        return {**self._findings(), "settings": self.settings}

    def _findings(self) -> dict[str, Any]:
        """Return the answers that are no layer."""
        return {name: getattr(self, name) for name in ("statistic", "pvalue") if hasattr(self, name)}

    def _repr_html_(self) -> str:
        return self._account().as_html(self._caution())


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WithClusters(WithCells):
    """A result with a numbered list of clusters."""

    clusters: gpd.GeoDataFrame
    _members: list[Ints]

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
        return self._region.labels(self._members[int(n) - 1])

    def _layers(self) -> dict[str, pd.DataFrame]:
        return {"cells": self.cells, "clusters": self.clusters}

    def _named(self, names: Hashable) -> Self:
        if names is None or "center" not in self.clusters or self.settings.get("grid") is not None:
            return self  # the points of a grid have labels of their own
        known = dict(zip(self.cells.index.to_flat_index(), row_names(self, names), strict=True))
        centres = [known.get(label, label) for label in self.clusters["center"]]
        return replace(self, clusters=self.clusters.assign(center=centres))

    def _cluster_cells(self) -> dict[Hashable, Ints]:
        outlined = self._outlined()[0]
        return {n: self._members[n - 1] for n in ([] if outlined is None else outlined.index)}

    def _clusters_lead(self) -> bool:
        return bool(self._outlined()[1]) and "label" in self._own_columns()
