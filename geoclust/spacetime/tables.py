"""The tables of a result: clusters, cells, and a cluster's course over time."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from .._types import Floats
from ..kernels.cylinders import period_llr
from ..region.output import with_row_values
from ..simulation.significance import Significance
from ..windows.blocks import WindowSet
from .evidence import Evidence
from .grid import Grid
from .selection import Cylinder
from .study import Study


def cluster_table(
    study: Study, windows: WindowSet, found: Sequence[Cylinder], test: Significance
) -> gpd.GeoDataFrame:
    """Describe and outline the clusters."""
    region, calendar, family = study.records.region, study.records.calendar, study.family
    spans = [study.intervals(one.period) for one in found]

    def inside(grid: Grid) -> Floats:
        return np.array(
            [grid.by_interval(one.cells)[span].sum() for one, span in zip(found, spans, strict=True)]
        )

    periods = np.array([one.period for one in found], np.intp)
    observed, size, total = inside(study.observed), inside(study.size), study.periods.totals[periods]
    pooled = size * total / study.periods.wholes[periods]  # the expected count that the LLR uses
    outside = np.where(total - observed > 1e-12 * total, total - observed, 0)
    with np.errstate(divide="ignore"):  # infinite for a cylinder with every case
        rel_risk = (observed / pooled) / (outside / (total - pooled))
    llr = np.array([one.llr for one in found])
    radii = np.array([one.radius for one in found]) * (region.space.metres or 1)
    centres = family.names(np.array([one.centre for one in found], np.intp)).array
    columns = {
        "label": np.where(observed > pooled, "high", "low").astype(object),
        "start": calendar.starts[[span[0] for span in spans]],
        "end": calendar.ends[[span[-1] for span in spans]],
        "n_cells": np.array([len(one.cells) for one in found], np.int64),
        "observed": observed,
        **({"controls": size - observed} if study.model == "bernoulli" else {}),
        "expected": inside(study.expected) if study.model == "bernoulli" else size,
        "rel_risk": rel_risk,
        "llr": llr,
        "pvalue": test(llr),
        **({"recurrence": calendar.interval.days / test(llr)} if study.time.prospective else {}),
        "radius": radii,
        "center": np.full(len(found), None) if study.time.temporal_only else centres,
    }
    own = [
        family.describe(windows.outline(one.block), one.row, r) for one, r in zip(found, radii, strict=True)
    ]
    columns |= {name: [one[name] for one in own] for name in family.describe(windows.outline(0), 0, 0.0)}
    index = pd.RangeIndex(1, len(found) + 1, name="cluster")
    drawn = found[:1] if study.time.temporal_only else found
    outlines = [region.dissolve(one.cells) for one in drawn] * (len(found) // max(len(drawn), 1))
    return gpd.GeoDataFrame(pd.DataFrame(columns, index), geometry=gpd.GeoSeries(outlines, index, region.crs))


def cell_table(
    gdf: gpd.GeoDataFrame,
    study: Study,
    evidence: Evidence,
    test: Significance,
    found: Sequence[Cylinder],
    clusters: pd.DataFrame,
    alpha: float,
) -> gpd.GeoDataFrame:
    """Put the answers beside the input. Rows with one centre share their place's expected cases equally."""
    region, events = study.records.region, study.events
    cell, expected = region.cell, study.expected.by_cell()
    scanned = 0 * cell if study.time.temporal_only else cell
    local = np.where(evidence.local > -np.inf, evidence.local, np.nan)
    cluster, label = np.zeros(region.n_cells, np.int64), np.full(region.n_cells, "not significant", object)
    for i in np.flatnonzero(clusters["pvalue"] <= alpha)[::-1]:
        cluster[found[i].cells], label[found[i].cells] = i + 1, clusters["label"].iloc[i]
    columns = {
        "observed": np.bincount(events.place, events.cases, len(gdf))[region.rows],
        "expected": (expected / np.bincount(cell))[cell],
        "smr": (study.observed.by_cell() / np.where(expected > 0, expected, np.nan))[cell],
        "local_stat": local[scanned],
        "p_adj": test(local)[scanned],
        "prior": np.minimum(evidence.prior, 1)[scanned],
        "posterior": evidence.posterior[scanned],
        "cluster": cluster[cell],
        "label": label[cell],
    }
    return with_row_values(gdf, region, columns, cluster=0, label="no data")


def series(study: Study, cylinder: Cylinder) -> pd.DataFrame:
    """Return the counts in each interval, in a cluster's places and elsewhere."""
    calendar = study.records.calendar
    others = np.setdiff1d(np.arange(study.records.region.n_cells), cylinder.cells)
    columns = {
        "end": calendar.ends,
        "observed": study.observed.by_interval(cylinder.cells),
        "expected": study.expected.by_interval(cylinder.cells),
        "observed_outside": study.observed.by_interval(others),
        "expected_outside": study.expected.by_interval(others),
        "in_cluster": np.isin(np.arange(len(calendar)), study.intervals(cylinder.period)),
    }
    return pd.DataFrame(columns, calendar.starts.rename("start"))


def onset(study: Study, cylinder: Cylinder, scale: float, better: Sequence[Cylinder]) -> pd.Series:
    """Weigh the periods of a cluster's window by their likelihood ratios, and add them up by their start."""
    calendar, (near, far, _, _) = study.records.calendar, study.periods
    cases, sizes = (
        np.append(0, grid.by_interval(cylinder.cells)[::-1].cumsum()) for grid in (study.observed, study.size)
    )
    llr = scale * period_llr(cases, sizes, study.periods, study.likelihood)
    for other in better:  # a stronger cluster here at another time would otherwise take all the weight
        touched = (near < far[other.period]) & (far > near[other.period])
        if not touched[cylinder.period] and np.isin(other.cells, cylinder.cells).any():
            llr[touched] = -np.inf
    mass = np.bincount(len(calendar) - far, np.exp(llr - llr.max()), len(calendar))
    possible = np.unique(len(calendar) - far)
    return pd.Series(mass[possible] / mass.sum(), calendar.starts[possible].rename("start"), name="posterior")
