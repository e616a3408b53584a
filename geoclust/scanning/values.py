"""The public function `scan_values`."""

import geopandas as gpd

from .._checks import InputError, fraction, whole_number
from .._messages import arg
from .._settings import settings_of
from .._types import Centers, Column, Direction, Distance, Missing, Pool, Progress, Seed, Shape
from ..models.reading import Places, ValueOptions
from ..results.recording import recorded
from ..simulation.engine import MonteCarlo
from ..simulation.significance import PValueMethod, PValueRule
from ..study.sums import SumStudy
from ..windows.options import WindowOptions, Windows
from .analysis import analyse_sums
from .sum_result import ValuesResult


@recorded
def scan_values(
    gdf: gpd.GeoDataFrame,
    value: Column,
    *,
    model: str = "normal",
    sample_weight: Column | None = None,
    censored: Column | None = None,
    direction: Direction = "high",
    max_radius: Distance | None = None,
    max_population: float = 0.5,
    min_cases: int = 2,
    min_rr: float | None = None,
    max_rr: float | None = None,
    windows: Windows | None = None,
    grid: gpd.GeoSeries | gpd.GeoDataFrame | None = None,
    prior: Column | None = None,
    centers: Centers | None = None,
    boundary: Shape | None = None,
    missing: Missing = "raise",
    n_simulations: int = 999,
    pvalue_method: PValueMethod = "standard",
    iterations: int = 1,
    alpha: float = 0.05,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> ValuesResult:
    """Find where measurements, survival times or categories differ from those elsewhere.

    Each row is one individual, and rows may share a place. The best window is compared with those of maps on
    which the individuals' data are shuffled, so the p-values hold whatever the distribution of the values.

    Parameters
    ----------
    gdf : GeoDataFrame
        Points or polygons. It is not modified.
    value : column name, Series or array
        Each row's measurement, survival time or category. Ordered categories are numbers, or an ordered
        Categorical.
    model : {"normal", "exponential", "ordinal", "multinomial"}
        For measurements such as birth weights, survival times, ordered categories such as stages, and
        categories without an order.
    sample_weight : column name, Series or array, optional
        How precise each value is, such as the population behind a rate. Normal model only.
    censored : column name, Series or array, optional
        1 where follow-up ended without the event, and 0 where the time ends in it. Exponential model only.
    direction : {"high", "low", "both"}
        "high" is a larger mean, higher categories or, under the exponential model, a higher rate of events:
        short survival. The multinomial model has no direction.
    max_population : float
        The largest share of the rows in a window.
    min_cases : int
        The fewest rows in a window (normal model), or events in a window of short survival. The models of
        categories ignore it.
    min_rr, max_rr : float, optional
        Limits on observed over expected events, for short and for long survival. Exponential model only.
    missing : {"raise", "drop"}
        What to do about rows with a missing value or geometry. Dropped rows stay in the result, with NaN.
    pvalue_method : {"standard", "gumbel", "sequential", "satscan"}
        As in `scan`. Gumbel's distribution serves only the multinomial model, and high ordinal categories.
    max_radius, windows, grid, prior, centers, boundary
        As in `scan`, but for restricted flexible windows.
    n_simulations, iterations, alpha, rng, workers, executor, progress
        As in `scan`.

    Returns
    -------
    ValuesResult
        The test, a table of clusters, and the input with per-cell answers.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina()
    >>> counties["rate"] = 1000 * counties["cases"] / counties["population"]
    >>> result = gc.scan_values(counties, "rate", sample_weight="population", rng=1)
    >>> bool(result.clusters.loc[1, "w_mean_in"] > result.clusters.loc[1, "w_mean_out"])
    True
    """
    places = Places(gdf, centers, boundary, missing)
    options = ValueOptions(value, model, sample_weight, censored, direction, min_cases, min_rr, max_rr)
    search = WindowOptions(windows, max_radius, max_population, prior, grid)
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    alpha, iterations = fraction("alpha", alpha, 0.05), whole_number("iterations", iterations, 1)
    region, fitted = options.read(places, search.columns())
    directed = "direction" in fitted.takes
    if pvalue_method == "gumbel" and not fitted.gumbel_fits:
        raise InputError(
            f"{arg('pvalue_method', pvalue_method)} is not known to fit the {model} model. Leave it out, and "
            f"raise {arg('n_simulations')} for smaller p-values."
        )
    rule = PValueRule.of(pvalue_method, fitted.gumbel_fits and (direction == "high" or not directed))
    own = {"pvalue_method": pvalue_method, "iterations": iterations, "alpha": alpha}
    settings = settings_of(scan_values, places, options, search, run, **own)
    settings |= {} if directed else {"direction": "both"}  # a cluster can mirror another here too
    settings |= {"categories": list(fitted.names)} if fitted.names else {}
    return analyse_sums(ValuesResult, gdf, SumStudy.of(region, fitted, search), run, rule, settings)
