"""The counts that a classical function works on, and how it is run."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np

from .._checks import InputError, check_choice, check_flag
from .._settings import record
from .._types import Floats, Ints
from ..region.counts import Counts, poisson_counts
from ..region.output import count_columns, with_row_values
from ..region.reading import read_region
from ..region.region import Region
from ..simulation import nulls
from ..simulation.engine import MonteCarlo, Statistic

_RUN = ("n_simulations", "rng", "workers", "executor", "progress")


@dataclass(frozen=True)
class Expectation:
    """What each unit expects, on the observed map or on a replicate."""

    values: Floats
    external: bool  # whether they are taken as given, and not scaled to a map's own total

    def scale(self, counts: Floats | Ints) -> Floats:
        """Return the factor on the values for each map: a row of `counts`."""
        if self.external:
            return np.ones((len(counts), 1))
        return np.maximum(counts.sum(axis=1, keepdims=True), 1e-100) / self.values.sum()

    def of(self, counts: Floats | Ints) -> Floats:
        """Return the expected counts for each map."""
        return self.scale(counts) * self.values


@dataclass(frozen=True)
class Data:
    """A map's rows that expect any cases. The others stay out of the tests."""

    gdf: gpd.GeoDataFrame
    region: Region
    counts: Counts
    rows: Ints  # of the region
    expectation: Expectation
    null: str
    monte_carlo: MonteCarlo
    settings: dict[str, Any]

    @classmethod
    def read(cls, arguments: dict[str, Any], null_choices: tuple[str, ...] = nulls.COUNT_NULLS) -> "Data":
        """Check the arguments that the classical functions share. The first null is the default."""
        get = arguments.get
        check_choice("missing", get("missing"), ["raise", "drop"])
        check_flag("rescale", get("rescale", True))
        if get("cases") is None:
            raise InputError("cases is None. Give a column name, a Series or an array.")
        if (get("population") is None) == (get("expected") is None):
            raise InputError("Give exactly one of population= and expected=.")
        external = get("expected") is not None and not get("rescale", True)
        null = get("null")
        if null is None:
            null = "poisson" if external else null_choices[0]
        if null == "permutation" and null not in null_choices:
            raise InputError(
                'null="permutation" suits only moran_test and geary_test, as cells of different sizes cannot '
                "swap "
                f"their counts. Choose from {', '.join(map(repr, null_choices))}."
            )
        check_choice("null", null, null_choices)
        monte_carlo = MonteCarlo.of(get("n_simulations", 0), *map(get, _RUN[1:]))

        columns = {name: get(name) for name in ("cases", "population", "expected")}
        gdf = arguments["gdf"]
        region = read_region(
            gdf, columns, centers=get("centers"), boundary=get("boundary"), missing=get("missing")
        )
        counts = poisson_counts(region, get("rescale", True))
        rows = np.flatnonzero(counts.expected)
        settings = record(
            {name: value for name, value in arguments.items() if name not in ("gdf", *_RUN[1:])}
        )
        settings |= {"null": null} if "null" in arguments else {}
        settings |= {"seed": monte_carlo.seed} if "rng" in arguments else {}
        expectation = Expectation(counts.expected[rows] * counts.given_scale, external)
        return cls(gdf, region, counts, rows, expectation, null, monte_carlo, settings)

    @cached_property
    def observed(self) -> Floats:
        """The cases in the rows."""
        return self.counts.observed[self.rows]

    @property
    def expected(self) -> Floats:
        """The expected cases in the rows."""
        return self.expectation.values

    @property
    def cell(self) -> Ints:
        """The rows' cells."""
        return self.region.cell[self.rows]

    def test(self, statistic: Statistic) -> tuple[Any, Floats]:
        """Return a statistic of the observed map, and of each replicate."""
        null = nulls.for_counts(self.null, self.observed, self.expected)
        return statistic(self.observed[None])[0], self.monte_carlo.run(null, statistic)

    def spread(self, values: Floats, fill: float = np.nan) -> Floats:
        """Put values for the rows on all of the region's rows."""
        everywhere = np.full(len(self.region.rows), fill)
        everywhere[self.rows] = values
        return everywhere

    def cells(self, **columns: Any) -> gpd.GeoDataFrame:
        """Return the input with its counts, and further `columns` for the region's rows."""
        return with_row_values(self.gdf, self.region, count_columns(self.counts) | columns)
