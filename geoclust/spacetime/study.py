"""What is scanned: the checked events, their model, and the cylinders."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from .._checks import InputError, check_choice
from .._messages import arg
from .._types import Floats, Ints
from ..kernels.cylinders import Periods
from ..kernels.formulas import TINY
from ..kernels.layout import Likelihood
from ..models import ModelOptions
from ..models.bernoulli import BernoulliLikelihood
from ..models.poisson import PoissonLikelihood
from ..region.columns import reject_rows
from ..region.output import on_input_rows
from ..simulation.engine import Null
from ..study.inputs import Inputs
from ..windows.family import Family
from ..windows.options import WindowOptions
from . import draws, expectation, limits
from .events import Events, Records, warn_if_uneven
from .everywhere import Everywhere
from .grid import Grid, ratio
from .options import EventOptions, TimeOptions
from .rows import has_column

TITLES = {"poisson": "Poisson model", "bernoulli": "Bernoulli model", "permutation": "permutation model"}


@dataclass(frozen=True)
class Study:
    """A space-time scan's input."""

    records: Records
    events: Events  # with the weekday among the strata, where the permutation model needs it
    time: TimeOptions
    model: str
    observed: Grid
    expected: Grid
    size: Grid  # what the LLR and max_population measure: expected cases, or subjects
    trend: float | None  # per cent a year
    family: Family
    likelihood: Likelihood
    periods: Periods

    @classmethod
    def read(
        cls,
        inputs: Inputs,
        given: EventOptions,
        time: TimeOptions,
        options: ModelOptions,
        search: WindowOptions,
    ) -> Self:
        """Check the user's arguments."""
        model = options.model
        _check_model(model, inputs, given)
        time.check(model)
        records = Records.read(inputs, given, time, search.columns())
        events, calendar, region = records.events, records.calendar, records.region
        shortest, longest = calendar.lengths(time.min_duration, time.max_duration)
        limits.require_few_periods(len(calendar), shortest, longest, time.prospective)
        if model != "poisson" or time.stratified or time.spatial_adjustment:
            _require_whole(records)

        shape, trend = (region.n_cells, len(calendar)), None
        observed = Grid.of(events.cell, events.interval, events.cases, shape)
        if model == "bernoulli":
            size = Grid.of(events.cell, events.interval, _subjects(records), shape)
            cases, subjects = observed.by_interval(), size.by_interval()
            overall = np.full(len(cases), cases.sum() / subjects.sum())
            expected = size.scale_intervals(ratio(cases, subjects) if time.stratified else overall)
        elif model == "permutation":
            events = expectation.with_weekdays(events, calendar) if time.weekday else events
            size = expected = expectation.from_margins(events, shape)
        else:
            unadjusted = _poisson(records, inputs.expected is not None, time)
            expected, trend = expectation.adjust(unadjusted, observed, time, calendar)
            size = expected

        sizes = size.by_cell()
        whole = sizes.sum() if model == "bernoulli" else observed.by_cell().sum()
        likelihood = options.likelihood(
            BernoulliLikelihood if model == "bernoulli" else PoissonLikelihood, whole
        )
        family = Everywhere.of(region, sizes) if time.temporal_only else search.family(region, sizes)
        if family.restriction is not None:
            raise InputError(
                "Restricted windows depend on the data, and a space-time scan needs fixed ones. Leave out "
                f"{arg('flexible_alpha', python='the alpha of Flexible()')}."
            )
        periods = _periods(observed.by_interval(), size.by_interval(), whole, shortest, longest, time)
        return cls(records, events, time, model, observed, expected, size, trend, family, likelihood, periods)

    @cached_property
    def total(self) -> float:
        """The number of cases."""
        return float(self.observed.by_cell().sum())

    @property
    def depth(self) -> int:
        """How many intervals the cylinders reach back."""
        return int(self.periods.far[-1])

    def latest(self, grid: Grid) -> Floats:
        """Return a grid's values for those intervals. In a purely temporal scan the map is one cell."""
        if self.time.temporal_only:
            return grid.by_interval()[None, ::-1][:, : self.depth].copy()
        return grid.latest(self.depth)

    def summed_back(self, grid: Grid) -> Floats:
        """Return each cell's sum over the last 0, 1, 2 ... intervals."""
        return np.pad(self.latest(grid).cumsum(axis=1), [(0, 0), (1, 0)])

    def intervals(self, period: int) -> range:
        """Return the calendar's numbers of a period's intervals."""
        n = len(self.records.calendar)
        return range(n - self.periods.far[period], n - self.periods.near[period])

    def replicates(self) -> Null:
        """Return the function that draws data without a cluster."""
        time, n_cells = self.time, self.records.region.n_cells
        if self.model == "permutation":
            return draws.shuffled(self.events, n_cells, len(self.records.calendar), self.depth)
        sizes = self.latest(self.size)
        kept = self.observed.by_interval()[::-1][: self.depth] if time.stratified else None
        if self.model == "bernoulli":
            return draws.among_subjects(sizes, self.likelihood.size, self.total, kept)
        if time.spatial_adjustment and not (time.stratified or time.temporal_only):
            return draws.within_cells(sizes, self.observed.by_cell())
        return draws.in_proportion(sizes, self.total, kept)


