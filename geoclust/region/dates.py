"""Read dates as analysts have them: datetimes, periods, years, ISO weeks, Excel's numbers, or text."""

import datetime as dt
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._checks import InputError, is_number
from .._messages import arg
from .columns import reject_rows
from .durations import DAY, MONTH, QUARTER, WEEK, YEAR, Duration

Dated = tuple[dt.date, Duration]  # a first day, and how long the date lasts

_TIME = r"(?:(?:t|,? )\d{1,2}:\d\d[\d:.,]*(?: ?[ap]m)?(?: ?(?:z|utc|gmt|[+-]\d\d:?\d{0,2}))?)?"
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d){_TIME}")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_NAME = rf"({'|'.join(_MONTHS)})[a-z]*\.?"
_BLANKS = ("", "na", "n/a", "nan", "nat", "none", "null", "-", ".", "unknown")
_EXCEL_ZERO = dt.date(1899, 12, 30)
_EXCEL_RANGE = (25_569, 73_051)  # 1970 to 2099. Smaller numbers may as well be R's, SAS's or Stata's days


def _day(year: str, month: str | int, day: str | int, span: Duration = DAY) -> Dated:
    return dt.date(int(year), _MONTHS.index(month) + 1 if month in _MONTHS else int(month), int(day)), span


def _week(year: str, week: str, day: str | None) -> Dated:
    return dt.date.fromisocalendar(int(year), int(week), int(day or 1)), DAY if day else WEEK


_FORMS: list[tuple[str, Callable[..., Dated]]] = [
    (rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}", _day),
    (r"([12]\d{3})(\d\d)(\d\d)", _day),
    (r"([12]\d{3})", lambda year: _day(year, 1, 1, YEAR)),
    (r"(\d{4})[-/m](\d\d?)", lambda year, month: _day(year, month, 1, MONTH)),
    (r"(\d\d?)[-/](\d{4})", lambda month, year: _day(year, month, 1, MONTH)),
    (r"(\d{4})[- ]?w(\d\d?)(?:-?(\d))?", _week),
    (r"(\d{4})[- ]?q([1-4])", lambda year, quarter: _day(year, 3 * int(quarter) - 2, 1, QUARTER)),
    (rf"(\d\d?)[-/ ]?{_NAME}[-/, ]*(\d{{4}}){_TIME}", lambda day, month, year: _day(year, month, day)),
    (rf"{_NAME} (\d\d?),? (\d{{4}}){_TIME}", lambda month, day, year: _day(year, month, day)),
    (rf"{_NAME}[-/, ]*(\d{{4}})", lambda month, year: _day(year, month, 1, MONTH)),
]


@dataclass(frozen=True)
class Dates:
    """A column of dates."""

    days: np.ndarray  # the first day of each; NaT where it is missing
    span: Duration  # how long a date lasts, by its form: "2024-03" lasts a month
    bare_years: np.ndarray  # which are only a year


def read_dates(given: pd.Series, name: str, date_format: str | None = None, mixed: bool = False) -> Dates:
    """Read a column. A time with a zone falls on its local day. If `mixed`, years may stand among days."""
    if date_format is not None and not (isinstance(date_format, str) and re.search("%|^excel$", date_format)):
        raise InputError(
            f'{arg("date_format")} must be a pattern such as "%d/%m/%Y", or "excel"; got {date_format!r}.'
        )
    if given.dtype.kind == "M" and hasattr(given.dt, "tz_localize"):
        with suppress(TypeError, NotImplementedError):  # Arrow's plain dates have no zone to drop
            days = given.dt.tz_localize(None).to_numpy().astype("M8[D]")
            return Dates(days, DAY, np.zeros(len(days), bool))
    # Equal instants in two zones may fall on two days, so such values cannot be merged beforehand.
    zoned = given.dtype == object and any(getattr(item, "tzinfo", None) for item in given.iloc[:100])
    codes, distinct = pd.factorize(given.map(_local, na_action="ignore") if zoned else given)
    items = [_tidy(item) for item in distinct.tolist()]
    month_first = date_format is None and _month_comes_first(items, name)
    read = [None if item is None else _read(item, date_format, month_first) for item in items]

    def rows_with(flags: list[bool]) -> np.ndarray:
        return np.array([*flags, False])[codes]

    reject_rows(
        given.index,
        rows_with([item is not None and dated is None for item, dated in zip(items, read, strict=True)]),
        f"{name} is not a date{'' if date_format is None else f' of the form {date_format!r}'}",
        f'Correct the values, or give their pattern as {arg("date_format", ...)}: such as "%d/%m/%y", "%Y%m" '
        'for months, "%G%V" for ISO weeks, or "excel" for a spreadsheet\'s day numbers.',
        given,
    )
    spans = [dated[1] for dated in read if dated]
    span = max(set(spans), key=lambda one: (spans.count(one), -one.days), default=DAY)
    reject_rows(
        given.index,
        rows_with([bool(dated and dated[1] != span and not mixed) for dated in read]),
        f"{name} has dates that each cover {span}, but other kinds",
        "Write all dates in one form.",
        given,
    )
    days = np.array([*(dated and dated[0] for dated in read), None], "M8[D]")[codes]
    return Dates(days, span, rows_with([bool(dated and dated[1] == YEAR) for dated in read]))


