"""The public functions: `scan` and `compare_scans`."""

from collections.abc import Sequence

import geopandas as gpd

from .._checks import check_choice, fraction, whole_number
from .._settings import settings_of
from .._types import Centers, Column, Direction, Distance, Missing, Pool, Progress, RadiusPrior, Seed, Shape
from ..models import ModelOptions
from ..results.recording import recorded
from ..simulation.engine import MonteCarlo
from ..simulation.significance import PValueMethod, PValueRule
from ..study.inputs import Inputs
from ..study.study import Study
from ..windows.options import WindowOptions, Windows
from .analysis import analyse
from .comparison import ScanComparison
from .iterative import in_rounds
from .methods import METHODS, read_methods
from .result import ScanResult


@recorded
def scan(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    baseline: Column | None = None,
    model: str = "poisson",
    method: str = "kulldorff",
    direction: Direction = "high",
    max_radius: Distance | None = None,
    max_population: float = 0.5,
    min_cases: int = 2,
    min_rr: float | None = None,
    max_rr: float | None = None,
    windows: Windows | None = None,
    grid: gpd.GeoSeries | gpd.GeoDataFrame | None = None,
    prior: Column | None = None,
    radius_prior: RadiusPrior | None = None,
    centers: Centers | None = None,
    boundary: Shape | None = None,
    rescale: bool = True,
    missing: Missing = "raise",
    null: str | None = None,
    n_simulations: int = 999,
    pvalue_method: PValueMethod = "standard",
    iterations: int = 1,
    alpha: float = 0.05,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> ScanResult:
    """Test whether cases cluster anywhere on a map, and find where.

    Windows of every size are tried around every cell. The evidence in them is compared with that in maps
    simulated without a cluster, so the p-values allow for having looked everywhere. The defaults are
    SaTScan's.

    Parameters
    ----------
    gdf : GeoDataFrame
        Polygons or points. It is not modified.
    cases : column name, Series or array
        The cases in each row. Under the Poisson model they may be fractional.
    population : column name, Series or array, optional
        The people at risk. Under the Bernoulli model, all subjects, cases included; one a row if omitted.
    expected : column name, Series or array, optional
        Expected cases, such as age-standardised ones, in place of `population`. Poisson model only.
    baseline : column name, Series or array, optional
        Each subject's probability of being a case, such as the fitted values of a logistic regression.
        Bernoulli model only.
    model : {"poisson", "bernoulli"}
        Counts from a population, or cases and controls.
    method : {"kulldorff", "lass", "lalrs", "walr", "walrs"}
        The statistic. The first two take the best window, and the others average over windows.
    direction : {"high", "low", "both"}
        The rates to look for.
    max_radius : float or str, optional
        The largest radius: a number in the CRS's unit, or text such as ``"20 km"``, ``"500 m"``, ``"3 mi"``.
    max_population : float
        The largest share of the population, or of `expected`, in a window.
    min_cases : int
        The fewest cases that count as a high rate.
    min_rr, max_rr : float, optional
        A high window with a smaller relative risk, or a low one with a larger, is no cluster.
    windows : Ellipses, Flexible, Network, Zones, or list of collections of index labels, optional
        The family of windows; circles by default.
    grid : GeoSeries of points, optional
        The centres of the circles or ellipses, in place of the cells'.
    prior : "area", "uniform", column name, Series or array, optional
        How likely each cell is to be a cluster's centre: by default as its area for circles, and else
        equally. It bears on `prior`, `posterior` and `post_rr`, and on the statistics of ``"walr"`` and
        ``"walrs"``.
    radius_prior : scipy distribution or cumulative distribution function, optional
        The prior on a circle's radius, in the unit of a bare `max_radius` (metres on longitude and latitude).
        It is cut off at the largest circle, and is uniform by default. It also bears on which circle
        ``"walr"`` and ``"walrs"`` report.
    centers : column name or GeoSeries, optional
        Points to use in place of the polygons' centroids, such as population-weighted ones.
    boundary : polygon, GeoSeries or GeoDataFrame, optional
        The study area that clips the Voronoi tiles of points; their convex hull by default.
    rescale : bool
        Whether to report `expected` scaled to the total of cases. Either way the scan compares the inside
        of a window with its outside.
    missing : {"raise", "drop", "zero"}
        What to do about rows with a missing value or geometry. Dropped rows stay in the result, with NaN.
        "zero" is for tables that leave the cases empty, or write a dash, where there are none.
    null : {"multinomial", "poisson", "negative_binomial"}, optional
        How counts are simulated: with their total fixed (the default), with it free, or with extra
        variation between cells. The Bernoulli model has its own null.
    n_simulations : int
        The number of simulated maps. The smallest p-value is 1 / (n_simulations + 1); 0 skips the test.
    pvalue_method : {"standard", "gumbel", "sequential", "satscan"}
        By rank among the simulated maps; from a Gumbel distribution fitted to them, which gives smaller
        p-values their size; by rank, but stopping once 50 maps reach the statistic; or as SaTScan does by
        default, which is sequential, with Gumbel's for the smallest.
    iterations : int
        Above 1, the top cluster's data are removed and the rest is scanned again, up to so many times or
        until a cluster is not significant. `clusters` then has a row for each round.
    alpha : float
        The level at which a cluster counts as significant.
    rng : int or numpy.random.Generator, optional
        The seed. Within a release, one seed gives one result, whatever the workers or the order of rows.
    workers : int, optional
        Threads; all cores by default.
    executor : concurrent.futures.Executor, optional
        Runs the simulations in place of threads.
    progress : bool or callable, optional
        By default a bar appears after two seconds, in a terminal or notebook. False silences it. A callable
        gets the fraction done, and may raise to cancel.

    Returns
    -------
    ScanResult
        The test, a table of clusters, and the input with per-cell answers.

    Raises
    ------
    InputError
        If the data or an argument cannot be analysed.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> result = gc.scan(counties, "cases", population="population", max_radius="60 km", rng=1)
    >>> result.pvalue < 0.01
    True
    >>> list(result.members(1))
    ['Northampton', 'Hertford', 'Halifax', 'Bertie']
    """
    check_choice("method", method, METHODS)
    inputs = Inputs(gdf, cases, population, expected, baseline, centers, boundary, rescale, missing)
    options = ModelOptions(model, direction, min_cases, null, min_rr, max_rr)
    search = WindowOptions(windows, max_radius, max_population, prior, grid, radius_prior)
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    rule = PValueRule.of(pvalue_method, gumbel_fits=method == "kulldorff" and direction == "high")
    alpha, iterations = fraction("alpha", alpha, 0.05), whole_number("iterations", iterations, 1)
    settings = settings_of(
        scan, inputs, options, search, run, pvalue_method=pvalue_method, iterations=iterations, alpha=alpha
    )
    study = Study.read(inputs, options, search)
    return in_rounds(
        lambda first: analyse([method], gdf, study, first, rule, settings)[method],
        study,
        run,
        rule,
        iterations,
    )


@recorded
def compare_scans(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    baseline: Column | None = None,
    model: str = "poisson",
    methods: Sequence[str] | None = None,
    direction: Direction = "high",
    max_radius: Distance | None = None,
    max_population: float = 0.5,
    min_cases: int = 2,
    min_rr: float | None = None,
    max_rr: float | None = None,
    windows: Windows | None = None,
    grid: gpd.GeoSeries | gpd.GeoDataFrame | None = None,
    prior: Column | None = None,
    radius_prior: RadiusPrior | None = None,
    centers: Centers | None = None,
    boundary: Shape | None = None,
    rescale: bool = True,
    missing: Missing = "raise",
    null: str | None = None,
    n_simulations: int = 999,
    alpha: float = 0.05,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> ScanComparison:
    """Scan with several methods on the same simulated maps, and adjust for trying them all.

    Parameters
    ----------
    methods : list of str, optional
        Any of ``"kulldorff"``, ``"lass"``, ``"lalrs"``, ``"walr"`` and ``"walrs"``; all five by default.
        Every other argument is as in `scan`.

    Returns
    -------
    ScanComparison
        A mapping from each method to the result that `scan` gives for the same seed, with one `pvalue`.

    Examples
    --------
    >>> import geoclust as gc
    >>> tracts = gc.datasets.new_york()
    >>> results = gc.compare_scans(tracts, "cases", population="population", max_radius="20 km", rng=1)
    >>> list(results)
    ['kulldorff', 'lass', 'lalrs', 'walr', 'walrs']
    >>> results.pvalue < 0.05
    True
    """
    inputs = Inputs(gdf, cases, population, expected, baseline, centers, boundary, rescale, missing)
    options = ModelOptions(model, direction, min_cases, null, min_rr, max_rr)
    search = WindowOptions(windows, max_radius, max_population, prior, grid, radius_prior)
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    names = read_methods(methods)
    settings = settings_of(compare_scans, inputs, options, search, run, alpha=fraction("alpha", alpha, 0.05))
    return ScanComparison(
        analyse(names, gdf, Study.read(inputs, options, search), run, PValueRule(), settings)
    )
