"""One run: score the map, simulate, and assemble a result for each method."""

from collections.abc import Callable, Sequence

import numpy as np

from .._checks import fraction
from .._settings import settings_of
from ..models import ModelOptions
from ..simulation.engine import MonteCarlo
from ..simulation.pvalues import pvalues
from ..study.inputs import Inputs
from ..study.study import Study
from ..windows.options import WindowOptions
from . import tables
from .methods import prepare
from .posterior import average_over_windows
from .result import ScanResult


def analyse(
    names: Sequence[str],
    inputs: Inputs,
    model: ModelOptions,
    windows: WindowOptions,
    monte_carlo: MonteCarlo,
    alpha: float,
    function: Callable[..., object],
) -> dict[str, ScanResult]:
    """Run the methods in `names` on the same replicates, and record the arguments of `function`."""
    alpha = fraction("alpha", alpha, 0.05)
    study = Study.read(inputs, model, windows)
    settings = settings_of(function, inputs, model, windows, monte_carlo, alpha=alpha, null=study.model.null)
    settings["prior"] = settings["prior"] or study.family.prior

    evidence, methods, statistics = prepare(names, study, monte_carlo.workers)
    posterior = average_over_windows(evidence)
    simulated = monte_carlo.run(study.model.replicates(), statistics).reshape(-1, len(methods))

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
            cells=tables.cell_table(inputs.gdf, study, local, replicates, posterior, significant),
            clusters=clusters,
            _region=study.region,
            _study=study,
            _members=members,
            _log_evidence=posterior.log_evidence,
            _workers=monte_carlo.workers,
        )
    return results