def default_model(inputs: Inputs, given: EventOptions) -> str:
    """Choose the model by the data that there are."""
    if given.controls is not None:
        return "bernoulli"
    return "permutation" if inputs.population is None and inputs.expected is None else "poisson"


def _check_model(model: str, inputs: Inputs, given: EventOptions) -> None:
    check_choice("model", model, TITLES)
    data = {"population": inputs.population, "expected": inputs.expected, "controls": given.controls}
    names = [name for name, value in data.items() if value is not None]
    takes = {"poisson": ["population", "expected"], "bernoulli": ["controls"], "permutation": []}[model]
    if len(names) > 1:
        raise InputError(f"Give only one of {' and '.join(map(arg, names))}.")
    if names and names[0] not in takes:
        raise InputError(f"The {TITLES[model]} takes no {arg(names[0])}. Leave out that, or {arg('model')}.")
    if model == "poisson" and not names:
        raise InputError(
            f"The Poisson model needs a {arg('population')}. With cases alone, leave out {arg('model')}."
        )
    if model == "bernoulli" and inputs.cases is None:
        raise InputError(
            f"The Bernoulli model needs {arg('cases')}: each row's count, or 1 for a case and else 0."
        )
    if given.strata_columns and (model == "bernoulli" or names == ["expected"]):
        raise InputError(
            f"{arg('strata')} needs a {arg('population')}, or the permutation model. Leave it out here."
        )
    if given.strata_columns and names and given.events is not None:
        own, beside = isinstance(inputs.population, pd.DataFrame), has_column(given.events, inputs.population)
        if not own and (has_column(inputs.gdf, inputs.population) or not beside):
            raise InputError(
                f"With {arg('strata')}, the population must be split by them too. Give it as a table with a "
                f"row for each place and stratum: {arg('population_file', python='population=DataFrame')}."
            )


def _require_whole(records: Records) -> None:
    for column in records.numbers.values():
        column.reject(
            records.flagged(column.values[records.events.rows] % 1 != 0),
            "is not a whole number",
            "This model's replicates deal out single cases. Give counts.",
        )


def _subjects(records: Records) -> Floats:
    events, numbers = records.events, records.numbers
    if "controls" in numbers:
        subjects = events.cases + numbers["controls"].values[events.rows]
    else:
        remedy = f"Give each row's {arg('controls')}; without them, a row is one subject."
        numbers["cases"].reject(records.flagged(events.cases > 1), "is above 1", remedy)
        subjects = np.ones(len(events.rows))
    if subjects.sum() == events.cases.sum():
        raise InputError(f"Every subject is a case. Add the {arg('controls')}, or use the permutation model.")
    return subjects


def _poisson(records: Records, by_row: bool, time: TimeOptions) -> Grid:
    """Return the expected cases, before any adjustment but that for weekdays."""
    events, figures, calendar, region = records.events, records.figures, records.calendar, records.region
    assert figures is not None  # nosec B101
    if by_row and figures.dates is not None:  # expected counts belong to their row's date alone
        values = figures.numbers.values[events.rows]
        people = Grid.of(events.cell, events.interval, values, (region.n_cells, len(calendar)))
        strata: Ints = np.zeros(len(calendar), np.intp)
        empty = values == 0
    else:
        if not time.stratified:
            warn_if_uneven(calendar)
        cell = on_input_rows(region, region.cell, -1)
        lived = figures.person_time(cell, records.figure_strata, events.n_strata, calendar)
        (people, strata), empty = lived.grid(), lived.is_empty(events.cell, events.stratum, events.interval)
    reject_rows(
        records.table.index,
        records.flagged(empty & (events.cases > 0)),
        "There are cases where nobody is at risk, in that place, interval and stratum,",
        "Correct the population, or merge places or strata.",
    )
    return expectation.from_person_time(people, strata, events, calendar.weekdays if time.weekday else None)


def _periods(
    cases: Floats, sizes: Floats, whole: float, shortest: int, longest: int, time: TimeOptions
) -> Periods:
    n = len(cases)
    near: Ints = np.arange(1 if time.prospective else n)[:, None]
    near, far = np.broadcast_arrays(near, near + np.arange(shortest, longest + 1))
    near, far = near[far <= n], far[far <= n]
    if not time.stratified:
        return Periods(near, far, np.full(len(near), cases.sum()), np.full(len(near), float(whole)))
    sums = np.pad(np.array([cases, sizes])[:, ::-1].cumsum(axis=1), [(0, 0), (1, 0)])
    totals, wholes = np.ascontiguousarray(sums[:, far] - sums[:, near])
    return Periods(near, far, totals, np.maximum(wholes, TINY))
