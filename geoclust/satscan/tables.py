"""A result under the column names of SaTScan's cluster (.col) and location (.gis) tables."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from .._types import Floats, Ints
from ..models.sums import ratio
from ..scanning.result import ScanResult
from ..spacetime.result import SpaceTimeResult
from .design import KILOMETRE, VALUE_MODELS, Design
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
        table = table.assign(**self._where(), **self._when(), **self._evidence(), **self._figures())
        return table.assign(GINI_CLUST=found["gini"] if "gini" in found else False)

    @cached_property
    def locations(self) -> pd.DataFrame:
        """A row for each location of each cluster."""
        members, clusters = self._members if self.design.in_space else [], self.clusters
        place = np.concatenate([np.empty(0, int), *members])
        of = clusters.iloc[np.arange(len(members)).repeat([len(one) for one in members])]
        columns = {"LOC_ID": self.places.index[place], "CLUSTER": of["CLUSTER"]}
        columns |= {name: of[name] for name in ("P_VALUE", "RECURR_INT") if name in of}
        columns |= {there: of[name] for name, there in _REPEATED.items() if name in of}
        columns |= self._own_figures(place, of.index.to_numpy())
        names = ("LOC_LAT", "LOC_LONG") if self.design.on_sphere else ("LOC_X", "LOC_Y")
        columns |= zip(names, self._coordinates(self.places.iloc[place]), strict=True)
        columns["GINI_CLUST"] = of["GINI_CLUST"]
        return pd.DataFrame({name: np.asarray(values) for name, values in columns.items()})

    @cached_property
    def _place(self) -> Ints:
        """The location of each row of `cells`."""
        cells = self.result.cells
        return self.places.index.get_indexer(cells["id"] if "id" in cells else cells.index)

    @cached_property
    def _members(self) -> list[Ints]:
        """Each cluster's locations, from its centre outwards."""
        region, points = self.result._region, self._embedded(self.places)
        found = [np.unique(self._place[region.rows[np.isin(region.cell, c)]]) for c in self.result._members]
        if not self.design.in_space:
            return found
        return [
            own[np.argsort(np.linalg.norm(points[own] - centre, axis=1), kind="stable")]
            for own, centre in zip(found, self._embedded(self._centres), strict=True)
        ]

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
        names = ("LATITUDE", "LONGITUDE") if self.design.on_sphere else ("X", "Y")
        columns |= zip(names, self._coordinates(self._centres), strict=True)
        if "angle" in found:
            minor, major = found["semi_minor"] / unit, found["semi_major"] / unit
            shape = ratio(major, minor).fillna(1)
            columns |= {"E_MINOR": minor, "E_MAJOR": major, "E_ANGLE": 90 - found["angle"], "E_SHAPE": shape}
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
            f"{side.upper()}_DATE": [period.written(day) for day in found.get(side, [whole] * len(found))]
            for side, whole in (("start", period.start), ("end", period.end))
        }

    def _evidence(self) -> dict[str, object]:
        found = self.result.clusters
        columns: dict[str, object] = {"NUMBER_LOC": [len(one) for one in self._members]}
        columns["TEST_STAT" if self.design.model == "permutation" else "LLR"] = found["llr"]
        if len(self.result.null_distribution):
            columns["P_VALUE"] = found["pvalue"]
            columns |= {"RECURR_INT": found["recurrence"]} if self.design.prospective else {}
        return columns

    def _figures(self) -> dict[str, object]:
        found, model = self.result.clusters, self.design.model
        if model == "normal":
            columns = {"OBSERVED": found["n"], "MEAN_IN": found["mean_in"], "MEAN_OUT": found["mean_out"]}
            return columns | {"VARIANCE": found["variance"], "STD": np.sqrt(found["variance"])}
        if "expected" not in found:  # its figures are by category or by data set
            return {}
        observed = found["events" if model == "exponential" else "observed"]
        columns = {"OBSERVED": observed, "EXPECTED": found["expected"], "ODE": observed / found["expected"]}
        if model in ("poisson", "bernoulli"):
            columns["REL_RISK"] = found["rel_risk"]
            if "people" in self.result.cells:
                people = self.result.cells["people"].to_numpy()
                columns["POPULATION"] = np.array([people[one].sum() for one in self._members])
        return columns

    def _own_figures(self, place: Ints, number: Ints) -> dict[str, Floats]:
        cells, model = self.result.cells, self.design.model

        def by_place(values: pd.Series) -> Floats:
            return np.bincount(self._place, values, len(self.places))[place]

        if model == "normal":
            return {"LOC_MEAN": by_place(cells["value"]) / by_place(cells["value"] * 0 + 1)}
        if model in VALUE_MODELS or len(self.design.sets) > 1:
            return {}
        observed, expected, total = (
            by_place(cells["observed"]),
            by_place(cells["expected"]),
            cells["observed"].sum(),
        )
        columns = {"LOC_OBS": observed, "LOC_EXP": expected, "LOC_ODE": ratio(observed, expected)}
        if model != "permutation":
            columns["LOC_RR"] = ratio(observed * (total - expected), expected * (total - observed))
        return columns
