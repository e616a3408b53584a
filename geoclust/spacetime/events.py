"""Read the dated rows and their map, in any of the layouts that `scan_space_time` takes."""

from dataclasses import dataclass, replace
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd

from .._checks import InputError, check_choice, folded, warn
from .._messages import arg
from .._types import Bools, Column, Floats, Ints
from ..region.calendar import Calendar
from ..region.columns import Numbers, read_numbers, reject_rows
from ..region.counts import MOST_CASES
from ..region.dates import Dates, read_dates, read_day
from ..region.durations import Duration
from ..region.missing import MISSING, settle
from ..region.output import on_input_rows
from ..region.reading import _active_geometry, read_region
from ..region.region import Region
from ..study.inputs import Inputs
from .options import EventOptions, TimeOptions
from .population import Figures
from .rows import column_or_level, find_places, find_polygons, number_strata

_DROP = f"Fill them in, or pass {arg('missing', 'drop')} to leave out"


@dataclass(frozen=True)
class Events:
    """The rows that enter the analysis."""

    rows: Ints  # each one's position in the table
    place: Ints  # its row of the map
    cell: Ints
    interval: Ints
    stratum: Ints
    n_strata: int
    cases: Floats


@dataclass(frozen=True)
class Records:
    """The user's data, checked."""

    table: pd.DataFrame
    region: Region
    calendar: Calendar
    events: Events
    numbers: dict[str, Numbers]  # the table's cases and controls
    figures: Figures | None
    figure_strata: Ints
    outside: float  # the cases that lie outside the study period
    dropped: int  # the rows within it, or without a date, that were left out for missing values

    @classmethod
    def read(cls, inputs: Inputs, options: EventOptions, time: TimeOptions, more: dict[str, Column]) -> Self:
        """Check the arguments, and `more` columns of the map."""
        check_choice("missing", inputs.missing, MISSING)
        gdf, table, drop = inputs.gdf, _table_of(inputs, options), inputs.missing == "drop"
        dates = _dates_of(table, options, drop)
        calendar = _calendar_of(dates, time, options, single_cases=inputs.cases is None)
        interval = calendar.locate(dates.days)
        inside = interval >= 0
        place: Ints = np.arange(len(gdf))
        if isinstance(options.events, gpd.GeoDataFrame) and options.on is None:
            place = find_polygons(options.events, gdf, inside)
        elif options.events is not None:
            place = find_places(table, gdf, options.on, inside, "events")
        figures = None
        if inputs.population is not None or inputs.expected is not None:
            figures = Figures.read(inputs, options, place, dates)
        stratum, figure_strata = number_strata(
            table, table if figures is None else figures.table, options.strata_columns, inside
        )
        if figures is not None and figures.table is not table:
            reject_rows(
                figures.table.index, figure_strata < 0, "The population's stratum is missing", "Fill it in."
            )
        for what, codes in (("place", place), ("stratum", stratum)):
            reject_rows(
                table.index,
                inside & (codes < 0) & (not drop),
                f"The {what} is missing",
                f"{_DROP} these rows.",
            )

        # An unknown count is not a count of 0, so its whole place must go.
        numbers, unknown = _counts_of(table, inputs, options, inside), np.zeros(len(gdf) + 1, bool)
        for column in numbers.values():
            unknown[place[np.isnan(column.values)]] = True
        if figures is not None:
            among = inside if figures.table is table else np.ones(len(figures.table), bool)
            people = _settled(figures.numbers, "population", among, inputs.missing)
            unknown[figures.place[np.isnan(people.values)]] = True
        needed = inside if options.events is None else np.ones(len(gdf), bool)
        region = _region_of(inputs, more, needed, unknown[:-1], figures, options.events is None)

        cell = np.append(on_input_rows(region, region.cell, -1), -1)[place]
        rows = np.flatnonzero(inside & (cell >= 0) & (stratum >= 0))
        cases = numbers["cases"].values if "cases" in numbers else _one_each(table)
        if not 0.5 < cases[rows].sum() <= MOST_CASES:
            raise InputError(
                f"The study period, {calendar.edges[0]} to {calendar.edges[-1] - 1}, has "
                f"{cases[rows].sum():g} cases; a scan takes from 1 to {MOST_CASES:,}. Check {arg('cases')}, "
                f"{arg('start')} and {arg('end')}."
            )
        n_strata = int(max(stratum.max(), figure_strata.max())) + 1
        events = Events(rows, place[rows], cell[rows], interval[rows], stratum[rows], n_strata, cases[rows])
        beyond = ~inside & ~np.isnat(dates.days)
        outside, dropped = float(cases[beyond].sum()), int((~beyond).sum()) - len(rows)
        return cls(table, region, calendar, events, numbers, figures, figure_strata, outside, dropped)

    def flagged(self, bad: Bools) -> Bools:
        """Turn a flag for each event into one for each row of the table."""
        return np.bincount(self.events.rows[bad], minlength=len(self.table)) > 0


def _table_of(inputs: Inputs, options: EventOptions) -> pd.DataFrame:
    _active_geometry(inputs.gdf)
    table = inputs.gdf if options.events is None else options.events
    if options.events is not None and not isinstance(table, pd.DataFrame):
        raise InputError(
            f"{arg('events')} must be a DataFrame, not a {type(table).__name__}. geoclust.read_table reads "
            "one."
        )
    if not len(table):
        raise InputError("There are no rows to scan. Check the filter or join that produced them.")
    if options.on is not None and options.events is None and not isinstance(inputs.population, pd.DataFrame):
        raise InputError(
            f"{arg('on')} joins a table to the map. Give that as {arg('events')}, or leave it out."
        )
    return table


