"""The power to detect given clusters."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from .._checks import InputError
from .._types import (
    Centers,
    Column,
    Direction,
    Distance,
    Floats,
    Ints,
    Missing,
    Pool,
    Progress,
    RadiusPrior,
    Seed,
    Shape,
)
from ..models import ModelOptions
from ..results.recording import recorded
from ..simulation.engine import MonteCarlo
from ..study.inputs import Inputs
from ..windows.options import WindowOptions, Windows
from .experiment import Design, Experiment
from .planting import Planted, PlantedCluster, plant
from .result import PowerTable


@recorded
def power_study(
    gdf: gpd.GeoDataFrame,
    scenarios: Sequence[Planted] | Mapping[Any, Planted],
    *,
    population: Column | None = None,
    expected: Column | None = None,
    baseline: Column | None = None,
    model: str = "poisson",
    n_cases: int | None = None,
    rate: float | None = None,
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
    n_simulations: int = 999,
    alpha: float = 0.05,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> PowerTable:
    """Estimate how often each method detects given clusters, and how well it then locates them.

    Parameters
    ----------
    gdf : GeoDataFrame
    scenarios : list or dict
        Each is a `PlantedCluster`, a list of them, or None for no cluster. A dict names them.
    population, expected, baseline, model, n_cases, rate
        As in `simulate_cases`.
    methods : list of str, optional
        All five by default. They see the same data sets.
    n_datasets : int
        For each scenario.
    n_simulations : int
        The size of each null distribution. Data sets with the same total share one. The other arguments
        are as in `scan`.

    Returns
    -------
    PowerTable
        Sensitivity is the share of the planted clusters' people who lie in the most likely cluster, and
        ``ppv`` the share of its people who lie in planted ones. Both are means over the detections.
        ``overlaps`` and ``has_center`` are rates of correct identification: the shares of all data sets with
        a detection whose most likely cluster overlaps a planted one, or holds its centre.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> scenarios = {"none": None, "Wake": gc.PlantedCluster(labels=["Wake"], relative_risk=3)}
    >>> table = gc.power_study(
    ...     counties, scenarios, population="population", n_cases=600, methods=["lass"], n_datasets=50, rng=1
    ... )
    >>> (table["power"] > 0.5).tolist()
    [False, True]
    """
    experiment = Experiment.read(
        power_study,
        Inputs(gdf, None, population, expected, baseline, centers, boundary, missing=missing),
        ModelOptions(model, direction, min_cases, null),
        WindowOptions(windows, max_radius, max_population, prior, radius_prior=radius_prior),
        MonteCarlo.of(n_simulations, rng, workers, executor, progress),
        Design(n_cases, rate, methods, n_datasets, alpha),
        scenarios=scenarios,
    )
    if isinstance(scenarios, PlantedCluster) or (
        isinstance(scenarios, Mapping) and {"relative_risk", "odds_ratio"} & scenarios.keys()
    ):
        scenarios = [scenarios]
    if not pd.api.types.is_list_like(scenarios) or not len(scenarios):
        raise InputError("scenarios must be a list or a dict of planted clusters.")
    named = dict(scenarios if isinstance(scenarios, Mapping) else enumerate(scenarios, start=1))
    region, sizes = experiment.study.region, experiment.study.family.sizes
    planted = [plant(one, region, sizes, experiment.study.model) for one in named.values()]
    data = experiment.data_sets(planted)
    with experiment.run.stages(1, 1) as (testing, locating):
        p, which = experiment.test(data, testing)
        measures = experiment.locate(data, p <= alpha, locating)

    rows, by_cell = [], np.full((len(experiment.methods), region.n_cells), np.nan)
    for i, name in enumerate(named):
        for j, method in enumerate(experiment.methods):
            found = pd.DataFrame(measures[i, :, j, :2], columns=["sensitivity", "ppv"])
            row = {"scenario": name, "method": method, "power": np.mean(p[i, :, j] <= alpha)}
            row["power_se"] = _standard_error(p[i, :, j], which[i], alpha, n_simulations)
            for column, values in found.items():
                row |= {column: values.mean(), f"{column}_se": values.sem()}
            for column, hits in (
                ("overlaps", measures[i, :, j, 0] > 0),
                ("has_center", measures[i, :, j, 2] > 0),
            ):
                rate_found = hits.mean() if len(planted[i].cells) else np.nan
                row |= {
                    column: rate_found,
                    f"{column}_se": math.sqrt(rate_found * (1 - rate_found) / len(hits)),
                }
            rows.append(row)
    for i in np.argsort([-len(scenario.cells) for scenario in planted], kind="stable"):  # small ones on top
        by_cell[:, planted[i].cells] = np.mean(p[i] <= alpha, axis=0)[:, None]
    shapes = {
        name: region.dissolve(one.cells) for name, one in zip(named, planted, strict=True) if len(one.cells)
    }
    outlines = gpd.GeoDataFrame(
        geometry=list(shapes.values()), index=pd.Index(list(shapes), name="scenario"), crs=region.crs
    )
    note = (
        "Sensitivity is the share of the planted clusters' people who lie in the most likely cluster, and "
        "ppv the share of its people who lie in planted ones, on average over the data sets with a "
        "detection. The columns overlaps and has_center are the shares of all data sets in which a "
        "significant most likely cluster overlaps a planted one, or holds its centre."
    )
    table = PowerTable(rows)
    table._map = experiment.result(
        gdf,
        by_cell,
        f"Power at the {alpha * 100:g}% level",
        "Power",
        note,
        (outlines, "planted cluster"),
    )
    return table


def _standard_error(p: Floats, null_used: Ints, alpha: float, n_simulations: int) -> float:
    """Add the error from the data sets to that from the critical values, which many of them share."""
    from scipy.special import ndtri

    # A critical value's own level is off by about `blur`. The slope of power against level is that of two
    # normal distributions with one variance: counting the p-values near alpha would be far noisier.
    power, blur = np.mean(p <= alpha), math.sqrt(alpha * (1 - alpha) / n_simulations)
    swing = blur * math.exp((ndtri(alpha) ** 2 - ndtri(power) ** 2) / 2)
    shares = np.bincount(null_used) / len(p)
    return math.sqrt(power * (1 - power) / len(p) + swing**2 * (shares**2).sum())
