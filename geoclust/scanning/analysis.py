"""One run: score the map, simulate, and assemble a result for each method."""

from collections.abc import Sequence
from typing import Any, TypeVar

import geopandas as gpd

from ..simulation.engine import MonteCarlo
from ..simulation.significance import PValueRule, Significance
from ..study.study import Study
from ..study.sums import SumStudy
from . import tables
from .iterative import in_rounds
from .methods import Method, prepare, statistic_of
from .posterior import Posterior, average_over_windows, membership
from .result import ScanResult
from .selection import Selection
from .sifting import prepare_sums

Result = TypeVar("Result", bound=ScanResult)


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

    return {
        name: assemble(ScanResult, gdf, method, statistic, test, posterior, {"method": name, **settings})
        for (name, method), statistic, test in zip(methods.items(), observed, tests, strict=True)
    }


def assemble(
    kind: type[Result],
    gdf: gpd.GeoDataFrame,
    method: Method,
    statistic: float,
    significance: Significance,
    posterior: Posterior,
    settings: dict[str, Any],
) -> Result:
    """Return the result of one method, with the clusters that a scan lists by default."""
    evidence = method.evidence
    unlisted = kind(
        statistic=statistic,
        pvalue=float(significance(statistic)),
        null_distribution=significance.replicates,
        n_windows=len(evidence.windows),
        settings=settings,
        cells=tables.cell_table(gdf, evidence.study, method.local(), significance, posterior),
        clusters=gpd.GeoDataFrame(),
        _region=evidence.study.region,
        _study=evidence.study,
        _members=[],
        _significance=significance,
        _log_evidence=posterior.log_evidence,
        _workers=evidence.workers,
    )
    return unlisted._selecting(method, Selection())


def analyse_sums(
    kind: type[Result],
    gdf: gpd.GeoDataFrame,
    study: SumStudy,
    run: MonteCarlo,
    rule: PValueRule,
    settings: dict[str, Any],
) -> Result:
    """Run Kulldorff's scan under a model of sums, for as many rounds as the settings ask."""
    settings = {"method": "kulldorff", **settings, "null": study.model.null}
    settings["prior"] = settings["prior"] or study.family.prior

    def scan_once(first: MonteCarlo) -> Result:
        method, null, largest = prepare_sums(study, run.workers)
        statistic = statistic_of("kulldorff", method)
        posterior = membership(method.evidence, study.model.is_likelihood_ratio)
        significance = rule.simulate(first, null, largest, statistic)
        return assemble(kind, gdf, method, statistic, significance, posterior, settings)

    return in_rounds(scan_once, study, run, rule, settings["iterations"])
