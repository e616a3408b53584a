"""Populations that change over time, and the person-time that they give."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from .._checks import InputError
from .._memory import installed_memory
from .._messages import arg
from .._types import Bools, Floats, Ints
from ..region.calendar import Calendar
from ..region.columns import Numbers, read_numbers, reject_rows
from ..region.dates import Dates, read_dates
from ..study.inputs import Inputs
from .grid import Grid, tally
from .options import EventOptions
from .rows import column_or_level, find_places, has_column


@dataclass(frozen=True)
class Figures:
    """Counts of people, or expected cases, one for each row of a table."""

    table: pd.DataFrame
    place: Ints  # the map's row
    numbers: Numbers
    dates: Dates | None  # None where they hold throughout

    @classmethod
    def read(cls, inputs: Inputs, options: EventOptions, place: Ints, dates: Dates) -> Self:
        """Find the figures: in their own table, on the map, or beside the events, whose places are given."""
        argument = "population" if inputs.expected is None else "expected"
        gdf, events, given = inputs.gdf, options.events, getattr(inputs, argument)
        if isinstance(given, pd.DataFrame) and argument == "population":
            return cls._from_table(given, inputs, options)
        if events is not None and (has_column(gdf, given) or not has_column(events, given)):
            return cls(gdf, np.arange(len(gdf)), read_numbers(gdf, given, argument), None)
        if inputs.cases is None:
            raise InputError(
                f"Rows that are single cases cannot give the {arg(argument)} of the places and dates without "
                f"any. Leave it out, for the permutation model; or pass a map of all places, with the cases "
                f"as {arg('events')}."
            )
        table = gdf if events is None else events
        return cls(table, place, read_numbers(table, given, argument), dates)

    @classmethod
    def _from_table(cls, table: pd.DataFrame, inputs: Inputs, options: EventOptions) -> Self:
        everyone = np.ones(len(table), bool)
        place = find_places(table, inputs.gdf, options.on, everyone, "population", options.events is None)
        reject_rows(table.index, place < 0, "The population's place is missing", "Fill it in.")
        named = [
            name
            for name in (options.date, "date", "year")
            if has_column(table, name) or (isinstance(name, str) and name in table.index.names)
        ]
        dates = None
        if named:
            name, given = column_or_level(table, named[0], "date")
            try:
                dates = read_dates(given, f"{name} of the population", options.date_format, mixed=True)
            except InputError:  # the pattern may be that of the cases alone, beside a census's years
                dates = read_dates(given, f"{name} of the population", mixed=True)
            reject_rows(
                table.index, np.isnat(dates.days), f"{name} of the population is missing", "Fill it in."
            )
        return cls(table, place, read_numbers(table, "population", "population"), dates)

    def person_time(self, cell: Ints, stratum: Ints, n_strata: int, calendar: Calendar) -> "PersonTime":
        """Interpolate, given the cell of each of the map's rows and the stratum of each figure."""
        used = (self.place >= 0) & (cell[self.place] >= 0) & (stratum >= 0) & ~np.isnan(self.numbers.values)
        start, edges = calendar.edges[0], (calendar.edges - calendar.edges[0]).astype(float)
        since = until = np.zeros(len(used))
        if self.dates is not None:  # a figure holds throughout its day, but a year's as 1 July begins
            days, years = self.dates.days, self.dates.bare_years
            since = (np.where(years, (days.astype("M8[M]") + 6).astype("M8[D]"), days) - start).astype(float)
            until, used = since + ~years, used & ~np.isnat(days)
        group = cell[self.place] * n_strata + stratum
        rows = np.flatnonzero(used)
        rows = rows[np.lexsort([self.numbers.values[rows], since[rows], group[rows]])]
        first = np.flatnonzero(
            (np.diff(group[rows], prepend=-1) != 0) | (np.diff(since[rows], prepend=0) != 0)
        )
        self._refuse_repeats(rows, first, group[rows[first]])
        values, rows = np.add.reduceat(self.numbers.values[rows], first), rows[first]

        times = np.column_stack([since[rows], until[rows]]).ravel()
        knots = np.unique(np.clip(np.append(times, edges[[0, -1]]), 0, edges[-1]))
        # Where one day's figure meets the next, the population jumps: a knot stands on either side of that.
        jumps = np.intersect1d(until[rows][until[rows] > since[rows]], since[rows])
        knots = np.sort(np.append(knots, jumps[(jumps > 0) & (jumps <= edges[-1])]))
        shape = (cell.max() + 1) * n_strata, len(knots)
        if 64 * shape[0] * shape[1] > installed_memory():
            raise InputError(
                f"The population changes on too many dates, for so many places and {arg('strata')}, to fit "
                "in memory. Give it on fewer dates, such as once a year."
            )
        people = np.zeros(shape)
        people[np.unique(group[rows])] = _interpolate(group[rows].repeat(2), times, values.repeat(2), knots)
        return PersonTime(people.reshape(-1, n_strata, len(knots)), knots, edges)

    def _refuse_repeats(self, rows: Ints, first: Ints, group: Ints) -> None:
        """Rows of one place and date add up. Equal ones that come and go are copies of one figure."""
        counts, values = np.diff(first, append=len(rows)), self.numbers.values[rows]
        fewest = pd.Series(counts).groupby(group).transform("min").to_numpy()
        copies = (counts > fewest) & (values[first] == values[first + counts - 1]) & (values[first] > 0)
        bad = np.zeros(len(self.table), bool)
        bad[rows] = copies.repeat(counts)
        self.numbers.reject(
            bad,
            "repeats a figure for one place and date",
            "Such rows would be added up. Keep one row for each place, date and stratum, with all its cases.",
        )


