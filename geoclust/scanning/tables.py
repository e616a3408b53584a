"""The tables of a result: cells, clusters and best windows."""

from collections.abc import Sequence
from itertools import islice

import geopandas as gpd
import numpy as np
import pandas as pd

from .._types import Floats, Ints
from ..region.output import count_columns, with_row_values
from ..simulation.pvalues import pvalues
from ..study.evidence import Evidence, Found
from ..study.study import Study
from .maxima import Maximum
from .methods import Method
from .posterior import Posterior
from .ranking import best_of_all, best_of_each_centre

FEWEST_CLUSTERS = 10  # are listed, significant or not


def find_clusters(method: Method, replicates: Floats, alpha: float) -> list[Found]:
    """Return the ten best clusters, or all that are significant if they are more."""
    found: list[Found] = []
    replicates = np.sort(replicates)
    for window in method.clusters():
        significant = pvalues(window.value, replicates) <= alpha
        if significant or len(found) < FEWEST_CLUSTERS:
            found.append(window)
        if not significant and len(found) >= FEWEST_CLUSTERS:
            break
    return found


def cluster_table(evidence: Evidence, found: Sequence[Found], replicates: Floats) -> gpd.GeoDataFrame:
    """Describe and outline the clusters."""
    region = evidence.study.region
    table = _describe(evidence, found).rename_axis("cluster")
    table.insert(6, "pvalue", pvalues(np.array([window.value for window in found]), replicates))
    outlines = [region.dissolve(evidence.cells(window)) for window in found]
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(outlines, index=table.index, crs=region.crs))


def window_table(
    method: Method, n: int | None, per_center: bool, log_evidence: float, replicates: Floats
) -> pd.DataFrame:
    """Describe the best windows, overlapping or not."""
    evidence = method.evidence
    ranking = (
        best_of_each_centre(evidence, method.scores)
        if per_center
        else best_of_all(evidence, method.scores, n)
    )
    found = list(islice(ranking, n))
    table = _describe(evidence, found).rename_axis("rank")
    weights = _look_up(evidence.weights, found)
    with np.errstate(divide="ignore"):
        table.insert(6, "posterior", np.exp(np.log(weights) + table["llr"].to_numpy() - log_evidence))
    if isinstance(method, Maximum):
        values = [window.value for window in found]
    else:  # an average has no score for a window: it is as significant as the weakest of its cells
        local = method.local()
        values = [local[evidence.cells(window)].min() for window in found]
    table.insert(7, "p_adj", pvalues(np.array(values), replicates))
    members = [evidence.study.region.labels(evidence.cells(window)).tolist() for window in found]
    return table.assign(members=pd.Series(members, index=table.index, dtype=object))


def _look_up(values: Sequence[Floats], found: Sequence[Found]) -> Floats:
    """Return each window's value, asking for each block only once."""
    blocks, rows, columns = np.array([window[:3] for window in found], dtype=int).reshape(-1, 3).T
    result = np.empty(len(found))
    for b in np.unique(blocks):
        result[blocks == b] = values[b][rows[blocks == b], columns[blocks == b]]
    return result


def _describe(evidence: Evidence, found: Sequence[Found]) -> pd.DataFrame:
    study, region, family = evidence.study, evidence.study.region, evidence.study.family
    members = [evidence.cells(window) for window in found]
    figures = study.model.figures(members)
    places = [(evidence.windows.outline(window.block), window.row, window.column) for window in found]
    radii = np.array([family.radii(b, np.array([row]), np.array([column]))[0] for b, row, column in places])
    radii *= region.space.metres or 1
    columns = {
        "label": figures.pop("label"),
        "n_cells": np.array([len(cells) for cells in members], dtype=np.int64),
        **figures,
        "llr": _look_up(evidence.llr, found),
        "radius": radii,
        "center": region.names(np.array([block.centres[row] for block, row, _ in places], dtype=int)).array,
    }
    own = [family.describe(block, row, radius) for (block, row, _), radius in zip(places, radii, strict=True)]
    columns |= {
        name: [one[name] for one in own] for name in family.describe(evidence.windows.outline(0), 0, 0.0)
    }
    return pd.DataFrame(columns, index=pd.RangeIndex(1, len(found) + 1))


def cell_table(
    gdf: gpd.GeoDataFrame,
    study: Study,
    local: Floats,
    replicates: Floats,
    posterior: Posterior,
    significant: Sequence[tuple[Ints, str]],
) -> gpd.GeoDataFrame:
    """Put the answers beside the input. `significant` has the cells and label of cluster 1, 2 and so on."""
    region, counts = study.region, study.model.counts
    cluster, label = np.zeros(region.n_cells, np.int64), np.full(region.n_cells, "not significant", object)
    for number, (cells, direction) in enumerate(significant, start=1):
        cluster[cells], label[cells] = number, direction
    columns = {
        **count_columns(counts),
        "local_stat": local[region.cell],
        "p_adj": pvalues(local, replicates)[region.cell],
        "prior": posterior.prior[region.cell],
        "posterior": posterior.posterior[region.cell],
        "post_rr": posterior.relative_risk[region.cell],
        "cluster": cluster[region.cell],
        "label": label[region.cell],
    }
    return with_row_values(gdf, region, columns, cluster=0, label="no data")
