"""Lengths of time, such as "7 days" or "1 month"."""

import datetime
import re
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from .. import _text
from .._checks import InputError
from .._messages import arg
from .._types import Ints

DAYS_A_YEAR = 365.25
_UNITS = {"day": (1, False), "week": (7, False), "month": (1, True), "quarter": (3, True), "year": (12, True)}
_DURATION = re.compile(rf"(\d{{0,6}})\s*({'|'.join(_UNITS)})s?")


class Duration(NamedTuple):
    """A whole number of days, or of calendar months."""

    n: int
    in_months: bool = False

    @classmethod
    def read(cls, value: object, argument: str) -> Self:
        """Read text such as "2 weeks", or a timedelta of whole days."""
        text = value
        if isinstance(value, datetime.timedelta | np.timedelta64):
            text = f"{pd.Timedelta(value) / pd.Timedelta(days=1):g} days"
        found = _DURATION.fullmatch(text.strip().lower()) if isinstance(text, str) else None
        if found is None or int(found[1] or 1) == 0:
            raise InputError(
                f'{arg(argument, value)} is not a duration. Give a whole number and a unit, such as "7 days" '
                "(units: days, weeks, months, years)."
            )
        size, in_months = _UNITS[found[2]]
        return cls(int(found[1] or 1) * size, in_months)

    @property
    def days(self) -> float:
        """The nominal length: a month is a twelfth of 365.25 days."""
        return self.n * DAYS_A_YEAR / 12 if self.in_months else float(self.n)

    def holds(self, other: "Duration") -> float:
        """Return how many of `other` fit in this. Days and months that differ by under a day are equal."""
        if self.in_months == other.in_months:
            return self.n / other.n
        whole = round(self.days / other.days)
        return whole if abs(whole * other.days - self.days) < 1 else self.days / other.days

    def after(self, day: np.datetime64, times: int | Ints) -> np.ndarray:
        """Return the day that is so many of these later. A month's last day goes to other last days."""
        steps = self.n * np.asarray(times)
        if not self.in_months:
            return day + steps
        month = day.astype("M8[M]")
        last = (month + steps + 1).astype("M8[D]") - 1
        if closes_month(day):
            return last
        return np.minimum((month + steps).astype("M8[D]") + (day - month.astype("M8[D]")), last)

    def last_day(self, first: np.datetime64) -> np.datetime64:
        """Return the last day of such a span."""
        return np.datetime64(self.after(first - 1, 1).item(), "D")

    def __str__(self) -> str:
        for unit in ("year", "month") if self.in_months else ("week",):
            if self.n % _UNITS[unit][0] == 0:
                return _text.count(self.n // _UNITS[unit][0], unit)
        return f"{self.n} day{'s' * (self.n > 1)}"


DAY, WEEK, MONTH, QUARTER, YEAR = (Duration(*unit) for unit in _UNITS.values())


def closes_month(days: np.ndarray | np.datetime64) -> np.ndarray:
    """Tell which days are the last of their month."""
    return np.asarray((days + 1).astype("M8[M]") != days.astype("M8[M]"))