@dataclass(frozen=True)
class PersonTime:
    """The people in each cell and stratum, which change linearly from knot to knot."""

    people: Floats  # cells x strata x knots
    knots: Floats  # days since the start; twice at a jump
    edges: Floats  # of the intervals

    def grid(self) -> tuple[Grid, Ints]:
        """Return the person-days, with a term for each stratum and knot, and the stratum of each term."""
        from scipy.sparse import csr_matrix, vstack

        (n_cells, n_strata, n_knots), cuts = self.people.shape, np.union1d(self.knots, self.edges)
        middle, days = (cuts[1:] + cuts[:-1]) / 2, np.diff(cuts)
        knot, interval = (np.searchsorted(points, middle) - 1 for points in (self.knots, self.edges))
        along = (middle - self.knots[knot]) / np.diff(self.knots)[knot]
        weights = np.append(days * (1 - along), days * along)
        times = tally(
            np.append(knot, knot + 1), np.tile(interval, 2), weights, (n_knots, len(self.edges) - 1)
        )
        places = csr_matrix(self.people.reshape(n_cells, -1))
        return Grid(places, vstack([times] * n_strata, "csr")), np.arange(n_strata).repeat(n_knots)

    def is_empty(self, cell: Ints, stratum: Ints, interval: Ints) -> Bools:
        """Tell where there is nobody throughout an interval."""
        so_far = np.pad((self.people > 0).cumsum(axis=2), [(0, 0), (0, 0), (1, 0)])
        first = np.searchsorted(self.knots, self.edges[:-1], side="right") - 1
        last = np.searchsorted(self.knots, self.edges[1:])
        return so_far[cell, stratum, last[interval] + 1] == so_far[cell, stratum, first[interval]]


def _interpolate(group: Ints, times: Floats, values: Floats, knots: Floats) -> Floats:
    """Interpolate each of the sorted groups at the knots, by laying them end to end on one axis."""
    _, first, number, counts = np.unique(group, return_index=True, return_inverse=True, return_counts=True)
    stride = np.ptp(times) + 1
    at = np.clip(knots, times[first, None], times[first + counts - 1, None])
    at, times = at + stride * np.arange(len(first))[:, None], times + stride * number
    people, before = np.interp(at, times, values), np.flatnonzero(np.diff(knots) == 0)
    people[:, before] = np.interp(-at[:, before], -times[::-1], values[::-1])  # at a jump, the earlier figure
    return people
