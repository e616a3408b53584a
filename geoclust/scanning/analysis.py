"""One run: score the map, simulate, and assemble a result for each method."""

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from .._checks import InputError, fraction
from .._settings import record
from ..simulation.engine import MonteCarlo
from ..simulation.pvalues import pvalues
from ..study.study import Study
from . import tables
from .methods import METHODS, prepare
from .posterior import average_over_windows
from .result import ScanResult

_COLUMNS = ("cases", "population", "expected", "baseline")
_RUN = ("n_simulations", "rng", "workers", "executor", "progress")


def analyse(
    names: Sequence[str], gdf: gpd.GeoDataFrame, alpha: float, **options: Any
) -> dict[str, ScanResult]:
    """Run the methods in `names` on the same replicates. `options` are all other arguments of `scan`."""
    alpha = fraction("alpha", alpha, 0.05)
    monte_carlo = MonteCarlo.of(*(options.pop(name) for name in _RUN))
    columns = {name: options.pop(name) for name in _COLUMNS}
    study = Study.read(gdf, columns, **options)
    settings = record({**columns, **options})
    settings |= {"prior": settings["prior"] or study.family.prior, "null": study.null, "alpha": alpha}
    settings |= {"n_simulations": monte_carlo.n_simulations, "seed": monte_carlo.seed}

    evidence, methods, statistics = prepare(names, study, monte_carlo.workers)
    posterior = average_over_windows(evidence)
    simulated = monte_carlo.run(study.null_model(), statistics).reshape(-1, len(methods))

    results = {}
    for (name, method), replicates in zip(methods.items(), simulated.T.copy(), strict=True):
        replicates.flags.writeable = False
        local = method.local()
        statistic = posterior.log_evidence if name == "walr" else float(np.nan_to_num(np.fmax.reduce(local)))
        found = tables.find_clusters(method, replicates, alpha)
        clusters = tables.cluster_table(evidence, found, replicates)
        members = [evidence.cells(window) for window in found]
        significant = list(zip(members, clusters["label"], strict=True))[
            : (clusters["pvalue"] <= alpha).sum()
        ]
        results[name] = ScanResult(
            statistic=statistic,
            pvalue=float(pvalues(statistic, replicates)),
            null_distribution=replicates,
            n_windows=len(evidence.windows),
            settings={"method": name, **settings},
            cells=tables.cell_table(gdf, study, local, replicates, posterior, significant),
            clusters=clusters,
            _region=study.region,
            _study=study,
            _members=members,
            _log_evidence=posterior.log_evidence,
            _workers=monte_carlo.workers,
        )
    return results


def read_methods(methods: Any) -> list[str]:
    """Check the `methods` argument."""
    if methods is None:
        return list(METHODS)
    names = list(methods) if pd.api.types.is_list_like(methods) else [methods]
    if not names or not all(isinstance(name, str) and name in METHODS for name in names):
        raise InputError(f"methods must list some of {', '.join(map(repr, METHODS))}; got {methods!r}.")
    return list(dict.fromkeys(names))
