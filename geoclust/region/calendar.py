"""The study period, cut into intervals that are counted back from its end."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from .._checks import InputError, is_number, warn
from .._messages import arg
from .._types import Ints
from .dates import Dates
from .durations import DAY, DAYS_A_YEAR, MONTH, YEAR, Duration, closes_month

LONGEST_SHARE = 0.9  # of the study period, for a cluster
_FIRST_DAY, _LAST_DAY = np.datetime64("1678-01-01"), np.datetime64("2261-12-31")  # that any pandas can hold


@dataclass(frozen=True)
class Calendar:
    """Consecutive intervals. A remainder at the start belongs to the first."""

    edges: np.ndarray  # each interval's first day, and the day after the last
    interval: Duration
    length: float  # of the study, in intervals
    spacing: Duration = DAY  # of the dates
    of_totals: bool = False  # whether they plainly stand for whole weeks, months or years

    @classmethod
    def between(cls, start: np.datetime64, end: np.datetime64, interval: Duration) -> Self:
        """Cut the days from `start` to `end`, both included."""
        most = int((end - start).astype(int) / interval.days) + 3
        edges = interval.after(end, np.arange(-most, 1)) + 1
        before, edges = edges[edges < start][-1], edges[edges >= start]
        if len(edges) < 3:
            raise InputError(
                f"The study period, {start} to {end}, holds fewer than two intervals of {interval}. Shorten "
                f"{arg('interval')}, or widen {arg('start')} and {arg('end')}."
            )
        length = len(edges) - 1 + (edges[0] - start) / (edges[0] - before)
        return cls(np.concatenate([[start], edges[1:]]), interval, float(length))

    @classmethod
    def of(
        cls, dates: Dates, start: np.datetime64 | None, end: np.datetime64 | None, interval: Duration | None
    ) -> Self:
        """Fill in what the user left out from the dates, and warn of dates that would mislead the scan."""
        known = np.sort(dates.days[~np.isnat(dates.days)])
        if start is not None and end is not None and start > end:
            raise InputError(f"{arg('start')} is {start}, which is after {arg('end')}, {end}. Swap them.")
        inside = known[(known >= (known[0] if start is None else start))]
        inside = inside[inside <= (known[-1] if end is None else end)]
        if not len(inside):
            raise InputError(
                f"No date lies in the study period: they run from {known[0]} to {known[-1]}. Correct "
                f"{arg('start')} and {arg('end')}."
            )
        _warn_of_strays(inside, start is None, end is None)
        days = np.unique(inside)
        spacing = dates.span if dates.span != DAY else _spacing(np.unique(known))
        interval = interval or spacing
        # A date starts its period, but a month's last day can only stand for the months that it closes.
        closing = spacing.in_months and bool(closes_month(days).all())
        last: np.datetime64 = days[-1] if closing else spacing.last_day(days[-1])
        unit, by_calendar = _unit(interval), interval.in_months and not spacing.in_months
        if end is None:
            end = unit.last_day(_opening(last, unit)) if by_calendar else last
        elif dates.span != DAY:  # a row of a week, month or year holds all of it, also beyond `end`
            closes = spacing.after(last, np.arange(abs(int((end - last).astype(int) / spacing.days)) + 3))
            end = np.datetime64(closes[closes >= end][0])
        if start is None:  # in step with the end, so that the first interval is as full as the others
            step = unit if by_calendar and unit.last_day(_opening(end, unit)) == end else spacing
            opens = step.after(end, -np.arange(int((end - days[0]).astype(int) / step.days) + 3)) + 1
            start = np.datetime64(opens[opens <= days[0]][0])
        if start < _FIRST_DAY or end > _LAST_DAY:
            raise InputError(
                f"The study would run from {start} to {end}. Correct the year, or set {arg('start')} and "
                f"{arg('end')} to leave that date out."
            )
        of_totals = not spacing.in_months or closing or bool(days[0] == _opening(days[0], _unit(spacing)))
        calendar = replace(cls.between(start, end, interval), spacing=spacing, of_totals=of_totals)
        if known[-1] <= end:
            calendar._warn_if_unfinished(days, last)
        return calendar

    def __len__(self) -> int:
        return len(self.edges) - 1

    @property
    def starts(self) -> pd.DatetimeIndex:
        """Each interval's first day."""
        return pd.DatetimeIndex(self.edges[:-1].astype("M8[ns]"))

    @property
    def ends(self) -> pd.DatetimeIndex:
        """Each interval's last day."""
        return pd.DatetimeIndex((self.edges[1:] - 1).astype("M8[ns]"))

    @property
    def weekdays(self) -> Ints:
        """A number from 0 to 6 for each interval's first day."""
        return self.edges[:-1].astype(np.int64) % 7

    @property
    def uneven(self) -> bool:
        """Whether the intervals do not each hold a whole number of the dates' own periods."""
        if self.spacing == DAY:
            return False
        periods = round(self.length * self.interval.n / self.spacing.n)
        opening = self.spacing.after(self.edges[-1] - 1, np.array([-periods]))[0] + 1
        whole = self.interval.n % self.spacing.n == 0 and opening == self.edges[0]
        return self.interval.in_months != self.spacing.in_months or not whole

    def locate(self, days: np.ndarray) -> Ints:
        """Return each day's interval: -1 if it is missing or outside the study."""
        number = np.searchsorted(self.edges, days, side="right") - 1
        return np.where(np.isnat(days) | (number >= len(self)), -1, number)

    def lengths(self, min_duration: object, max_duration: object) -> tuple[int, int]:
        """Return the fewest and the most intervals that a cluster may last."""
        limit = math.floor(LONGEST_SHARE * self.length + 1e-9)
        if not is_number(max_duration):
            longest = math.floor(Duration.read(max_duration, "max_duration").holds(self.interval))
        elif 0 < max_duration <= LONGEST_SHARE:
            longest = math.floor(max_duration * self.length + 1e-9)
        else:
            raise InputError(
                f"{arg('max_duration', max_duration)} is neither a share of the study period, up to "
                f'{LONGEST_SHARE}, nor a duration with its unit, such as "30 days".'
            )
        if not 1 <= longest <= limit:
            least, most = self.interval, Duration(limit * self.interval.n, self.interval.in_months)
            raise InputError(
                f"{arg('max_duration', max_duration)} must lie between one interval and {LONGEST_SHARE:.0%} "
                "of "
                f'the study period, {self.edges[0]} to {self.edges[-1] - 1}: from "{least}" to "{most}".'
            )
        shortest = 1
        if min_duration is not None:
            shortest = math.ceil(Duration.read(min_duration, "min_duration").holds(self.interval))
        if shortest > longest:
            raise InputError(
                f"{arg('min_duration', min_duration)} leaves no period, in intervals of {self.interval}, up "
                f"to {arg('max_duration', max_duration)}. Lower the first, or raise the second."
            )
        return shortest, min(longest, len(self))

    def _warn_if_unfinished(self, days: np.ndarray, last: np.datetime64) -> None:
        """Dates may stop early by chance, but not for much longer than they have ever paused."""
        lacking = int((self.edges[-1] - 1 - last).astype(int))
        pause = np.diff(days).astype(int).max(initial=0) - self.spacing.days
        if len(days) > 2 and last >= self.edges[-2] and lacking > max(2 * pause, self.spacing.days / 2):
            warn(
                f"The dates stop on {last}, so the last interval, {self.edges[-2]} to {self.edges[-1] - 1}, "
                f"is only partly filled and its counts are too low. Pass {arg('end', str(last))} to count "
                f"the intervals back from there, or {arg('end', str(self.edges[-2] - 1))} to leave it out."
            )


