"""The results of power and bias studies."""

import os
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, cast

import geopandas as gpd
import pandas as pd

from .. import _text
from .._types import File
from ..io.writing import write_result
from ..maps import classes, qml
from ..maps.figures import Chart, plot_chart
from ..results import references
from ..results.account import Account
from ..results.base import WithCells
from ..results.panels import side_by_side
from ..results.recording import Run
from ..results.report.writing import write_report
from ..scanning.methods import TITLES

if TYPE_CHECKING:
    import folium
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_CHARTED = 30  # scenarios; more are easier to read as maps


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PowerMapResult(WithCells):
    """What `power_map` or `selection_bias` found.

    Attributes
    ----------
    cells : GeoDataFrame
        A copy of the input, with a column named after each method.
    settings : dict
        The arguments, the ``"seed"`` that repeats the run, and geoclust's ``"version"``.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina()
    >>> bias = gc.selection_bias(counties, population="population", n_cases=667, n_datasets=50, rng=1)
    >>> len(bias.plot().axes)
    5
    """

    __module__ = "geoclust"

    _name: str
    _legend: str
    _note: str
    _outline: tuple[gpd.GeoDataFrame | None, str] = (None, "")

    @property
    def _COLUMN(self) -> str:  # type: ignore[override]
        return self.settings["methods"][0]

    def plot(self, column: Hashable = None, **options: Any) -> "Figure | Axes":  # type: ignore[override]
        """Draw the methods side by side and return the figure, or draw one and return its axes.

        The options are those of `ScanResult.plot`.

        Examples
        --------
        >>> import geoclust as gc
        >>> counties = gc.datasets.north_carolina()
        >>> ax = gc.selection_bias(counties, population="population", n_cases=667, n_datasets=9).plot("lass")
        """
        if column is not None or "ax" in options:
            return super().plot(column, **{"title": f"{self._name}: {column or self._COLUMN}", **options})
        return side_by_side(
            {method: (self, method) for method in self.settings["methods"]}, self._name, options
        )

    def _table(self) -> pd.DataFrame:
        values = pd.DataFrame(self.cells[self.settings["methods"]])
        return values.agg(["min", "mean", "max"]).T.rename_axis("method").reset_index()

    def _account(self) -> Account:
        table, power = self._table(), self._legend == "Power"
        what = (
            "chance of detecting a cluster at an area"
            if power
            else "chance that an area is picked by mistake"
        )
        low, high = table["min"].min(), table["max"].max()
        return self._describing(
            f"Over the areas and methods, the {what} runs from {low:.3f} to {high:.3f}", table
        )

    def _describing(self, finding: str, table: pd.DataFrame) -> Account:
        """Return the account of a study with this table."""
        settings, power = self.settings, self._legend == "Power"
        cited = {"kulldorff": references.KULLDORFF, "walr": references.GANGNON_CLAYTON_2001}
        method = (
            f"On the map, {_text.count(settings['n_datasets'], 'data set')} were simulated "
            f"{'for each planted cluster' if power else 'without any cluster'}, and scanned by "
            f"{_text.listed([TITLES[name] for name in settings['methods']])}."
        )
        if power:
            method += f" Power is the share of them with a p-value of at most {settings['alpha']:g}."
        return Account(
            name=self._name,
            finding=finding,
            tables={"": table.apply(lambda column: column.map(_written))},
            notes=[self._note],
            method=method,
            limits=[
                "The figures are estimates from simulated data, and vary with the seed.",
                "They hold for this map, these windows, this number of cases and independent cases. A "
                "cluster of another size or shape has another chance of being found.",
            ],
            references=[cited.get(name, references.GANGNON) for name in settings["methods"]],
        )

    def _counts(self) -> pd.DataFrame:
        return pd.DataFrame()  # the cases are simulated

    def _classes(self, column: Hashable, values: pd.Series, per: float) -> classes.Classes:
        if column not in self.settings["methods"]:
            return super()._classes(column, values, per)
        if self._legend == "Power":
            return classes.ranges("Power", [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8], "YlGnBu", 0.05, 0.9)
        return classes.from_zero(self._legend, values)

    def _findings(self) -> dict[str, Any]:
        return {"analysis": self._name, "ranges": self._table()}

    def _outlined(self) -> tuple[gpd.GeoDataFrame | None, str]:
        return self._outline

    def _title(self) -> str:
        return self._name

    def __repr__(self) -> str:
        return f"<{self._name}, of {', '.join(self.settings['methods'])}>"


