"""Dates in every form, and the intervals that they give."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geoclust import InputError
from geoclust.region.calendar import Calendar
from geoclust.region.dates import read_dates, read_day
from geoclust.region.durations import Duration

DAYS = ["2024-03-04", "2024-03-18"]
LATE = pd.to_datetime(DAYS) + pd.Timedelta(hours=23.5)
WEEKS = ["2020-12-28", "2021-01-04"]


def calendar(values, start=None, end=None, interval=None):
    start, end = (day and read_day(day, name) for name, day in (("start", start), ("end", end)))
    dates = read_dates(pd.Series(values), "Column 'date'")
    return Calendar.of(dates, start, end, interval and Duration.read(interval, "interval"))


def span(found):
    return str(found.edges[0]), str(found.edges[-1] - 1), str(found.interval)


@pytest.mark.parametrize(
    ("values", "pattern", "days", "lasts"),
    [
        (LATE, None, DAYS, "1 day"),
        (LATE.tz_localize("America/New_York"), None, DAYS, "1 day"),
        ([LATE[0].tz_localize("Asia/Tokyo"), LATE[1].tz_localize("America/Lima")], None, DAYS, "1 day"),
        (pd.Categorical(LATE), None, DAYS, "1 day"),
        ([dt.date(2024, 3, 4), " 2024/3/18"], None, DAYS, "1 day"),
        (["2024-03-04T23:30:00-05:00", "2024-03-18 00:10Z"], None, DAYS, "1 day"),
        (["04/03/2024", "18/03/2024"], None, DAYS, "1 day"),
        (["3/4/2024 11:30 PM", "3/18/2024 1:00 AM"], None, DAYS, "1 day"),
        (["04.03.24", "18.03.24 12:00"], "%d.%m.%y", DAYS, "1 day"),
        ([4032024, 18032024], "%d%m%Y", DAYS, "1 day"),
        (["04MAR2024", "March 18, 2024"], None, DAYS, "1 day"),
        ([20240304, 20240318], None, DAYS, "1 day"),
        ([45355, 45369.98], None, DAYS, "1 day"),
        ([367, 368], "excel", ["1901-01-01", "1901-01-02"], "1 day"),
        (["2020-W53", "2021w1"], None, WEEKS, "1 week"),
        ([202053, 202101], "%G%V", WEEKS, "1 week"),
        (pd.PeriodIndex(WEEKS, freq="W"), None, WEEKS, "1 week"),
        (pd.PeriodIndex(["2024-02", "2024-04"], freq="M"), None, ["2024-02-01", "2024-04-01"], "1 month"),
        (["2024-02", "Apr 2024"], None, ["2024-02-01", "2024-04-01"], "1 month"),
        (["2024Q1", "2024-Q3"], None, ["2024-01-01", "2024-07-01"], "3 months"),
        ([1990.0, np.nan, 1992.0], None, ["1990-01-01", "NaT", "1992-01-01"], "1 year"),
    ],
)
def test_forms_of_dates(values, pattern, days, lasts):
    dates = read_dates(pd.Series(values), "Column 'date'", pattern)
    assert (dates.days.astype(str).tolist(), str(dates.span)) == (days, lasts)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["03/04/2024", "05/04/2024"], 'date_format="%d/%m/%Y" for the day, or date_format="%m/%d/%Y"'),
        (["13/04/2024", "04/13/2024"], "mixes both orders"),
        (["13-04-12", "14-04-12"], "%d-%m-%y"),
        ([202401, 202402], "%G%V"),
        ([1, 2, 400], "is not a date in rows 0"),
        ([19800, 19801], "excel"),  # as likely R's days, for 2024
        (["2024-02-30", "2024-03-01"], r"row 0 \('2024-02-30'\)"),
        (["2024-02-03", "2024-03-01", "2024"], "one form"),
    ],
)
def test_what_is_unclear_is_asked(values, message):
    with pytest.raises(InputError, match=message):
        read_dates(pd.Series(values), "Column 'date'")


def test_an_end_closes_its_period():
    assert [str(read_day(end, "end")) for end in (2023, "2024-02", "2020-W53")] == [
        "2023-12-31", "2024-02-29", "2021-01-03",
    ]  # fmt: skip
    assert read_day("today", "end") - read_day("yesterday", "end") == 1
    with pytest.raises(InputError, match="not a clear date"):
        read_day("03/04/2024", "end")


@pytest.mark.parametrize(
    ("start", "end", "interval", "edges"),
    [
        ("2001-11-01", "2001-11-24", "7 days", ["2001-11-01", "2001-11-11", "2001-11-18", "2001-11-25"]),
        ("2023-11-10", "2024-02-29", "1 month", ["2023-11-10", "2024-01-01", "2024-02-01", "2024-03-01"]),
        ("2022-12-31", "2023-03-30", "1 month", ["2022-12-31", "2023-01-31", "2023-03-01", "2023-03-31"]),
    ],
)
def test_intervals_count_back_from_the_end(start, end, interval, edges):
    found = Calendar.between(np.datetime64(start), np.datetime64(end), Duration.read(interval, "interval"))
    assert found.edges.astype(str).tolist() == edges


@given(
    st.dates(dt.date(1990, 1, 1), dt.date(2030, 1, 1)),
    st.integers(200, 2000),
    st.integers(1, 3),
    st.booleans(),
)
def test_every_day_lies_in_one_interval(end, days, n, in_months):
    end = np.datetime64(end)
    found = Calendar.between(end - days, end, Duration(n, in_months))
    lengths = np.bincount(found.locate(np.arange(end - days - 1, end + 2)) + 1)
    assert lengths[0] == 2 and lengths[1] < 2 * found.interval.days + 3
    assert np.abs(lengths[2:] - found.interval.days).max() < 3 and 0 <= found.length - len(found) < 1


@pytest.mark.parametrize(
    ("values", "options", "expected"),
    [
        (pd.date_range("2024-01-01", periods=6, freq="7D"), {}, ("2024-01-01", "2024-02-11", "1 week")),
        (
            pd.date_range("2024-01-01", periods=6, freq="7D"),
            {"end": "2024-02-05"},
            ("2023-12-26", "2024-02-05", "1 week"),
        ),
        (pd.date_range("2024-01-01", periods=4, freq="MS"), {}, ("2024-01-01", "2024-04-30", "1 month")),
        (["2024-01-31", "2024-02-29", "2024-04-30"], {}, ("2024-01-01", "2024-04-30", "1 month")),
        ([2001, 2002, 2005], {}, ("2001-01-01", "2005-12-31", "1 year")),
        (["2024-01-03", "2024-01-05", "2024-01-11"], {}, ("2024-01-03", "2024-01-11", "1 day")),
        (
            ["2024-01-09", "2024-02-15", "2024-03-20"],
            {"interval": "month"},
            ("2024-01-01", "2024-03-31", "1 month"),
        ),
    ],
)
def test_the_dates_decide_the_study(values, options, expected):
    assert span(calendar(values, **options)) == expected


def test_warnings_and_their_remedies():
    days = pd.date_range("2024-01-01", "2024-03-10").astype(str).tolist()
    for stray, remedy in (("1924-02-02", {"start": "2024-01-01"}), ("2042-02-02", {"end": "2024-03-10"})):
        with pytest.warns(UserWarning, match='{}.*{}="{}"'.format(stray, *next(iter(remedy.items())))):
            calendar([*days, stray])
        assert span(calendar([*days, stray], **remedy)) == ("2024-01-01", "2024-03-10", "1 day")
    with pytest.warns(UserWarning, match='partly filled.*end="2024-03-10".*end="2024-02-29"'):
        calendar(days, interval="1 month")
    assert [len(calendar(days, interval="1 month", end=end)) for end in ("2024-03-10", "2024-02-29")] == [
        2,
        2,
    ]
    assert len(calendar(days, end="2024-03-20")) == 80  # quiet days


def test_lengths_of_periods():
    months = calendar(pd.date_range("2020-01-01", periods=25, freq="MS"), interval="2 months")
    assert [months.lengths("3 months", most) for most in (0.5, "1 year", "365 days", "7 months")] == [
        (2, 6), (2, 6), (2, 6), (2, 3),
    ]  # fmt: skip
    for least, most in ((None, 30), (None, "1 month"), (None, "2 years"), ("1 year", "6 months"), (3, 0.5)):
        with pytest.raises(InputError, match="_duration"):
            months.lengths(least, most)
