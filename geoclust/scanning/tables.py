"""The tables of a result: cells, clusters and best windows."""

from collections.abc import Iterable, Sequence
from itertools import islice

import geopandas as gpd
import numpy as np
import pandas as pd

from .._types import Floats, Ints
from ..region.output import on_input_rows, with_row_values
from ..region.region import Region
from ..simulation.significance import Significance
from ..study.scored import AnyStudy, Found, Scored
from .maxima import Maximum
from .methods import Method
from .posterior import Posterior
from .ranking import best_of_all, best_of_each_centre

FEWEST_CLUSTERS = 10  # are listed, significant or not


def find_clusters(ranking: Iterable[Found], significance: Significance, alpha: float) -> list[Found]:
    """Return the ten best clusters, or all that are significant if they are more."""
    found: list[Found] = []
    for window in ranking:
        significant = significance(window.value) <= alpha
        if significant or len(found) < FEWEST_CLUSTERS:
            found.append(window)
        if not significant and len(found) >= FEWEST_CLUSTERS:
            break
    return found


def cluster_table(
    evidence: Scored, found: Sequence[Found], members: Sequence[Ints], significance: Significance
) -> gpd.GeoDataFrame:
    """Describe and outline the clusters, whose cells are `members`."""
    region = evidence.study.region
    table = _describe(evidence, found, members).rename_axis("cluster")
    p = significance(np.array([window.value for window in found]))
    table.insert(table.columns.get_loc("llr") + 1, "pvalue", p)
    outlines = [region.dissolve(cells) for cells in members]
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(outlines, index=table.index, crs=region.crs))


def window_table(
    method: Method, n: int | None, per_center: bool, log_evidence: float, significance: Significance
) -> pd.DataFrame:
    """Describe the best windows, overlapping or not."""
    evidence = method.evidence
    ranking = (
        best_of_each_centre(evidence, method.scores)
        if per_center
        else best_of_all(evidence, method.scores, n)
    )
    found = list(islice(ranking, n))
    cells = [evidence.cells(window) for window in found]
    table = _describe(evidence, found, cells).rename_axis("rank")
    weights, place = _look_up(evidence.weights, found), table.columns.get_loc("llr") + 1
    with np.errstate(divide="ignore"):
        table.insert(place, "posterior", np.exp(np.log(weights) + table["llr"].to_numpy() - log_evidence))
    if isinstance(method, Maximum):
        values = [window.value for window in found]
    else:  # an average has no score for a window: it is as significant as the weakest of its cells
        local = method.local()
        values = [local[one].min() for one in cells]
    table.insert(place + 1, "p_adj", significance(np.array(values)))
    members = [evidence.study.region.labels(one).tolist() for one in cells]
    return table.assign(members=pd.Series(members, index=table.index, dtype=object))


def _look_up(values: Sequence[Floats], found: Sequence[Found]) -> Floats:
    """Return each window's value, asking for each block only once."""
    blocks, rows, columns = np.array([window[:3] for window in found], dtype=int).reshape(-1, 3).T
    result = np.empty(len(found))
    for b in np.unique(blocks):
        result[blocks == b] = values[b][rows[blocks == b], columns[blocks == b]]
    return result


def _describe(evidence: Scored, found: Sequence[Found], members: Sequence[Ints]) -> pd.DataFrame:
    study, region, family = evidence.study, evidence.study.region, evidence.study.family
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
        "center": family.names(np.array([block.centres[row] for block, row, _ in places], dtype=int)).array,
    }
    own = [family.describe(block, row, radius) for (block, row, _), radius in zip(places, radii, strict=True)]
    columns |= {
        name: [one[name] for one in own] for name in family.describe(evidence.windows.outline(0), 0, 0.0)
    }
    return pd.DataFrame(columns, index=pd.RangeIndex(1, len(found) + 1))


def cell_table(
    gdf: gpd.GeoDataFrame, study: AnyStudy, local: Floats, significance: Significance, posterior: Posterior
) -> gpd.GeoDataFrame:
    """Put the answers beside the input. `cluster_columns` fills in the last two."""
    region = study.region
    columns = {
        **study.model.row_columns(),
        "local_stat": local[region.cell],
        "p_adj": significance(local)[region.cell],
        "prior": posterior.prior[region.cell],
        "posterior": posterior.posterior[region.cell],
        **({} if posterior.relative_risk is None else {"post_rr": posterior.relative_risk[region.cell]}),
        "cluster": np.zeros(len(region.cell)),
        "label": np.zeros(len(region.cell)),
    }
    return with_row_values(gdf, region, columns)


def cluster_columns(
    region: Region, clusters: pd.DataFrame, members: Sequence[Ints], alpha: float
) -> dict[str, np.ndarray]:
    """Return the number and label of the best significant cluster that holds each row of the input."""
    cluster, label = np.zeros(region.n_cells, np.int64), np.full(region.n_cells, "not significant", object)
    for i in np.flatnonzero(clusters["pvalue"] <= alpha)[::-1]:
        cluster[members[i]], label[members[i]] = i + 1, clusters["label"].iloc[i]
    return {
        "cluster": on_input_rows(region, cluster[region.cell], 0),
        "label": on_input_rows(region, label[region.cell], "no data"),
    }