def _unit(months: Duration) -> Duration:
    return MONTH if months.n % 12 else YEAR


def _opening(day: np.datetime64, unit: Duration) -> np.datetime64:
    return day.astype("M8[M]" if unit == MONTH else "M8[Y]").astype("M8[D]")


def _spacing(days: np.ndarray) -> Duration:
    """Return the step between distinct days, unless so few days could keep to it by chance."""
    months = days.astype("M8[M]")
    day_of_month = (days - months.astype("M8[D]")).astype(int)
    if len(days) > 1 and (
        closes_month(days).all() or (np.ptp(day_of_month) == 0 and (len(days) > 2 or day_of_month[0] == 0))
    ):
        return Duration(int(np.gcd.reduce(np.diff(months).astype(int))), True)
    gaps = np.diff(days).astype(int)
    step = int(np.gcd.reduce(gaps)) if len(gaps) else 1
    sure = len(gaps) > 1 and (len(gaps) * math.log(step) > math.log(1000) or (gaps == 7).all())
    return Duration(step) if sure else DAY


def _warn_of_strays(days: np.ndarray, sets_start: bool, sets_end: bool) -> None:
    """Look for a few of the sorted days that lie further from the rest than the rest are long."""
    few = max(1, len(days) // 20)
    if len(days) < 5:
        return
    low, high = days[few], days[-1 - few]
    far = max(int((high - low).astype(int)), int(5 * DAYS_A_YEAR))
    usual = days[(days >= low - far) & (days <= high + far)]
    for argument, stray, edge, matters in (
        ("start", days[0], usual[0], sets_start),
        ("end", days[-1], usual[-1], sets_end),
    ):
        if matters and stray != edge:
            years = abs((stray - edge).astype(int)) / DAYS_A_YEAR
            warn(
                f"The date {stray} lies {years:.0f} years from most others, and stretches the study by as "
                f"much. Correct its year, or pass {arg(argument, str(edge))} to leave it out."
            )
