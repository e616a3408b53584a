"""One run: score the cylinders, simulate, and assemble the result."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

import geopandas as gpd
import numpy as np

from ..region.durations import Duration
from ..simulation.engine import MonteCarlo
from ..simulation.significance import PValueRule
from . import limits, tables
from .evidence import gather
from .replicates import largest_llr
from .result import SpaceTimeResult
from .selection import find_clusters
from .study import Study


def analyse(
    gdf: gpd.GeoDataFrame, study: Study, run: MonteCarlo, rule: PValueRule, settings: dict[str, Any]
) -> SpaceTimeResult:
    """Run a scan whose arguments are checked."""
    n_periods, n_cells = len(study.periods.near), 1 if study.time.temporal_only else len(study.family.sizes)
    limits.require_few_cylinders(limits.fewest_windows(study.family), n_periods)
    shuffled = study.model == "permutation"
    workers = limits.affordable_workers(run.workers, n_cells, study.depth, study.total, shuffled)
    windows = study.family.build(run.workers)
    limits.require_few_cylinders(len(windows), n_periods)

    with run.stages(300, run.n_simulations) as (scoring, simulating):
        evidence = gather(study, windows, replace(scoring, executor=None))
        statistic = float(evidence.local.max())
        replicates, largest = study.replicates(), largest_llr(study, windows)
        test = rule.simulate(replace(simulating, workers=workers), replicates, largest, statistic)
    found = find_clusters(study, windows, evidence.candidates, settings["overlap"], test, settings["alpha"])
    if study.time.temporal_only:
        found = [cylinder._replace(cells=np.arange(study.records.region.n_cells)) for cylinder in found]
    clusters = tables.cluster_table(study, windows, found, test)
    return SpaceTimeResult(
        statistic=statistic,
        pvalue=float(test(statistic)),
        null_distribution=test.replicates,
        n_windows=len(windows),
        n_periods=n_periods,
        settings=settings | _as_resolved(study),
        cells=tables.cell_table(gdf, study, evidence, test, found, clusters, settings["alpha"]),
        clusters=clusters,
        _region=study.records.region,
        _members=[cylinder.cells for cylinder in found],
        _found=found,
        _scales=[windows.outline(cylinder.block).scale for cylinder in found],
        _study=study,
        _test=test,
    )


def _as_resolved(study: Study) -> dict[str, object]:
    """Return the settings that the data decided, or that were given as objects, in words that repeat them."""
    calendar = study.records.calendar
    durations = {name: getattr(study.time, name) for name in ("max_duration", "min_duration")}
    return {
        "start": str(calendar.edges[0]),
        "end": str(calendar.edges[-1] - 1),
        "interval": str(calendar.interval),
        **{
            name: str(Duration.read(value, name))
            for name, value in durations.items()
            if isinstance(value, timedelta | np.timedelta64)
        },
    }
