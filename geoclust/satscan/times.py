"""SaTScan's dates, and the study period."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from .._checks import InputError
from ..io.satscan_lines import Lines
from .parameters import Parameters

UNITS = {0: "none", 1: "year", 2: "month", 3: "day", 4: "generic"}
GENERIC_START = np.datetime64("2000-01-01")  # generic times are counted in days, and the study starts here


@dataclass(frozen=True)
class Period:
    """The study period, both ends included, and how precise the cases' times are."""

    start: np.datetime64
    end: np.datetime64
    precision: str
    first: int = 0  # the generic time of `start`

    @classmethod
    def read(cls, prm: Parameters) -> Self:
        """A year or a month stands for its first day at the start, and for its last at the end."""
        precision = prm.choice("PrecisionCaseTimes", UNITS)
        if precision == "generic":
            first, last = (prm.whole(key, -200_000) for key in ("StartDate", "EndDate"))
            period = cls(GENERIC_START, GENERIC_START + (last - first), precision, first)
        else:
            start, end = (_read(prm.text(key), None) for key in ("StartDate", "EndDate"))
            if start is None or end is None:
                prm.reject("StartDate" if start is None else "EndDate", "a date such as 2024/3/31")
            period = cls(start.astype("M8[D]"), (end + 1).astype("M8[D]") - 1, precision)
        if period.end < period.start:
            prm.reject("EndDate", "on or after StartDate")
        if precision in ("year", "month"):
            for key, edge in (("StartDate", period.start), ("EndDate", period.end + 1)):
                if edge != edge.astype(f"M8[{precision[0].upper()}]"):
                    prm.reject(key, f"at the edge of a {precision}, as the cases are dated by {precision}")
        return period

    def days(self, lines: Lines, field: int) -> np.ndarray:
        """Return the day of each case, or the first of its month or year."""
        codes, texts = pd.factorize(lines.fields[field])
        times = [self._time(text) for text in texts]
        unit = "D" if self.precision == "generic" else self.precision[0].upper()
        fine_enough = [t is not None and "YMD".index(_unit(t)) >= "YMD".index(unit) for t in times]
        lines.reject(
            ~np.array(fine_enough, bool)[codes],
            f"lacks a {self.precision.replace('generic', 'generic time')} in field {field + 1}. Write "
            "dates as 2024/3/31 or 3/31/2024, or correct PrecisionCaseTimes.",
        )
        return np.array(times, "M8[D]").astype(f"M8[{unit}]").astype("M8[D]")[codes]

    def census_dates(self, lines: Lines, field: int) -> np.ndarray:
        """Return the dates of populations as text: a bare year, or a day. A month means its 15th."""
        codes, texts = pd.factorize(lines.fields[field])
        if len(texts) == 1:  # a population that never changes, whose date may be a dummy
            return np.full(len(codes), str(self.start), object)
        times = [self._time(text) for text in texts]
        lines.reject(
            np.array([time is None for time in times], bool)[codes],
            f"lacks a date in field {field + 1}. Write it as 2024 or 2024/3/31.",
        )
        dates = [f"{time}-15" if _unit(time) == "M" else str(time) for time in times if time is not None]
        return np.array(dates, object)[codes]

    def written(self, day: np.datetime64 | pd.Timestamp, rounded: bool) -> str:
        """Return a day as SaTScan writes it: if `rounded`, no more precisely than the cases' times."""
        date = pd.Timestamp(day)
        if self.precision == "generic":
            return str((date - pd.Timestamp(self.start)).days + self.first)
        parts = {"year": 1, "month": 2}.get(self.precision, 3) if rounded else 3
        return "/".join(map(str, (date.year, date.month, date.day)[:parts]))

    def _time(self, text: str) -> np.datetime64 | None:
        if self.precision != "generic":
            return _read(text, self)
        return self.start + (int(text) - self.first) if re.fullmatch(r"[-+]?\d{1,7}", text) else None


def _unit(time: np.datetime64) -> str:
    return np.datetime_data(time.dtype)[0]


def _read(text: str, period: Period | None) -> np.datetime64 | None:
    """Read a year, month or day. The year comes first, or last if it has four digits."""
    if not re.fullmatch(r"\d{1,4}([-/.*]\d{1,4}){0,2}", text):
        return None
    parts = re.split(r"\D", text)
    year, *rest = [parts[-1], *parts[:-1]] if len(parts[-1]) == 4 else parts
    if len(year) <= 2 and period is not None:
        year = str(_with_century(int(year), period))
    try:
        return np.datetime64("-".join([year, *(part.zfill(2) for part in rest)])) if len(year) == 4 else None
    except ValueError:
        return None


def _with_century(year: int, period: Period) -> int:
    """Take the century that puts the year nearest to the study, unless SaTScan would take another."""
    first, last = (int(day.astype("M8[Y]").astype(int)) + 1970 for day in (period.start, period.end))
    nearest = year + 100 * round(((first + last) / 2 - year) / 100)
    if last - first > 99 or nearest // 100 not in (first // 100, last // 100):
        raise InputError(
            f"The century of the year {year:02} is unclear, in a study of {first} to {last}. Write the years "
            "of the case, control and population files in full."
        )
    return nearest
