"""The counts that a classical function works on, and how it is run."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import geopandas as gpd
import numpy as np

from .._checks import InputError, check_choice
from .._messages import arg
from .._settings import settings_of
from .._types import Floats, Ints, Numeric
from ..models import ModelOptions
from ..models.poisson import poisson_counts
from ..region.counts import Counts
from ..region.output import count_columns, with_row_values
from ..region.region import Region
from ..simulation import nulls
from ..simulation.engine import MonteCarlo, Statistic
from .inputs import Inputs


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
    of_subjects: bool = False  # whether the cases are dealt among subjects, as cases and controls

    @classmethod
    def read(
        cls,
        function: Callable[..., object],
        inputs: Inputs,
        run: MonteCarlo | None = None,
        null: str | None = None,
        choices: tuple[str, ...] = nulls.COUNT_NULLS,
        **recorded: object,
    ) -> Self:
        """Check and record a function's arguments. The first of `choices` is the default null."""
        if (inputs.population is None) == (inputs.expected is None):
            raise InputError(f"Give exactly one of {arg('population', ...)} and {arg('expected', ...)}.")
        external = inputs.expected is not None and not inputs.rescale
        if null is None:
            null = "poisson" if external else choices[0]
        if null == "permutation" and null not in choices:
            raise InputError(
                f"{arg('null', null)} suits only moran_test and geary_test, as cells of different sizes "
                f"cannot swap their counts. Choose from {', '.join(map(repr, choices))}."
            )
        check_choice("null", null, choices)
        region, run = inputs.read(), run or MonteCarlo.of(0, 0)
        run = replace(run, seconds=1e-7 * run.n_simulations * region.n_cells)  # only the draws are compiled
        counts = poisson_counts(region, inputs.rescale)
        rows = np.flatnonzero(counts.expected)
        settings = settings_of(function, inputs, run, null=null, **recorded)
        expectation = Expectation(counts.expected[rows] * counts.given_scale, external)
        return cls(inputs.gdf, region, counts, rows, expectation, null, run, settings)

    @classmethod
    def under(
        cls,
        function: Callable[..., object],
        inputs: Inputs,
        run: MonteCarlo,
        options: ModelOptions,
        **recorded: object,
    ) -> Self:
        """Check and record the arguments of a function that offers a choice of model."""
        if options.model == "poisson":
            return cls.read(
                function, inputs, run, options.null, nulls.COUNT_NULLS, model=options.model, **recorded
            )
        region = inputs.read()
        model = options.read(region, inputs.rescale)
        rows = np.flatnonzero(model.counts.expected)
        settings = settings_of(function, inputs, run, options, null=model.null, **recorded)
        expectation = Expectation(model.counts.expected[rows], external=False)
        return cls(
            inputs.gdf, region, model.counts, rows, expectation, model.null, run, settings, model.of_subjects
        )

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

    def at_own_level(self) -> Self:
        """Return the data for a test of pattern, which must not respond to a rate that differs everywhere."""
        return replace(self, expectation=Expectation(self.counts.expected[self.rows], external=False))

    def test(self, statistic: Statistic) -> tuple[Numeric, Floats]:
        """Return a statistic of the observed map, and of each replicate."""
        if self.of_subjects:
            null = nulls.among_subjects(self.counts.size[self.rows], round(self.counts.total))
        else:
            null = nulls.for_counts(self.null, self.observed, self.expected)
        return statistic(self.observed[None])[0], self.monte_carlo.run(null, statistic)

    def spread(self, values: Floats, fill: float = np.nan) -> Floats:
        """Put values for the rows on all of the region's rows."""
        everywhere = np.full(len(self.region.rows), fill)
        everywhere[self.rows] = values
        return everywhere

    def cells(self, **columns: Floats | Ints) -> gpd.GeoDataFrame:
        """Return the input with its counts, and further `columns` for the region's rows."""
        return with_row_values(self.gdf, self.region, count_columns(self.counts) | columns)