class PowerTable(pd.DataFrame):
    """What `power_study` found: a DataFrame with a row for each scenario and method, that can draw itself.

    Its columns are ``scenario``, ``method``, ``power``, ``sensitivity``, ``ppv``, ``overlaps`` and
    ``has_center``, and the Monte Carlo standard error of each figure, ending in ``_se``. Anything derived
    from it is a plain DataFrame.

    Attributes
    ----------
    settings : dict
        The arguments, the ``"seed"`` that repeats the run, and geoclust's ``"version"``.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> hot = {"center": "Wake", "radius": "40 km", "relative_risk": 3}
    >>> table = gc.power_study(counties, [hot], population="population", n_cases=600, n_datasets=20, rng=1)
    >>> table["power"].tolist()
    [1.0, 1.0, 1.0, 1.0, 1.0]
    """

    __module__ = "geoclust"
    _metadata: ClassVar[list[str]] = ["_map"]
    _map: PowerMapResult

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments of the run."""
        return self._map.settings

    def plot(self, method: str | None = None, **options: Any) -> "Figure | Axes":
        """Draw each scenario's power as a chart, and return the figure; or, with ``ax``, the axes.

        A method's name draws the planted clusters as a map, coloured by their power. ``"map"`` draws such
        maps for all methods, as does any option of `ScanResult.plot` that only a map has.
        """
        n = self["scenario"].nunique()
        if method is not None or n > _MOST_CHARTED or options.keys() - {"ax", "title", "figsize"}:
            return self._map.plot(None if method == "map" else method, **options)
        size = options.get("figsize") or (7.5, 1.6 + n * max(0.4, 0.14 * len(self.settings["methods"])))
        ax = plot_chart(self._chart(), options.get("ax"), options.get("title", self._map._name), size)
        return ax if "ax" in options else cast("Figure", ax.figure)

    def explore(self, method: str | None = None, **options: Any) -> "folium.Map":
        """Return one method's map of the planted clusters, as in `ScanResult.explore`."""
        return self._map.explore(method, **options)

    def summary(self, names: Hashable = None) -> str:
        """Return the table, and what its columns mean. It names no areas."""
        return self._account().as_text()

    def report(
        self, path: File, *, names: Hashable = None, title: str | None = None, hide_below: int | None = None
    ) -> None:
        """Write a report, as in `ScanResult.report`."""
        write_report(
            path, self._map, self._account(), self._run, names, title, hide_below, {"": self._chart()}
        )

    def to_file(self, path: File) -> None:
        """Write the table, as in `ScanResult.to_file`. In a GIS format each row has its planted clusters."""
        table, planted = pd.DataFrame(self), self._map._outline[0]
        if not os.fspath(path).lower().endswith(".csv") and planted is not None:
            table = gpd.GeoDataFrame(table, geometry=planted.geometry.reindex(table["scenario"]).array)
        styles = self._styles() if os.fspath(path).lower().endswith(".gpkg") else None
        write_result(path, {"power": table}, {"settings": self.settings}, styles)

    @property
    def _run(self) -> Run:
        return self._map._run

    def _remember(self, run: Run) -> None:
        self._map._remember(run)

    def _account(self) -> Account:
        low, high = self["power"].min(), self["power"].max()
        reach = f"is {low:.2f}" if low == high else f"runs from {low:.2f} to {high:.2f}"
        finding = f"Over the scenarios and methods, the chance of a significant result {reach}"
        return self._map._describing(finding, pd.DataFrame(self))

    def _chart(self) -> Chart:
        def draw(ax: "Axes") -> None:
            from ..maps import charts

            charts.power(ax, pd.DataFrame(self), self.settings["alpha"])

        return Chart(
            "The share of the simulated data sets in which each method found a significant cluster.", draw
        )

    def _styles(self) -> dict[str, str]:
        shown = self._map._classes(self._map._COLUMN, self["power"], 1)
        return {"power": qml.of_cells("power", shown, points=False, no_data=False, dense=False)}

    def _layers(self) -> dict[str, pd.DataFrame]:
        return {"power": pd.DataFrame(self)}

    def _record(self) -> dict[str, Any]:
        return {"settings": self.settings}


def _written(entry: object) -> str:
    return ("–" if pd.isna(entry) else f"{entry:.3f}") if isinstance(entry, float) else str(entry)
