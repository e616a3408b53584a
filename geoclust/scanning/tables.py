"""The tables of a result: cells, clusters and best windows."""

from collections.abc import Sequence
from itertools import islice

import geopandas as gpd
import numpy as np
import pandas as pd

from .._arrays import Floats, Ints
from ..region.output import count_columns, on_input_rows, with_columns
from ..simulation.pvalues import pvalues
from .evidence import Evidence, Found
from .maxima import Maximum
from .methods import Method
from .posterior import Posterior
from .ranking import best_of_all, best_of_each_centre
from .study import Study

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
    weights = np.array([evidence.blocks[w.block].weights[w.row, w.column] for w in found])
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


def _describe(evidence: Evidence, found: Sequence[Found]) -> pd.DataFrame:
    study, region = evidence.study, evidence.study.region
    members, by_cell = [evidence.cells(window) for window in found], region.total(study.counts.expected)
    observed = np.array([study.observed[cells].sum() for cells in members])
    expected = np.array([by_cell[cells].sum() for cells in members])
    centres = np.array([evidence.blocks[w.block].centres[w.row] for w in found], dtype=int)
    rims = np.array([cells[-1] for cells in members], dtype=int)
    columns = {
        "label": np.where(observed > expected, "high", "low").astype(object),
        "n_cells": np.array([len(cells) for cells in members], dtype=np.int64),
        "observed": observed,
        "expected": expected * study.counts.given_scale,
        "rel_risk": study.relative_risk(observed, expected),
        "llr": np.array([evidence.llr[w.block][w.row, w.column] for w in found]),
        "radius": region.distances(centres, rims) * (region.space.metres or 1),
        "center": region.names(centres).array,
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
    region, counts = study.region, study.counts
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
    fills = {"cluster": 0, "label": "no data"}
    return with_columns(
        gdf,
        {name: on_input_rows(region, values, fills.get(name, np.nan)) for name, values in columns.items()},
    )
