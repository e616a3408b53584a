"""The arguments of `scan_space_time` that `scan` lacks."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TypeAlias

import pandas as pd

from .._checks import InputError, check_flag, is_number
from .._messages import arg
from .._types import Column

Day: TypeAlias = str | int | date | pd.Period
Length: TypeAlias = str | timedelta


@dataclass(frozen=True)
class EventOptions:
    """Where the dated rows are, and what their columns mean."""

    date: Column
    events: pd.DataFrame | None
    on: Hashable | Sequence[Hashable] | None
    controls: Column | None
    strata: Hashable | Sequence[Hashable] | None
    date_format: str | None

    @property
    def strata_columns(self) -> list[Hashable]:
        """The names in `strata`, as a list."""
        if self.strata is None:
            return []
        if isinstance(self.strata, Iterable) and not isinstance(self.strata, str):
            return list(self.strata)
        return [self.strata]


@dataclass(frozen=True)
class TimeOptions:
    """Which periods to try, and which patterns to explain away."""

    prospective: bool
    temporal_only: bool
    start: Day | None
    end: Day | None
    interval: Length | None
    max_duration: Length | float
    min_duration: Length | None
    weekday: bool
    time_trend: str | float | None
    spatial_adjustment: bool

    @property
    def stratified(self) -> bool:
        """Whether a cylinder is compared only with the rest of the map in its own period."""
        return self.time_trend == "stratified"

    def check(self, model: str) -> None:
        """Refuse what the model cannot do."""
        for name in ("prospective", "temporal_only", "weekday", "spatial_adjustment"):
            check_flag(name, getattr(self, name))
        trend = self.time_trend
        if not (-100 < trend < 1e6 if is_number(trend) else trend in (None, "log_linear", "stratified")):
            raise InputError(
                f'{arg("time_trend")} must be "log_linear", "stratified", or the change in per cent a year, '
                f"above -100; got {trend!r}."
            )
        if self.temporal_only and (model == "permutation" or self.stratified):
            cause = arg("time_trend", trend) if self.stratified else "The permutation model"
            remedy = "Leave out one of them" if self.stratified else f"Give a {arg('population')}"
            raise InputError(f"{cause} removes all that {arg('temporal_only', True)} looks for. {remedy}.")
        if model == "permutation" and (trend is not None or self.spatial_adjustment):
            raise InputError(
                "The permutation model already allows for every purely temporal and purely spatial pattern. "
                f"Leave out {arg('spatial_adjustment' if trend is None else 'time_trend')}."
            )
        if model == "bernoulli" and (self.weekday or not (trend is None or self.stratified)):
            raise InputError(
                f"The Bernoulli model takes no {arg('weekday' if self.weekday else 'time_trend', trend)}. In "
                f"its place pass {arg('time_trend', 'stratified')}, which allows for any pattern in time."
            )
        if model == "bernoulli" and self.spatial_adjustment:
            raise InputError(f"Only the Poisson model takes {arg('spatial_adjustment')}. Leave it out.")