def read_day(value: object, argument: str, date_format: str | None = None) -> np.datetime64:
    """Read `start` or `end`. A year, a month or a week stands for its first or its last day."""
    item = _tidy(value) if pd.api.types.is_scalar(value) else None
    if item in ("today", "yesterday"):
        return np.datetime64(dt.date.today()) - int(item == "yesterday")
    dated = None
    if item is not None:
        dated = None if date_format is None else _read(item, date_format, False)
        with suppress(InputError):
            dated = dated or _read(item, None, _month_comes_first([item], argument))
    if dated is None:
        raise InputError(f'{arg(argument, value)} is not a clear date. Write it as "2024-03-31", or "today".')
    day = np.datetime64(dated[0])
    return day if argument == "start" else dated[1].last_day(day)


def _local(item: object) -> object:
    return item.date() if isinstance(item, dt.datetime) else item


def _tidy(item: object) -> object:
    """Return numbers and text as plain text, and None for a blank."""
    if pd.isna(item):
        return None
    if is_number(item):
        return f"{float(item):.15g}"
    if isinstance(item, str):
        text = " ".join(item.lower().split())
        return None if text in _BLANKS else re.sub(r"^(\d{4,})\.0$", r"\1", text)
    return pd.Timestamp(item) if isinstance(item, np.datetime64) else item


def _month_comes_first(items: list[object], name: str) -> bool:
    """Tell the order in dates such as 03/04/2024, if some of them show it."""
    found = [match for item in items if isinstance(item, str) and (match := _YEAR_LAST.fullmatch(item))]
    day_first, month_first = (any(int(match[part]) > 12 for match in found) for part in (1, 3))
    short = any(len(match[4]) == 2 for match in found)
    if short or (day_first == month_first and any(int(match[1]) != int(match[3]) for match in found)):
        mark, year = found[0][2], "%y" if short else "%Y"
        ways = (arg("date_format", mark.join([*order, year])) for order in (["%d", "%m"], ["%m", "%d"]))
        problem = "mixes both orders: correct it first" if day_first and month_first else "does not settle it"
        raise InputError(
            f"Does the day or the month come first in {found[0][0]!r}? {name} {problem}. Pass "
            f"{' for the day, or '.join(ways)} for the month."
        )
    return month_first


def _read(item: object, date_format: str | None, month_first: bool) -> Dated | None:
    if isinstance(item, pd.Period):
        first, days = item.start_time.date(), (item.end_time.date() - item.start_time.date()).days + 1
        return first, Duration(days) if days < 28 else Duration(round(days / MONTH.days), True)
    if isinstance(item, dt.date):
        return dt.date(item.year, item.month, item.day), DAY
    if not isinstance(item, str):
        return None
    with suppress(ValueError, OverflowError, re.error):
        if date_format not in (None, "excel"):
            return _by_pattern(item, str(date_format))
        if re.fullmatch(r"\d+(\.\d+)?", item) and (
            date_format or _EXCEL_RANGE[0] <= float(item) < _EXCEL_RANGE[1]
        ):
            return _EXCEL_ZERO + dt.timedelta(int(float(item))), DAY
        if match := _YEAR_LAST.fullmatch(item):
            return _day(match[4], match[1 if month_first else 3], match[3 if month_first else 1])
        for form, build in _FORMS:
            if match := re.fullmatch(form, item):
                return build(*match.groups())
    return None


def _by_pattern(text: str, pattern: str) -> Dated:
    def has(letters: str) -> bool:
        return re.search(f"%[{letters}]", pattern) is not None

    if not has("YyGcx"):
        raise ValueError("no year")
    if not has("HIcX"):
        text = re.sub(f"{_TIME}$", "", text)
    if text.isdigit() and pattern.startswith(("%d", "%m", "%y")):  # a number loses its leading zero
        text = text.zfill(len(dt.date(2000, 1, 1).strftime(pattern)))
    text = text.upper()  # as "Z" for UTC must be
    if has("VWU") and not has("uwaA"):
        pattern = pattern.replace("%Y", "%G") if has("V") else pattern
        return dt.datetime.strptime(f"{text} {int(not has('U'))}", f"{pattern} %w").date(), WEEK
    return dt.datetime.strptime(text, pattern).date(), DAY if has("djuwaAcx") else MONTH if has(
        "mbB"
    ) else YEAR