def _dates_of(table: pd.DataFrame, options: EventOptions, drop: bool) -> Dates:
    name, given = column_or_level(table, options.date, "date")
    dates = read_dates(given, name, options.date_format)
    absent = np.isnat(dates.days)
    if absent.all():
        raise InputError(f"{name} has no dates. Check {arg('date')}.")
    reject_rows(table.index, absent & (not drop), f"{name} is missing", f"{_DROP} these rows.")
    return dates


def _calendar_of(dates: Dates, time: TimeOptions, options: EventOptions, single_cases: bool) -> Calendar:
    if time.prospective and single_cases and time.end is None:
        raise InputError(
            f"A prospective scan of single cases needs {arg('end')}, the last day that the data cover: "
            f"otherwise a quiet week would report a stale cluster as current. Pass a date, or "
            f"{arg('end', 'today')}."
        )
    start, end = (
        None if value is None else read_day(value, name, options.date_format)
        for name, value in (("start", time.start), ("end", time.end))
    )
    interval = None if time.interval is None else Duration.read(time.interval, "interval")
    calendar = Calendar.of(dates, start, end, interval)
    if time.weekday and calendar.interval != Duration(1):
        raise InputError(
            f"{arg('weekday', True)} needs intervals of one day, and these last {calendar.interval}. Leave "
            f"it out, or with daily data pass {arg('interval', '1 day')}."
        )
    return calendar


def _counts_of(
    table: pd.DataFrame, inputs: Inputs, options: EventOptions, inside: Bools
) -> dict[str, Numbers]:
    given = {"cases": inputs.cases, "controls": options.controls}
    return {
        name: _settled(read_numbers(table, value, name), name, inside, inputs.missing)
        for name, value in given.items()
        if value is not None
    }


def _one_each(table: pd.DataFrame) -> Floats:
    """Count each row as a case, unless the table seems to count them itself."""
    for name, column in table.items():
        if folded(name) not in ("cases", "count", "deaths"):
            continue
        rows = pd.to_numeric(column, "coerce").value_counts().loc[lambda rows: rows.index > 1]
        if (rows.to_numpy(float) % rows.index.to_numpy(float)).any():  # else each row was repeated so often
            warn(
                f"Each row counts as one case, although the table has a column {name!r}. To count that, pass "
                f"{arg('cases', name)}. Otherwise rename it."
            )
    return np.ones(len(table))


def _settled(column: Numbers, argument: str, inside: Bools, missing: str) -> Numbers:
    """Deal with the missing values, but for those outside the study period."""
    values = np.where(inside, column.values, np.nan_to_num(column.values))
    return settle(replace(column, values=values), argument, missing)


def _region_of(
    inputs: Inputs,
    more: dict[str, Column],
    needed: Bools,
    unknown: Bools,
    figures: Figures | None,
    long: bool,
) -> Region:
    """Return the places that are in the study, and whose numbers are known."""
    gdf, drop = inputs.gdf, inputs.missing == "drop"

    def read(kept: Bools, missing: str) -> Region:
        columns = more | ({} if kept.all() else {"kept": np.where(kept, 0, np.nan)})
        return read_region(gdf, columns, centers=inputs.centers, boundary=inputs.boundary, missing=missing)

    region = read(np.ones(len(gdf), bool), "drop" if drop or not needed.all() else "raise")
    cell = on_input_rows(region, region.cell, -1)
    problem = f"The geometry, or its {arg('centers')} or {arg('prior')}, is missing"
    reject_rows(gdf.index, needed & (cell < 0) & (not drop), problem, f"{_DROP} these rows.")
    kept = (cell >= 0) & ~(np.isin(cell, cell[unknown]) if long else unknown)
    if figures is None:  # a case outside the study period must not even lend its address as a centre
        kept &= np.isin(cell, cell[needed])
    else:
        counted = figures.place[(figures.place >= 0) & ~np.isnan(figures.numbers.values)]
        has_people = np.isin(cell, cell[counted]) if long else np.isin(np.arange(len(gdf)), counted)
        remedy = f"Give it, if only as 0, or pass {arg('missing', 'drop')} to leave these places out."
        reject_rows(
            gdf.index, kept & ~has_people & (not drop), "The population lacks the map's places", remedy
        )
        kept &= has_people
    return region if kept.sum() == len(region.rows) else read(kept, "drop")


def warn_if_uneven(calendar: Calendar) -> None:
    """Person-time is spread evenly over the days, which totals for weeks or months are not.

    Dates in the middle of a month or year only stand in for unknown ones; the summary mentions those.
    """
    if calendar.uneven and calendar.of_totals:
        warn(
            f"The dates are {calendar.spacing} apart, and intervals of {calendar.interval} from "
            f"{calendar.edges[0]} to {calendar.edges[-1] - 1} do not hold them evenly, which can give false "
            f"clusters. Make {arg('interval')} a multiple of that, and let {arg('start')} open a period and "
            f"{arg('end')} close one."
        )
