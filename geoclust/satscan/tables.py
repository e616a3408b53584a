"""A result under the column names of SaTScan's cluster (.col) and location (.gis) tables."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from .._types import Floats, Ints
from ..scanning.result import ScanResult
from ..simulation.significance import Significance
from ..spacetime.result import SpaceTimeResult
from . import figures
from .design import KILOMETRE, Design
from .times import Period

# The figures of a cluster that the table of locations repeats, and their names there
_REPEATED = {
    "OBSERVED": "CLU_OBS",
    "EXPECTED": "CLU_EXP",
    "ODE": "CLU_ODE",
    "REL_RISK": "CLU_RR",
    "POPULATION": "CLU_POP",
    "MEAN_IN": "CLU_MEAN_I",
    "MEAN_OUT": "CLU_MEAN_O",
    "W_MEAN_IN": "CL_WMEAN_I",
    "W_MEAN_OUT": "CL_WMEAN_O",
}


@dataclass(frozen=True)
class Tables:
    """Which columns there are depends on the model and the analysis, as in SaTScan."""

    result: ScanResult | SpaceTimeResult
    design: Design
    period: Period
    places: gpd.GeoSeries
    grid: gpd.GeoSeries | None

    @cached_property
    def clusters(self) -> pd.DataFrame:
        """A row for each cluster."""
        found = self.result.clusters
        table = pd.DataFrame({"CLUSTER": found.index}, found.index)
        table = table.assign(**self._where(), **self._when(), **self._evidence())
        table = table.assign(**figures.of_clusters(self.result, self.design, self._members))
        return table.assign(GINI_CLUST=found.get("gini", False))

    @cached_property
    def locations(self) -> pd.DataFrame:
        """A row for each location of each cluster."""
        members, clusters = self._members if self.design.in_space else [], self.clusters
        place = np.concatenate([np.empty(0, int), *members])
        of = clusters.iloc[np.arange(len(members)).repeat([len(one) for one in members])]
        columns = {"LOC_ID": self.places.index[place], "CLUSTER": of["CLUSTER"]}
        columns |= {name: of[name] for name in ("P_VALUE", "RECURR_INT", "GBL_PVALUE") if name in of}
        columns |= {there: of[name] for name, there in _REPEATED.items() if name in of}
        columns |= figures.of_locations(self.result, self.design, self._place, place, of.index.to_numpy())
        if self._has_coordinates:
            names = ("LOC_LAT", "LOC_LONG") if self.design.on_sphere else ("LOC_X", "LOC_Y")
            columns |= zip(names, self._coordinates(self.places.iloc[place]), strict=True)
        if "border" in self.result.cells:
            columns["F_HIERARCH"] = self.result.cells["border"].iloc[place]
        columns["GINI_CLUST"] = of["GINI_CLUST"]
        return pd.DataFrame({name: np.asarray(values) for name, values in columns.items()})

    @property
    def _has_coordinates(self) -> bool:
        return self.design.in_space and not self.design.prm.flag("UseLocationsNetworkFile")

    @cached_property
    def _place(self) -> Ints:
        """The location of each row of `cells`."""
        cells = self.result.cells
        return self.places.index.get_indexer(cells.get("id", cells.index))

    @cached_property
    def _members(self) -> list[Ints]:
        """Each cluster's locations, from its centre outwards."""
        region, points = self.result._region, self._embedded(self.places)
        found = [np.unique(self._place[region.rows[np.isin(region.cell, c)]]) for c in self.result._members]
        if not self.design.in_space:
            return found
        # A location without individuals is on no row, but a circle holds it all the same.
        empty = np.setdiff1d(np.arange(len(points)), self._place)
        empty = empty[: 0 if "angle" in self.result.clusters else None]
        for k, centre in enumerate(self._embedded(self._centres)):
            own = np.append(found[k], empty)
            lengths = np.linalg.norm(points[own] - centre, axis=1)
            order = np.argsort(lengths, kind="stable")
            found[k] = own[order[lengths[order] <= lengths[: len(found[k])].max()]]
        return found

    @cached_property
    def _centres(self) -> gpd.GeoSeries:
        labels = self.result.clusters["center"]
        if self.grid is not None:
            return self.grid.loc[labels]
        return self.places.iloc[self._place[self.result.cells.index.get_indexer(labels)]]

    def _embedded(self, points: gpd.GeoSeries) -> Floats:
        return self.result._region.space.embed(np.column_stack([points.x, points.y]))

    def _coordinates(self, points: gpd.GeoSeries) -> tuple[Floats, Floats]:
        x, y = points.x.to_numpy(), points.y.to_numpy()
        return (y, x) if self.design.on_sphere else (x, y)

    def _where(self) -> dict[str, object]:
        if not self.design.in_space:
            return {"LOC_ID": "All"}
        found, unit = self.result.clusters, KILOMETRE if self.design.on_sphere else 1
        columns: dict[str, object] = {"LOC_ID": self.places.index[[one[0] for one in self._members]]}
        if not self._has_coordinates:
            return columns
        names = ("LATITUDE", "LONGITUDE") if self.design.on_sphere else ("X", "Y")
        columns |= zip(names, self._coordinates(self._centres), strict=True)
        if "angle" in found:
            minor, major = found["semi_minor"] / unit, found["semi_major"] / unit
            shape = self._shapes()
            angle = (90 - found["angle"]).where(shape > 1, 0.0)  # anticlockwise from the x axis
            columns |= {"E_MINOR": minor, "E_MAJOR": major, "E_ANGLE": angle, "E_SHAPE": shape}
        else:
            columns["RADIUS"] = found["radius"] / unit
        return columns | {"SPAN": np.array([self._span(one) / unit for one in self._members])}

    def _span(self, members: Ints) -> float:
        """Return the greatest distance between two locations."""
        points = self._embedded(self.places.iloc[members])
        longest = max(np.linalg.norm(points - point, axis=1).max() for point in points)
        return float(self.result._region.space.along_surface(longest))

    def _when(self) -> dict[str, object]:
        found, period = self.result.clusters, self.period
        return {
            f"{side.upper()}_DATE": [
                period.written(day, not self.design.in_space) for day in found.get(side, [whole] * len(found))
            ]
            for side, whole in (("start", period.start), ("end", period.end))
        }

    def _evidence(self) -> dict[str, object]:
        found = self.result.clusters
        columns: dict[str, object] = {"NUMBER_LOC": [len(one) for one in self._members]}
        if not self.design.in_space:
            columns["NUMBER_LOC"] = 1
        stratified = self.design.in_time and self.design.prm.whole("TimeTrendAdjustmentType") == 4
        if self.design.model != "permutation" and not stratified:
            columns["LLR"] = found["llr"]
        if "angle" in found and "LLR" in columns:  # ours includes the penalty
            s, penalty = self._shapes(), self.design.penalty
            columns["LLR"] = found["llr"] / (4 * s / (s + 1) ** 2) ** penalty
        if "angle" in found or "LLR" not in columns:
            columns["TEST_STAT"] = found["llr"]
        columns["P_VALUE"] = found["pvalue"]
        if self.design.prospective:
            columns["RECURR_INT"] = found["recurrence"]
        if self.design.wants_gumbel_too:
            fitted = Significance(self.result.null_distribution, gumbel_up_to=np.inf)
            columns["GBL_PVALUE"] = fitted(found["llr"].to_numpy())
        return columns

    def _shapes(self) -> pd.Series:
        found = self.result.clusters
        return (found["semi_major"] / found["semi_minor"]).fillna(1)
