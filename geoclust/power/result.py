"""The results of power and bias studies."""

import os
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar

import geopandas as gpd
import pandas as pd

from .. import _text
from ..io.writing import write_result
from ..results.base import WithCells
from ..results.panels import side_by_side

if TYPE_CHECKING:
    from ..maps.classes import Classes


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

    def summary(self) -> str:
        """Return each method's range over the cells.

        Examples
        --------
        >>> import geoclust as gc
        >>> counties = gc.datasets.north_carolina()
        >>> gc.selection_bias(counties, population="population", n_cases=667, n_datasets=9).summary()[:14]
        'Selection bias'
        """
        table = self._table().to_string(index=False, float_format="{:.3f}".format)
        return _text.Report(f"{self._name}\n\n{table}\n\n{_text.paragraph(self._note)}")

    def plot(self, column: Any = None, **options: Any) -> Any:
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

    def _classes(self, column: Any, values: pd.Series, per: float) -> "Classes":
        from ..maps import classes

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

    def _repr_html_(self) -> str:
        return f"<p><b>{escape(self._name)}</b></p>{self._table().round(3).to_html(index=False)}"


class PowerTable(pd.DataFrame):
    """What `power_study` found: a DataFrame with a row for each scenario and method, that can draw its map.

    Its columns are ``scenario``, ``method``, ``power``, ``sensitivity`` and ``ppv``, and the Monte Carlo
    standard error of each, ending in ``_se``. Anything derived from it is a plain DataFrame.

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

    def plot(self, method: str | None = None, **options: Any) -> Any:
        """Draw the planted clusters, coloured by their power: all methods side by side, or one."""
        return self._map.plot(method, **options)

    def explore(self, method: str | None = None, **options: Any) -> Any:
        """Return one method's map of the planted clusters, as in `ScanResult.explore`."""
        return self._map.explore(method, **options)

    def summary(self) -> str:
        """Return the table, and what its columns mean."""
        table = self.to_string(index=False, float_format="{:.3f}".format)
        return _text.Report(f"{self._map._name}\n\n{table}\n\n{_text.paragraph(self._map._note)}")

    def to_file(self, path: str | os.PathLike[str]) -> None:
        """Write the table, as in `ScanResult.to_file`. In a GIS format each row has its planted clusters."""
        table, planted = pd.DataFrame(self), self._map._outline[0]
        if not os.fspath(path).lower().endswith(".csv") and planted is not None:
            table = gpd.GeoDataFrame(table, geometry=planted.geometry.reindex(table["scenario"]).array)
        write_result(path, {"power": table}, {"settings": self.settings})

    def _layers(self) -> dict[str, pd.DataFrame]:
        return {"power": pd.DataFrame(self)}

    def _record(self) -> dict[str, Any]:
        return {"settings": self.settings}
