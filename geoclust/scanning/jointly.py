"""The public function `scan_jointly`."""

import geopandas as gpd

from .._checks import fraction, whole_number
from .._settings import record, settings_of
from .._types import Centers, Column, Direction, Distance, Missing, Pool, Progress, Seed, Shape
from ..models import ModelOptions
from ..models.reading import JointOptions, Places, Sets
from ..results.recording import recorded
from ..simulation.engine import MonteCarlo
from ..simulation.significance import PValueMethod, PValueRule
from ..study.sums import SumStudy
from ..windows.options import WindowOptions, Windows
from .analysis import analyse_sums
from .sum_result import JointResult


@recorded
def scan_jointly(
    gdf: gpd.GeoDataFrame,
    sets: Sets,
    *,
    model: str = "poisson",
    combine: str = "multivariate",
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
    rescale: bool = True,
    missing: Missing = "raise",
    n_simulations: int = 999,
    pvalue_method: PValueMethod = "standard",
    iterations: int = 1,
    alpha: float = 0.05,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> JointResult:
    """Scan several diseases or strata at once, with one p-value for each cluster.

    Each data set has its own total, and is simulated on its own. A window's evidence is added up over them.

    Parameters
    ----------
    gdf : GeoDataFrame
        Polygons or points. It is not modified.
    sets : list or dict
        For each data set a dict with ``cases``, and with ``population`` or ``expected`` as in `scan`. The
        sets of a list are named after their columns of cases.
    model : {"poisson", "bernoulli"}
        The model of every set.
    combine : {"multivariate", "adjust"}
        Whether a cluster may be in any of the sets, as for several diseases; or should be in all, as for age
        groups, so that a set that departs the other way counts against it.
    direction : {"high", "low", "both"}
        The rates to look for.
    max_population : float
        The largest share of all sets' expected cases in a window, or of their subjects (Bernoulli).
    min_cases, min_rr, max_rr
        As in `scan`, for the sets that count, added together.
    rescale, missing, pvalue_method
        As in `scan`. A row that is dropped is left out of every set.
    max_radius, windows, grid, prior, centers, boundary
        As in `scan`, but for restricted flexible windows.
    n_simulations, iterations, alpha, rng, workers, executor, progress
        As in `scan`.

    Returns
    -------
    JointResult
        The test, a table of clusters with each set's figures, and the input with per-cell answers.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina()
    >>> counties["first"] = counties["cases"] // 2
    >>> counties["second"] = counties["cases"] - counties["first"]
    >>> sets = [dict(cases=name, population="population") for name in ("first", "second")]
    >>> gc.scan_jointly(counties, sets, rng=1).clusters.loc[1, "sets"]
    'first, second'
    """
    places, joint = Places(gdf, centers, boundary, missing), JointOptions(sets, combine, rescale)
    options = ModelOptions(model, direction, min_cases, None, min_rr, max_rr)
    search = WindowOptions(windows, max_radius, max_population, prior, grid)
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    alpha, iterations = fraction("alpha", alpha, 0.05), whole_number("iterations", iterations, 1)
    rule = PValueRule.of(pvalue_method, gumbel_fits=direction == "high")
    region, fitted = joint.read(places, options, search.columns())
    own = {"pvalue_method": pvalue_method, "iterations": iterations, "alpha": alpha}
    settings = settings_of(scan_jointly, places, joint, options, search, run, **own)
    settings["sets"] = {
        name: {key: record(columns)[key] for key in columns} for name, columns in joint.named().items()
    }
    return analyse_sums(JointResult, gdf, SumStudy.of(region, fitted, search), run, rule, settings)
