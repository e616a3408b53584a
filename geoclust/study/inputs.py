"""The map and its columns, as the user gave them."""

from collections.abc import Mapping
from dataclasses import dataclass

import geopandas as gpd

from .._checks import InputError, check_choice, check_flag
from .._messages import arg
from .._types import Centers, Column, Missing, Shape
from ..region.missing import MISSING
from ..region.reading import read_region
from ..region.region import Region


@dataclass(frozen=True)
class Inputs:
    """The arguments of `scan` that say what is on the map. Other analyses take some of them."""

    gdf: gpd.GeoDataFrame
    cases: Column | None
    population: Column | None
    expected: Column | None
    baseline: Column | None = None
    centers: Centers | None = None
    boundary: Shape | None = None
    rescale: bool = True
    missing: Missing = "raise"

    def read(self, more: Mapping[str, Column] | None = None, simulated: bool = False) -> Region:
        """Check the map, with `more` columns of numbers. One whose cases will be `simulated` needs none."""
        check_choice("missing", self.missing, MISSING)
        check_flag("rescale", self.rescale)
        if self.cases is None and not simulated:
            raise InputError(f"{arg('cases')} is None. Give a column name, a Series or an array.")
        columns = {"cases": self.cases, "population": self.population, "expected": self.expected}
        columns |= {"baseline": self.baseline, **(more or {})}
        return read_region(
            self.gdf, columns, centers=self.centers, boundary=self.boundary, missing=self.missing
        )
