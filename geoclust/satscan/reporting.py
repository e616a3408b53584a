"""Which clusters a study reports, and Oliveira's F."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._types import Progress
from ..scanning.result import ScanResult
from ..spacetime.result import SpaceTimeResult
from .design import Design

_ALPHA = 0.05  # SaTScan's cutoffs choose clusters, but do not say what is significant


def reported(result: ScanResult, design: Design, selection: dict[str, Any], progress: Progress) -> ScanResult:
    """Apply the settings that need no new replicates."""
    prm = design.prm
    if prm.flag("IterativeScan"):
        return _at_level(result, _ALPHA)._listing(result.clusters, result._members)
    chosen = result.select(**selection) if selection else result
    if not (design.wants_gini or prm.flag("ReportHierarchicalClusters")):  # only the most likely cluster
        chosen = chosen._listing(chosen.clusters[:1], chosen._members[:1])
    elif design.wants_gini and not len(result.null_distribution):
        prm.notes.append("There are no Gini clusters, as they need p-values.")
    elif design.wants_gini:
        caps = {name: value for name, value in selection.items() if name != "overlap"}
        gini = _at_level(result, design.level("GiniIndexClustersPValueCutOff")).select("gini", **caps)
        if prm.flag("ReportHierarchicalClusters"):
            chosen = _together(chosen, gini)
        else:
            chosen = _at_level(gini, _ALPHA)._listing(gini.clusters.assign(gini=True), gini._members)
    if prm.flag("CalculateOliveira"):
        draws = prm.whole("NumBootstrapReplications", 1)
        border = _at_level(result, design.level("OliveiraPvalueCutoff")).border(draws, progress=progress)
        chosen = replace(chosen, cells=chosen.cells.assign(border=border))
    return chosen


def reported_over_time(result: SpaceTimeResult, design: Design) -> SpaceTimeResult:
    """Keep only the most likely cluster, if no secondary ones are wanted."""
    if design.prm.flag("ReportHierarchicalClusters") or not design.in_space:
        return result
    cells = result.cells.copy()
    cells.loc[cells["cluster"] > 1, ["cluster", "label"]] = 0, "not significant"
    first = {name: getattr(result, name)[:1] for name in ("clusters", "_members", "_found", "_scales")}
    return replace(result, cells=cells, **first)


def _at_level(result: ScanResult, alpha: float) -> ScanResult:
    return replace(result, settings=result.settings | {"alpha": alpha})


def _together(usual: ScanResult, gini: ScanResult) -> ScanResult:
    """List both kinds by their LLR, each set of cells once. The column ``gini`` marks the Gini clusters."""
    listed, marked = ({frozenset(cells) for cells in one._members} for one in (usual, gini))
    new = np.array([frozenset(cells) not in listed for cells in gini._members], bool)
    members = [*usual._members, *(gini._members[k] for k in np.flatnonzero(new))]
    table = pd.concat([usual.clusters, gini.clusters[new]]) if new.any() else usual.clusters
    table = table.assign(gini=[frozenset(cells) in marked for cells in members])
    order = np.argsort(-table["llr"].to_numpy(), kind="stable")
    table = table.iloc[order].set_axis(pd.RangeIndex(1, len(order) + 1, name="cluster"))
    return replace(usual, gini=gini.gini)._listing(table, [members[k] for k in order])
