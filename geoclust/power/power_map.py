"""The power to detect one standard cluster, place by place."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np

from .._checks import positive
from .._types import Centers, Column, Direction, Distance, Missing, Pool, Progress, RadiusPrior, Seed, Shape
from ..models import ModelOptions
from ..results.recording import recorded
from ..simulation.engine import MonteCarlo
from ..study.inputs import Inputs
from ..windows.options import WindowOptions, Windows
from .experiment import Design, Experiment
from .planting import PlantedCluster, Scenario, around, ratio_of
from .result import PowerMapResult


@recorded
def power_map(
    gdf: gpd.GeoDataFrame,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    baseline: Column | None = None,
    model: str = "poisson",
    n_cases: int | None = None,
    rate: float | None = None,
    cluster_population: float,
    relative_risk: float | None = None,
    odds_ratio: float | None = None,
    methods: Sequence[str] | None = None,
    n_datasets: int = 1000,
    direction: Direction = "high",
    max_radius: Distance | None = None,
    max_population: float = 0.5,
    min_cases: int = 2,
    windows: Windows | None = None,
    prior: Column | None = None,
    radius_prior: RadiusPrior | None = None,
    centers: Centers | None = None,
    boundary: Shape | None = None,
    missing: Missing = "raise",
    null: str | None = None,
    n_simulations: int = 9999,
    alpha: float = 0.05,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> PowerMapResult:
    """Map the power to detect one standard cluster, planted around each cell in turn.

    It scans cells x `n_datasets` data sets, so try a small `n_datasets` first.

    Parameters
    ----------
    cluster_population : float
        The people in the cluster: see `PlantedCluster`.
    relative_risk, odds_ratio : float
        Its risk: the first under the Poisson model, the second under the Bernoulli. The other arguments are
        as in `power_study`.

    Returns
    -------
    PowerMapResult

    Examples
    --------
    >>> import geoclust as gc
    >>> result = gc.power_map(
    ...     gc.datasets.north_carolina(), population="population", n_cases=667, cluster_population=10_000,
    ...     relative_risk=2, methods=["kulldorff"], n_datasets=100, rng=1,
    ... )
    >>> bool(result.cells["kulldorff"].between(0.05, 0.95).all())
    True
    """
    experiment = Experiment.read(
        power_map,
        Inputs(gdf, None, population, expected, baseline, centers, boundary, missing=missing),
        ModelOptions(model, direction, min_cases, null),
        WindowOptions(windows, max_radius, max_population, prior, radius_prior=radius_prior),
        MonteCarlo.of(n_simulations, rng, workers, executor, progress),
        Design(n_cases, rate, methods, n_datasets, alpha),
        cluster_population=cluster_population,
        relative_risk=relative_risk,
        odds_ratio=odds_ratio,
    )
    region, sizes, cells = (
        experiment.study.region,
        experiment.study.family.sizes,
        np.arange(experiment.evidence.n_cells),
    )
    positive("cluster_population", cluster_population, 30_000)
    standard = PlantedCluster(
        center=0, population=cluster_population, relative_risk=relative_risk, odds_ratio=odds_ratio
    )
    ratio, planted = ratio_of(standard, experiment.study.model), []
    for cell in cells:
        share = around(region.distances(cells, cells[cell : cell + 1]), sizes, cluster_population)
        inside = np.flatnonzero(share)
        planted.append(Scenario(inside, share[inside], 1 + (ratio - 1) * share[inside]))
    p, _ = experiment.test(experiment.data_sets(planted), experiment.run)
    middle = np.linalg.norm(region.points - region.points.mean(axis=0), axis=1).argmin()
    example = gpd.GeoDataFrame(geometry=[region.dissolve(planted[middle].cells)], crs=region.crs)
    name = (
        f"Power to detect {'a relative risk' if odds_ratio is None else 'an odds ratio'} of {ratio:g} among "
        f"{cluster_population:,g}"
    )
    note = (
        f"The level is {alpha:g}. Each cell's figure has a Monte Carlo standard error of at most "
        f"{0.5 / n_datasets**0.5:.3f}, besides that of the null distribution, which all cells share."
    )
    return experiment.result(
        gdf,
        np.mean(p <= alpha, axis=1).T,
        name,
        "Power",
        note,
        (example, "one of the\nplanted clusters"),
    )
