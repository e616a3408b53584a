"""The cases that each cell expects in each interval, if there is no cluster."""

from dataclasses import replace

import numpy as np

from .._checks import InputError, is_number
from .._messages import arg
from .._types import Floats, Ints
from ..region.calendar import Calendar
from ..region.durations import DAYS_A_YEAR
from .events import Events
from .grid import Grid, ratio, tally
from .options import TimeOptions


def with_weekdays(events: Events, calendar: Calendar) -> Events:
    """Make the weekday one more covariate."""
    stratum = 7 * events.stratum + calendar.weekdays[events.interval]
    return replace(events, stratum=stratum, n_strata=7 * events.n_strata)


def from_margins(events: Events, shape: tuple[int, int]) -> Grid:
    """Return E(i, t) = Σ O(i, s) O(t, s) / O(s) over the strata s: the permutation model."""
    totals = np.bincount(events.stratum, events.cases, events.n_strata)
    places = tally(events.cell, events.stratum, events.cases, (shape[0], events.n_strata))
    times = tally(events.stratum, events.interval, events.cases, (events.n_strata, shape[1]))
    return Grid(places, times.multiply(ratio(np.ones(1), totals)[:, None]).tocsr())


def from_person_time(people: Grid, stratum: Ints, events: Events, weekdays: Ints | None) -> Grid:
    """Give each stratum, on each of any `weekdays`, its overall rate. `stratum` is that of each term."""
    times = people.times.tocoo()
    group, of_events = stratum[times.row], events.stratum
    if weekdays is not None:
        group, of_events = 7 * group + weekdays[times.col], 7 * of_events + weekdays[events.interval]
    n_groups = 7 * (1 + max(stratum.max(), events.n_strata))
    on_map = people.places.T @ np.ones(people.places.shape[0])
    person_time = np.bincount(group, times.data * on_map[times.row], n_groups)
    rates = ratio(np.bincount(of_events, events.cases, n_groups), person_time)
    return Grid(people.places, tally(times.row, times.col, times.data * rates[group], times.shape))


def adjust(
    expected: Grid, observed: Grid, time: TimeOptions, calendar: Calendar
) -> tuple[Grid, float | None]:
    """Apply the adjustments in their order. Also return any log-linear trend, in per cent a year."""
    totals, percent = observed.by_interval(), None
    if time.time_trend is not None and not time.stratified:
        years, before = calendar.interval.days / DAYS_A_YEAR, expected.by_interval()
        if is_number(time.time_trend):
            slope = np.log1p(time.time_trend / 100) * years
        else:
            slope = _fit_slope(totals, before)
        factors = _growth(slope, before)
        expected = expected.scale_intervals(factors * (totals.sum() / (factors @ before)))
        percent = 100 * float(np.expm1(min(slope / years, 700)))
    if time.spatial_adjustment:
        expected = expected.scale_cells(ratio(observed.by_cell(), expected.by_cell()))
    if time.stratified:
        expected = expected.scale_intervals(ratio(totals, expected.by_interval()))
    return expected, percent


def _growth(slope: float, expected: Floats) -> Floats:
    """Return exp(b t), up to a factor that keeps it finite."""
    exponents = slope * np.arange(len(expected))
    return np.exp(np.clip(exponents - exponents[expected > 0].max(), -600, 0))


def _fit_slope(observed: Floats, expected: Floats) -> float:
    """Find the b at which the expected cases have the same mean time as the observed."""
    from scipy.optimize import brentq

    t = np.arange(len(observed))
    mean = np.average(t, weights=observed)
    if not t[expected > 0].min() + 1e-9 < mean < t[expected > 0].max() - 1e-9:
        raise InputError(
            f"No trend can be fitted, as all cases lie in the first interval or the last. Leave out "
            f"{arg('time_trend')}."
        )
    return brentq(
        lambda b: np.average(t, weights=expected * _growth(b, expected)) - mean, -50, 50, xtol=1e-15
    )
