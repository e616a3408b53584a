"""One run: score the map, simulate, and assemble a result for each method."""

from collections.abc import Sequence
from typing import Any

import geopandas as gpd

from ..simulation.engine import MonteCarlo
from ..simulation.significance import PValueRule, Significance
from ..study.study import Study
from . import tables
from .methods import prepare, statistic_of
from .posterior import average_over_windows
from .result import ScanResult
from .selection import Selection


def analyse(
    names: Sequence[str],
    gdf: gpd.GeoDataFrame,
    study: Study,
    run: MonteCarlo,
    rule: PValueRule,
    settings: dict[str, Any],
) -> dict[str, ScanResult]:
    """Run the methods in `names` on the same replicates."""
    settings = settings | {"null": study.model.null, "prior": settings["prior"] or study.family.prior}
    evidence, methods, statistics = prepare(names, study, run.workers)
    posterior, null = average_over_windows(evidence), study.model.replicates()
    observed = [posterior.log_evidence if n == "walr" else statistic_of(n, m) for n, m in methods.items()]
    if len(methods) == 1:
        tests = [rule.simulate(run, null, statistics, observed[0])]
    else:
        tests = [
            Significance(column) for column in run.run(null, statistics).reshape(-1, len(methods)).T.copy()
        ]

    results = {}
    for (name, method), statistic, significance in zip(methods.items(), observed, tests, strict=True):
        unlisted = ScanResult(
            statistic=statistic,
            pvalue=float(significance(statistic)),
            null_distribution=significance.replicates,
            n_windows=len(evidence.windows),
            settings={"method": name, **settings},
            cells=tables.cell_table(gdf, study, method.local(), significance, posterior),
            clusters=gpd.GeoDataFrame(),
            _region=study.region,
            _study=study,
            _members=[],
            _significance=significance,
            _log_evidence=posterior.log_evidence,
            _workers=run.workers,
        )
        results[name] = unlisted._selecting(method, Selection())
    return results
