"""The iterative scan: report the top cluster, remove its data, and scan the rest as a new study."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from .._types import Ints
from ..simulation.engine import MonteCarlo, stream
from ..simulation.significance import PValueRule
from . import tables
from .methods import prepare, statistic_of
from .result import ScanResult


def iterate(first: ScanResult, rounds: list[MonteCarlo], rule: PValueRule) -> ScanResult:
    """Return the first round's result, with the top cluster of each round as its clusters."""
    study, name, alpha = first._study, first.settings["method"], first.settings["alpha"]
    found: list[gpd.GeoDataFrame] = [first.clusters[:1]]
    members: list[Ints] = first._members[:1]
    for number, run in enumerate(rounds, start=1):
        if not (found[-1]["pvalue"] <= alpha).any() or (rest := study.without(members[-1])) is None:
            break
        study = rest
        evidence, methods, statistics = prepare([name], study, run.workers)
        if (window := next(methods[name].clusters(), None)) is None:
            break
        run = replace(run, seed=int(stream(run.seed, 0, number).integers(2**53)))  # new replicates
        significance = rule.simulate(
            run, study.model.replicates(), statistics, statistic_of(name, methods[name])
        )
        # The removed cells stay as centres, and circles pass over them, but they are members no more.
        members.append(np.setdiff1d(evidence.cells(window), np.concatenate(members)))
        found.append(tables.cluster_table(evidence, [window], members[-1:], significance))
    clusters = pd.concat(found).set_axis(pd.RangeIndex(1, len(members) + 1, name="cluster"))
    return first._listing(clusters, members)
