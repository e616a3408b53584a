"""The public function: `scan_space_time`."""

from collections.abc import Hashable, Sequence

import geopandas as gpd
import pandas as pd

from .._checks import check_choice, fraction
from .._settings import settings_of
from .._types import Centers, Column, Direction, Distance, Missing, Pool, Progress, Seed, Shape
from ..models import ModelOptions
from ..results.recording import recorded
from ..simulation.engine import MonteCarlo
from ..simulation.significance import PValueMethod, PValueRule
from ..study.inputs import Inputs
from ..windows.options import WindowOptions, Windows
from .analysis import analyse
from .options import Day, EventOptions, Length, TimeOptions
from .result import SpaceTimeResult
from .selection import OVERLAPS
from .study import Study, default_model


@recorded
def scan_space_time(
    gdf: gpd.GeoDataFrame,
    cases: Column | None = None,
    *,
    date: Column,
    events: pd.DataFrame | None = None,
    on: Hashable | Sequence[Hashable] | None = None,
    population: Column | pd.DataFrame | None = None,
    expected: Column | None = None,
    controls: Column | None = None,
    strata: Hashable | Sequence[Hashable] | None = None,
    model: str | None = None,
    prospective: bool = False,
    temporal_only: bool = False,
    start: Day | None = None,
    end: Day | None = None,
    date_format: str | None = None,
    interval: Length | None = None,
    max_duration: Length | float = 0.5,
    min_duration: Length | None = None,
    weekday: bool = False,
    time_trend: str | float | None = None,
    spatial_adjustment: bool = False,
    direction: Direction = "high",
    max_radius: Distance | None = None,
    max_population: float = 0.5,
    min_cases: int = 2,
    min_rr: float | None = None,
    max_rr: float | None = None,
    overlap: str = "none",
    windows: Windows | None = None,
    grid: gpd.GeoSeries | gpd.GeoDataFrame | None = None,
    prior: Column | None = None,
    centers: Centers | None = None,
    boundary: Shape | None = None,
    missing: Missing = "raise",
    n_simulations: int = 999,
    pvalue_method: PValueMethod = "standard",
    alpha: float = 0.05,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> SpaceTimeResult:
    """Test whether cases cluster in space and time, and find where and when.

    Every window is tried with every period. The p-values allow for having looked everywhere and at all
    times.

    Parameters
    ----------
    gdf : GeoDataFrame
        A point for each case; a row for each place and date; or, with `events`, a row for each place.
    cases : column name, Series or array, optional
        The cases in each dated row. Without it each row is one case.
    date : column name, Series or array
        Datetimes, periods, years, ISO weeks, Excel's day numbers, or text. In weekly or monthly data a date
        starts its period.
    events : DataFrame, optional
        The dated rows, if they are not those of `gdf`. A place and date without a row has no cases.
    on : column name, or a pair of them, optional
        The column of `events` that names rows of `gdf`: by the column of that name, or else by the index.
        A pair gives the name in the table, and in `gdf`. Without it, events that are points go to the
        polygons that hold them.
    population : column name, Series, array or DataFrame, optional
        The people at risk: a column of `gdf` or else of `events`; or a table with the columns `on`, `date`,
        ``"population"`` and any `strata`. Figures for different dates are interpolated.
    expected : column name, Series or array, optional
        Expected cases, in place of `population`: for each dated row, or for each place over the whole study.
        They are scaled to the total of cases.
    controls : column name, Series or array, optional
        The controls in each dated row.
    strata : column name or list of them, optional
        Covariates to allow for, such as age group and sex. Not for the Bernoulli model.
    model : {"poisson", "bernoulli", "permutation"}, optional
        By default Poisson with a population, Bernoulli with controls, and else the permutation model.
    prospective : bool
        Whether to look only for clusters that last until `end`, as in surveillance.
    temporal_only : bool
        Whether to look for periods in which the whole map is unusual.
    start, end : date or str, optional
        The study's first and last day; by default the whole intervals that the dates span. A prospective
        scan of single cases needs `end`, which may be ``"today"`` or ``"yesterday"``. Events outside are
        left out.
    date_format : str, optional
        A pattern such as ``"%d/%m/%Y"``, or ``"excel"``, for dates that could be read in two ways.
    interval : str, optional
        The unit of time, such as ``"1 day"``, ``"2 weeks"`` or ``"1 month"``; by default the dates' own
        spacing. Intervals are counted back from `end`.
    max_duration, min_duration : str, optional
        The longest and the shortest cluster, such as ``"30 days"``. The first may be a share of the study
        period, up to 0.9.
    weekday : bool
        Whether to allow for the day of the week. It needs intervals of one day.
    time_trend : "log_linear", "stratified" or float, optional
        Allow for a fitted trend, for any pattern in time, or for a change of so many per cent a year. The
        Bernoulli model takes only ``"stratified"``.
    spatial_adjustment : bool
        Whether to allow for each place's own rate over the whole study. Poisson model only.
    overlap : str
        Which clusters may share an interval: ``"none"`` that share a place, or as in `ScanResult.select`.
    missing : {"raise", "drop", "zero"}
        ``"drop"`` leaves out a row that lacks its date, place or stratum, and a whole place that lacks a
        count. ``"zero"`` reads an empty count of cases as 0.
    direction, max_radius, max_population, min_cases, min_rr, max_rr, windows, grid, prior, centers, boundary
        As in `scan`. `max_population` is a share of the expected cases, or of the subjects, over the whole
        study. The windows must be fixed: not ``Flexible(alpha=...)``.
    n_simulations, pvalue_method, alpha, rng, workers, executor, progress
        As in `scan`.

    Returns
    -------
    SpaceTimeResult
        The test, a table of clusters with their dates, and the input with answers for each row's place.

    Raises
    ------
    InputError
        If the data or an argument cannot be analysed, or the work would not fit.

    Examples
    --------
    >>> import geoclust as gc
    >>> cases = gc.datasets.burkitt()
    >>> result = gc.scan_space_time(cases, date="date", interval="1 year", n_simulations=99, rng=1)
    >>> bool(result.clusters.loc[1, "start"] < result.clusters.loc[1, "end"])
    True
    """
    inputs = Inputs(gdf, cases, population, expected, centers=centers, boundary=boundary, missing=missing)
    given = EventOptions(date, events, on, controls, strata, date_format)
    time = TimeOptions(
        prospective=prospective,
        temporal_only=temporal_only,
        start=start,
        end=end,
        interval=interval,
        max_duration=max_duration,
        min_duration=min_duration,
        weekday=weekday,
        time_trend=time_trend,
        spatial_adjustment=spatial_adjustment,
    )
    model = default_model(inputs, given) if model is None else model
    options = ModelOptions(model, direction, min_cases, min_rr=min_rr, max_rr=max_rr)
    search = WindowOptions(windows, max_radius, max_population, prior, grid)
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    rule, alpha = PValueRule.of(pvalue_method, direction == "high"), fraction("alpha", alpha, 0.05)
    check_choice("overlap", overlap, OVERLAPS)
    groups = inputs, given, time, options, search, run
    settings = settings_of(
        scan_space_time, *groups, overlap=overlap, pvalue_method=pvalue_method, alpha=alpha
    )
    return analyse(gdf, Study.read(inputs, given, time, options, search), run, rule, settings)
