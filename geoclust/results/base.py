"""What all results share: their maps and their files. The work is done in `maps` and `io`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import geopandas as gpd
import pandas as pd

from .._checks import InputError, whole_number
from .._types import Ints
from ..region.region import Region
from .files import Writable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..maps.classes import Classes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WithCells(Writable):
    """A result with per-cell answers."""

    settings: dict[str, Any]
    cells: gpd.GeoDataFrame
    _region: Region

    _COLUMN: ClassVar[str] = "smr"  # what a map shows by default
    _LEGENDS: ClassVar[dict[str, str]] = {}  # titles for columns that mean something of their own here

    def plot(
        self,
        column: Any = None,
        *,
        ax: "Axes | None" = None,
        title: str | None = None,
        legend: bool = True,
        outlines: bool = True,
        scale_bar: bool = True,
        tiles: bool | None = None,
        per: float = 10_000,
        cmap: Any = None,
        **style: Any,
    ) -> "Axes":
        """Draw a column of `cells` as a map, under the outlines of any clusters.

        Parameters
        ----------
        column : str, optional
            Any column of `cells`; ``smr`` for a scan, and otherwise the main answer. The classes and
            colours suit what it measures. Where there is a population, ``"rate"`` and ``"post_rate"`` draw
            the observed and the posterior rate.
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
        cmap : str or Colormap, optional
            Other colours for the classes.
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
        from ..maps.figures import plot_one
        from ..maps.themes import theme

        return plot_one(
            theme([(self, column)], tiles, per, cmap), ax, title, legend, outlines, scale_bar, style
        )

    def explore(
        self,
        column: Any = None,
        *,
        tooltip: list[Any] | None = None,
        tiles: bool | None = None,
        per: float = 10_000,
        cmap: Any = None,
        basemap: str | None = "OpenStreetMap",
    ) -> Any:
        """Return an interactive map with tooltips and a layer of clusters.

        It needs the package ``folium``. The page holds the values in its tooltips, so share it
        only with those who may see them.

        Parameters
        ----------
        column, tiles, per, cmap
            As in `plot`.
        tooltip : list of column names, optional
            What to show for a cell, below its index label; by default the result's own columns.
        basemap : str or None
            The name of folium's background tiles, which the browser downloads; None for no background.

        Returns
        -------
        folium.Map

        Examples
        --------
        >>> import geoclust as gc
        >>> result = gc.scan(gc.datasets.new_york(), "cases", population="population", rng=1)
        >>> result.explore("posterior").save("map.html")  # doctest: +SKIP
        """
        from ..maps.themes import theme
        from ..maps.web import explore

        return explore(theme([(self, column)], tiles, per, cmap), tooltip, basemap)

    def _classes(self, column: Any, values: pd.Series, per: float) -> "Classes":
        from ..maps import classes

        if column not in self.cells:
            return classes.of_rates(column, values, per)
        if column not in self._own_columns():
            return classes.of_data(str(column), values)
        return classes.of_answers(column, values, self.settings.get("alpha", 0.05), self._LEGENDS.get(column))

    def _own_columns(self) -> list[Any]:
        """Return the columns that the analysis added to the input."""
        return self.cells.columns[self._region.n_columns :].tolist()

    def _layers(self) -> dict[str, pd.DataFrame]:
        return {"cells": self.cells}

    def _record(self) -> dict[str, Any]:
        return {**self._findings(), "settings": self.settings}

    def _findings(self) -> dict[str, Any]:
        """Return the answers that are no layer."""
        return {name: getattr(self, name) for name in ("statistic", "pvalue") if hasattr(self, name)}

    def _outlined(self) -> tuple[gpd.GeoDataFrame | None, str]:
        """Return what a map outlines, and its entry in the legend."""
        return None, ""

    def _title(self) -> str:
        return ""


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
