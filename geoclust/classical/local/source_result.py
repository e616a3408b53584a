"""The result of a test around a source: its figure is the risk against the distance."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from ... import _text
from ..._types import Geometries, Place
from ...maps.figures import Chart
from ...region.places import is_geometry, pair_as_point, read_geometry, rows_named
from ...region.region import Region
from ...results.base import WithCells
from ...results.report.figures import exact_interval
from ..result import GlobalTestResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RINGS = 8


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SourceTestResult(GlobalTestResult):
    """What `stone_test` found: see `GlobalTestResult`."""

    _source: Geometries

    def plot(self, column: Hashable = None, **options: Any) -> "Axes":
        """Draw the risk against the distance; or ``"null"``; or a column as a map, with the source marked."""
        if column is None and not np.iterable(options.get("ax")):  # two axes ask for the null distribution
            return WithCells.plot(self, "risk", **options)
        return super().plot(column, **options)

    def _marks(self) -> list[tuple[str, Geometries]]:
        return [("source", self._source)]

    def _charts(self) -> dict[str, Chart]:
        caption = "Observed over expected cases, by distance from the source. At 1 they are equal."
        return {"risk": Chart(caption, self._draw_risk), **super()._charts()}

    def _detail_table(self) -> dict[str, pd.DataFrame]:
        assert self.details is not None  # nosec B101
        best, in_metres = self.details.iloc[0], self._region.space.metres is not None
        row = {"cells": _text.number(best["n_cells"]), "radius": _text.distance(best["radius"], in_metres)}
        row |= {name: _text.number(best[name]) for name in ("observed", "expected")}
        return {"The circle with the largest ratio:": pd.DataFrame([row])}

    def _draw_risk(self, ax: "Axes") -> None:
        from ...maps import charts

        assert self.details is not None  # nosec B101
        rows = pd.DataFrame(self.cells[["distance", "observed", "expected", "cum_smr"]]).dropna()
        unit, name = (1.0, "the map's units") if self._region.space.metres is None else (1.0, "m")
        if name == "m" and rows["distance"].max() >= 2000:
            unit, name = 1000.0, "km"
        steps = rows.groupby(rows["distance"] / unit).agg(
            {"observed": "sum", "expected": "sum", "cum_smr": "last"}
        )
        # The rings expect more cases the further out they lie, to keep the detail near the source.
        before = (steps["expected"].cumsum() - steps["expected"]) / steps["expected"].sum()
        ring = np.floor(_RINGS * np.sqrt(before.clip(lower=0))).to_numpy()
        rings = steps.assign(moment=steps.index * steps["expected"]).groupby(ring).sum()
        limits = np.array([exact_interval(cases) for cases in rings["observed"]])
        ratios = np.column_stack([rings["observed"], limits]) / rings[["expected"]].to_numpy()
        by_ring = pd.DataFrame(ratios, rings["moment"] / rings["expected"], ["ratio", "low", "high"])
        charts.risk_by_distance(
            ax, steps["cum_smr"], by_ring, (self.details["radius"].iloc[0] / unit, self.statistic), name
        )


def source_shape(region: Region, source: Place) -> shapely.Geometry:
    """Return the source in the map's CRS. A label stands for its row's centre."""
    source = pair_as_point(region, source)
    if is_geometry(source):
        return read_geometry(region, source, "source")
    position = region.tiling.positions[region.cell[rows_named(region, [source], "source")]]
    return shapely.Point(region.space.to_coordinates(position)[0])
