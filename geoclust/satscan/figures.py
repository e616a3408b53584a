"""The columns of SaTScan's tables that depend on the model: counts, ratios and means."""

import numpy as np
import pandas as pd

from .._types import Floats, Ints, Numeric
from ..models.sums import ratio
from ..scanning.result import ScanResult
from ..spacetime.result import SpaceTimeResult
from .design import Design

Result = ScanResult | SpaceTimeResult


def of_clusters(result: Result, design: Design, members: list[Ints]) -> dict[str, Numeric]:
    """Return the figures of the clusters, whose locations are `members`."""
    found, model = result.clusters, design.model
    if model == "normal":
        columns = {"OBSERVED": found["n"], **({"WEIGHT_IN": found["weight"]} if "weight" in found else {})}
        for prefix in ["", "w_"][: 1 + ("weight" in found)]:
            columns |= {
                f"{prefix}{k}".upper(): found[prefix + k] for k in ("mean_in", "mean_out", "variance")
            }
            columns[f"{prefix}std".upper()] = np.sqrt(found[f"{prefix}variance"])
        return columns
    if "expected" not in found:  # its figures are by category or by data set
        return {}
    observed = found["events" if model == "exponential" else "observed"]
    columns = {"OBSERVED": observed, "EXPECTED": found["expected"], "ODE": observed / found["expected"]}
    if model in ("poisson", "bernoulli"):
        columns["REL_RISK"] = found["rel_risk"]
        if design.in_space and "controls" in found:
            columns["POPULATION"] = observed + found["controls"]
        elif design.in_space:
            people = result.cells["people"].to_numpy()
            columns["POPULATION"] = np.array([people[own].sum() for own in members])
    return columns


def of_locations(
    result: Result, design: Design, of_row: Ints, place: Ints, cluster: Ints
) -> dict[str, Floats]:
    """Return the figures of each `place` in its `cluster`. `of_row` is the place of each row of `cells`."""
    cells, model = result.cells, design.model

    def added(values: pd.Series | float) -> Floats:
        sums = np.bincount(of_row, np.broadcast_to(values, len(cells)), place.max(initial=0) + 1)
        return sums[place].astype(float)

    if model in ("ordinal", "multinomial") or len(design.sets) > 1:
        return {}
    if model == "normal":
        columns = {"LOC_OBS": added(1.0), "LOC_MEAN": ratio(added(cells["value"]), added(1.0))}
        if "weight" in cells:
            columns["LOC_WMEAN"] = ratio(added(cells["weight"] * cells["value"]), added(cells["weight"]))
        return columns
    if model == "exponential":
        events = 1 - cells.get("censored", cells["value"] * 0)
        observed, expected = added(events), added(cells["value"]) * events.sum() / cells["value"].sum()
    elif isinstance(result, SpaceTimeResult):
        observed, expected, size = _during(result, place, cluster)
    else:
        observed, expected = added(cells["observed"]), added(cells["expected"])
    total = np.full(len(place), cells["observed"].sum() if "observed" in cells else np.nan)
    if result.settings.get("iterations", 1) > 1:  # each round's figures refer to the data that were left
        found = result.clusters
        expected = expected * ratio(
            found["expected"].loc[cluster].to_numpy(), np.bincount(cluster, expected)[cluster]
        )
        total -= np.bincount(cluster, observed).cumsum()[cluster - 1]
    columns = {"LOC_OBS": observed, "LOC_EXP": expected, "LOC_ODE": ratio(observed, expected)}
    if model in ("poisson", "bernoulli"):
        risk = ratio(observed * (total - expected), expected * (total - observed))
        columns["LOC_RR"] = np.where(observed > 0, risk, 0.0)
        if design.in_space:
            columns["LOC_POP"] = added(cells["people"]) if "people" in cells else size
    return columns


def _during(result: SpaceTimeResult, place: Ints, cluster: Ints) -> list[Floats]:
    """Return the cases, expected cases and subjects of each place, over its cluster's period.

    Places with one centre are one cell to the scan. They share its figures equally, but for their own cases.
    """
    study, region = result._study, result._region
    cell = region.cell[np.argsort(region.rows)]
    shares, events = 1 / np.bincount(cell)[cell], study.events
    observed, expected, size = np.zeros((3, len(place)))
    for number in np.unique(cluster):
        rows, span = np.flatnonzero(cluster == number), study.intervals(result._found[number - 1].period)
        cases = events.cases * np.isin(events.interval, span)
        observed[rows] = np.bincount(events.place, cases, len(cell))[place[rows]]
        for values, grid in ((expected, study.expected), (size, study.size)):
            values[rows] = [grid.by_interval(cell[[k]])[span].sum() * shares[k] for k in place[rows]]
    return [observed, expected, size]
