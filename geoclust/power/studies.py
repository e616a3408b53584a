"""The public functions: `simulate_cases`, `power_study`, `power_map` and `selection_bias`."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from .. import _text
from .._checks import InputError, check_choice, whole_number
from .._types import Floats, Ints
from ..kernels.layout import LANES
from ..region.counts import counts_to_simulate
from ..region.output import with_row_values
from ..region.reading import read_region
from ..simulation.engine import MonteCarlo, Progress, Seed, stream
from .experiment import Experiment
from .planting import PlantedCluster, Scenario, around, plant, ratio_of
from .result import PowerMapResult, PowerTable
from .source import Source


def simulate_cases(
    gdf: gpd.GeoDataFrame,
    *,
    population: Any = None,
    expected: Any = None,
    baseline: Any = None,
    model: str = "poisson",
    n_cases: int | None = None,
    rate: float | None = None,
    clusters: Any = None,
    n_datasets: int = 1,
    centers: Any = None,
    missing: str = "raise",
    rng: Seed = None,
) -> pd.DataFrame:
    """Simulate cases on a map, under the null or with planted clusters.

    Parameters
    ----------
    gdf, population, expected, baseline, model, centers, missing, rng
        As in `scan`.
    n_cases : int, optional
        A fixed total for each data set.
    rate : float, optional
        In its place, the background: cases for each person, or each subject's probability. The totals then
        vary. With neither, `expected` or `baseline` is the background.
    clusters : PlantedCluster or list of them, optional
        Where they overlap, their risks multiply.
    n_datasets : int

    Returns
    -------
    DataFrame
        On the input's index, with a column of cases for each data set, numbered from 0.

    Examples
    --------
    >>> import geoclust as gc
    >>> tracts = gc.datasets.new_york()
    >>> gc.simulate_cases(tracts, population="population", n_cases=592, n_datasets=3).sum().tolist()
    [592, 592, 592]
    """
    arguments = dict(locals())
    check_choice("model", model, ["poisson", "bernoulli"])
    check_choice("missing", missing, ["raise", "drop"])
    n_datasets, seed = whole_number("n_datasets", n_datasets, 1), MonteCarlo.of(0, rng, 1, None, False).seed
    columns = {"population": population, "expected": expected, "baseline": baseline}
    region = read_region(gdf, columns, centers=centers, missing=missing)
    counts = counts_to_simulate(region, model == "bernoulli")
    source = Source.read(region.cell, counts, arguments)
    draw = source.by_row(plant(clusters, region, region.total(counts.size), source.bernoulli))
    cases = np.concatenate([draw(stream(seed, batch)) for batch in range(math.ceil(n_datasets / LANES))])
    table = (
        np.zeros((len(gdf), n_datasets), np.int64)
        if len(region.rows) == len(gdf)
        else np.full((len(gdf), n_datasets), np.nan)
    )
    table[region.rows] = cases[:n_datasets].T
    return pd.DataFrame(table, gdf.index, pd.RangeIndex(n_datasets, name="dataset"))


def power_study(
    gdf: gpd.GeoDataFrame,
    scenarios: Any,
    *,
    population: Any = None,
    expected: Any = None,
    baseline: Any = None,
    model: str = "poisson",
    n_cases: int | None = None,
    rate: float | None = None,
    methods: Sequence[str] | None = None,
    n_datasets: int = 1000,
    direction: str = "high",
    max_radius: float | str | None = None,
    max_population: float = 0.5,
    min_cases: int = 2,
    windows: Any = None,
    prior: Any = None,
    centers: Any = None,
    boundary: Any = None,
    missing: str = "raise",
    null: str | None = None,
    n_simulations: int = 999,
    alpha: float = 0.05,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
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
    experiment = Experiment.read(dict(locals()))
    if isinstance(scenarios, PlantedCluster) or (
        isinstance(scenarios, Mapping) and {"relative_risk", "odds_ratio"} & scenarios.keys()
    ):
        scenarios = [scenarios]
    if not pd.api.types.is_list_like(scenarios) or not len(scenarios):
        raise InputError("scenarios must be a list or a dict of planted clusters.")
    named = dict(scenarios if isinstance(scenarios, Mapping) else enumerate(scenarios, start=1))
    region, sizes = experiment.study.region, experiment.study.family.sizes
    planted = [plant(one, region, sizes, experiment.source.bernoulli) for one in named.values()]
    data = experiment.data_sets(planted)
    with experiment.run.stages(1, 1) as (testing, locating):
        p, which = experiment.test(data, testing)
        measures = experiment.locate(data, p <= alpha, locating)

    rows, by_cell = [], np.full((len(experiment.methods), region.n_cells), np.nan)
    for i, name in enumerate(named):
        for j, method in enumerate(experiment.methods):
            found = pd.DataFrame(measures[i, :, j], columns=["sensitivity", "ppv"])
            row = {"scenario": name, "method": method, "power": np.mean(p[i, :, j] <= alpha)}
            row["power_se"] = _standard_error(p[i, :, j], which[i], alpha, n_simulations)
            for column, values in found.items():
                row |= {column: values.mean(), f"{column}_se": values.sem()}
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
        "ppv the share of its people who lie in planted ones, on average over the data sets with a detection."
    )
    table = PowerTable(rows)
    table._map = _result(
        experiment,
        gdf,
        by_cell,
        f"Power at the {alpha * 100:g}% level",
        "Power",
        note,
        (outlines, "planted cluster"),
    )
    return table


def power_map(
    gdf: gpd.GeoDataFrame,
    *,
    population: Any = None,
    expected: Any = None,
    baseline: Any = None,
    model: str = "poisson",
    n_cases: int | None = None,
    rate: float | None = None,
    cluster_population: float,
    relative_risk: float | None = None,
    odds_ratio: float | None = None,
    methods: Sequence[str] | None = None,
    n_datasets: int = 1000,
    direction: str = "high",
    max_radius: float | str | None = None,
    max_population: float = 0.5,
    min_cases: int = 2,
    windows: Any = None,
    prior: Any = None,
    centers: Any = None,
    boundary: Any = None,
    missing: str = "raise",
    null: str | None = None,
    n_simulations: int = 9999,
    alpha: float = 0.05,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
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
    experiment = Experiment.read(dict(locals()))
    region, sizes, cells = (
        experiment.study.region,
        experiment.study.family.sizes,
        np.arange(experiment.evidence.n_cells),
    )
    standard = PlantedCluster(
        center=0, population=cluster_population, relative_risk=relative_risk, odds_ratio=odds_ratio
    )
    ratio, planted = ratio_of(standard, experiment.source.bernoulli), []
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
    return _result(
        experiment,
        gdf,
        np.mean(p <= alpha, axis=1).T,
        name,
        "Power",
        note,
        (example, "one of the\nplanted clusters"),
    )


def selection_bias(
    gdf: gpd.GeoDataFrame,
    *,
    population: Any = None,
    expected: Any = None,
    baseline: Any = None,
    model: str = "poisson",
    n_cases: int | None = None,
    rate: float | None = None,
    methods: Sequence[str] | None = None,
    n_datasets: int = 1000,
    direction: str = "high",
    max_radius: float | str | None = None,
    max_population: float = 0.5,
    min_cases: int = 2,
    windows: Any = None,
    prior: Any = None,
    centers: Any = None,
    boundary: Any = None,
    missing: str = "raise",
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> PowerMapResult:
    """Map where each method puts its most likely cluster when there is none. A fair method gives a flat map.

    Parameters
    ----------
    gdf : GeoDataFrame
        This and the other arguments are as in `power_study`.

    Returns
    -------
    PowerMapResult
        The share of data sets in which each cell lies in the most likely cluster. For ``"walr"``, whose
        estimate is the posterior, the cell's mean posterior.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina()
    >>> bias = gc.selection_bias(counties, population="population", n_cases=667, n_datasets=50, rng=1)
    >>> bias.cells.columns[-5:].tolist()
    ['kulldorff', 'lass', 'lalrs', 'walr', 'walrs']
    """
    experiment = Experiment.read(dict(locals()))
    nothing = Scenario(np.empty(0, np.intp), np.empty(0), np.empty(0))
    shares = experiment.selections(experiment.data_sets([nothing]))
    note = (
        f"Each figure is a cell's share of {_text.count(n_datasets, 'data set')} without a cluster in which "
        "it lay in the most likely one; for walr, its mean posterior. A share s has the standard error √(s "
        "(1 - s) / data sets), at most."
    )
    return _result(
        experiment, gdf, shares, "Selection bias", "Chance of being\nchosen, with\nno cluster", note
    )


def _result(
    experiment: Experiment,
    gdf: gpd.GeoDataFrame,
    by_cell: Floats,
    name: str,
    legend: str,
    note: str,
    outline: tuple[gpd.GeoDataFrame | None, str] = (None, ""),
) -> PowerMapResult:
    region = experiment.study.region
    columns = {method: row[region.cell] for method, row in zip(experiment.methods, by_cell, strict=True)}
    return PowerMapResult(
        settings=experiment.settings,
        cells=with_row_values(gdf, region, columns),
        _region=region,
        _name=name,
        _legend=legend,
        _note=note,
        _outline=outline,
    )


def _standard_error(p: Floats, null_used: Ints, alpha: float, n_simulations: int) -> float:
    """Add the error from the data sets to that from the critical values, which many of them share."""
    from scipy.special import ndtri

    # A critical value's own level is off by about `blur`. The slope of power against level is that of two
    # normal distributions with one variance: counting the p-values near alpha would be far noisier.
    power, blur = np.mean(p <= alpha), math.sqrt(alpha * (1 - alpha) / n_simulations)
    swing = blur * math.exp((ndtri(alpha) ** 2 - ndtri(power) ** 2) / 2)
    shares = np.bincount(null_used) / len(p)
    return math.sqrt(power * (1 - power) / len(p) + swing**2 * (shares**2).sum())
