"""The iterative scan: report the top cluster, remove its data, and scan the rest as a new study."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd

from .._types import Ints
from ..simulation.engine import MonteCarlo, stream
from ..simulation.significance import PValueRule
from ..study.scored import AnyStudy
from . import tables
from .methods import statistic_of
from .result import ScanResult

Result = TypeVar("Result", bound=ScanResult)


def in_rounds(
    scan_once: Callable[[MonteCarlo], Result], study: AnyStudy, run: MonteCarlo, rule: PValueRule, most: int
) -> Result:
    """Scan a study up to so many times."""
    if most == 1:
        return scan_once(run)
    # Few scans take many rounds, so the progress gives each round half of what is left.
    with run.stages(*0.5 ** np.arange(min(most, study.region.n_cells))) as (first, *later):
        return _iterate(scan_once(first), later, rule)


def _iterate(first: Result, rounds: list[MonteCarlo], rule: PValueRule) -> Result:
    """Return the first round's result, with the top cluster of each round as its clusters."""
    study, name, alpha = first._study, first.settings["method"], first.settings["alpha"]
    found: list[gpd.GeoDataFrame] = [first.clusters[:1]]
    members: list[Ints] = first._members[:1]
    for number, run in enumerate(rounds, start=1):
        if not (found[-1]["pvalue"] <= alpha).any() or (rest := study.without(members[-1])) is None:
            break
        study = rest
        method, null, statistic = first._prepared(study, run.workers)
        evidence = method.evidence
        if (window := next(method.clusters(), None)) is None:
            break
        run = replace(run, seed=int(stream(run.seed, 0, number).integers(2**53)))  # new replicates
        significance = rule.simulate(run, null, statistic, statistic_of(name, method))
        # The removed cells stay as centres, and circles pass over them, but they are members no more.
        members.append(np.setdiff1d(evidence.cells(window), np.concatenate(members)))
        found.append(tables.cluster_table(evidence, [window], members[-1:], significance))
    clusters = pd.concat(found).set_axis(pd.RangeIndex(1, len(members) + 1, name="cluster"))
    return first._listing(clusters, members)
