"""Hand a study's files to the scan that suits them."""

from collections.abc import Hashable
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from .._checks import InputError
from .._types import Column, Floats
from ..region.calendar import Calendar
from ..region.columns import read_numbers
from ..region.dates import read_dates
from ..region.durations import DAY
from ..scanning.api import scan
from ..scanning.jointly import scan_jointly
from ..scanning.result import ScanResult
from ..scanning.values import scan_values
from ..spacetime.api import scan_space_time
from ..spacetime.population import Figures
from ..spacetime.result import SpaceTimeResult
from ..windows.kinds import Network
from .records import Records
from .times import Period

MOST_INDIVIDUALS = 2_000_000  # each becomes a row, and is shuffled in every replicate


def of_counts(places: gpd.GeoDataFrame, records: Records, arguments: dict[str, Any]) -> ScanResult:
    """Scan one or several sets of counts in space."""
    design = records.design
    sets: dict[Hashable, dict[str, Column]] = {}
    for number, ending in enumerate(design.sets, start=1):
        columns = _poisson(records, ending) if design.model == "poisson" else _bernoulli(records, ending)
        suffix = f"_{number}" * (len(design.sets) > 1)
        places = places.assign(**{f"{name}{suffix}": values for name, values in columns.items()})
        at_risk = {"expected": f"adjusted{suffix}"} if "adjusted" in columns else {}
        name = design.prm.text(f"DataSet{ending or 1}-Name")
        sets[name if name and name not in sets else f"Data Set #{number}"] = {
            "cases": f"cases{suffix}",
            **(at_risk or {"population": f"people{suffix}"}),
        }
    if len(sets) > 1:
        return scan_jointly(places, sets, **arguments)
    data: dict[str, Any] = sets.popitem()[1]
    return scan(places, **data, **arguments)


def of_values(places: gpd.GeoDataFrame, records: Records, arguments: dict[str, Any]) -> ScanResult:
    """Scan individuals. The third of location A is labelled A/3.

    Locations without individuals are centres too, so if there are any, `arguments` gains a grid.
    """
    prm, table = records.design.prm, records.cases("")
    if table["cases"].sum() > MOST_INDIVIDUALS:
        prm.refuse("CaseFile", f"more than {MOST_INDIVIDUALS:,} individuals")
    is_empty = ~places.index.isin(table["id"])
    if is_empty.any():
        prm.refuse_if_on("UseLocationsNetworkFile", "a network with locations that have no individuals")
        arguments.setdefault("grid", places.geometry)
    prm.check()
    if isinstance(network := arguments.get("windows"), Network):
        edges = pd.DataFrame(network.edges)
        arguments["windows"] = Network(edges.assign(**{end: edges[end] + "/1" for end in ("from", "to")}))
    rows = table.loc[table.index.repeat(table["cases"].astype(int))].drop(columns=["cases", "stratum"])
    numbers = rows.groupby("id").cumcount().to_numpy() + 1
    rows.index = pd.Index([f"{id}/{k}" for id, k in zip(rows["id"], numbers, strict=True)], name="individual")
    gdf = gpd.GeoDataFrame(rows, geometry=places.geometry.array.take(places.index.get_indexer(rows["id"])))
    columns = {"sample_weight": "weight", "censored": "censored"}
    data: dict[str, Any] = {argument: name for argument, name in columns.items() if name in gdf}
    return scan_values(gdf, "value", **data, **arguments)


def over_time(places: gpd.GeoDataFrame, records: Records, arguments: dict[str, Any]) -> SpaceTimeResult:
    """Scan in space and time, or in time alone."""
    model, period = records.design.model, records.period
    if model == "poisson":
        people, n_covariates = records.population("")
        events = records.cases("", n_covariates)
        places = places.assign(people=_mean_population(people, events, records).sum(axis=1).to_numpy())
        arguments = arguments | {"population": people}
    elif model == "bernoulli":
        events = pd.concat([records.cases(""), records.controls("")], ignore_index=True)
        events = events.fillna({"cases": 0, "controls": 0, "stratum": ""})
        arguments = arguments | {"controls": "controls"}
    else:
        events = records.cases("")
    return scan_space_time(
        places,
        "cases",
        events=events,
        on="id",
        date="date",
        strata="stratum" if (events["stratum"] != "").any() else None,
        start=str(period.start),
        end=str(period.end),
        **arguments,
    )


def _by_location(table: pd.DataFrame, column: str, known: pd.Index) -> Floats:
    return np.bincount(known.get_indexer(table["id"]), table[column], len(known)).astype(float)


def _bernoulli(records: Records, ending: str) -> dict[str, Floats]:
    cases = _by_location(records.cases(ending), "cases", records.known)
    controls = _by_location(records.controls(ending), "controls", records.known)
    return {"cases": cases, "controls": controls, "people": cases + controls}


def _poisson(records: Records, ending: str) -> dict[str, Floats]:
    """With covariates, standardise indirectly: each stratum has its own rate, the same everywhere."""
    figures, n_covariates = records.population(ending)
    cases = records.cases(ending, n_covariates)
    people = _mean_population(figures, cases, records)
    columns = {"cases": _by_location(cases, "cases", records.known), "people": people.sum(axis=1).to_numpy()}
    if n_covariates:
        rates = (cases.groupby("stratum")["cases"].sum() / people.sum()).reindex(people.columns).fillna(0)
        columns["adjusted"] = people.to_numpy() @ rates.to_numpy()
    return columns


def _mean_population(figures: pd.DataFrame, cases: pd.DataFrame, records: Records) -> pd.DataFrame:
    """Return the people of each location and stratum, interpolated and averaged over the study period."""
    stratum, strata = pd.factorize(figures["stratum"])
    known, calendar = records.known, _as_one_interval(records.period)
    dates = read_dates(figures["date"], "The population's date", mixed=True)
    given = Figures(
        figures, known.get_indexer(figures["id"]), read_numbers(figures, "population", "population"), dates
    )
    lived = given.person_time(np.arange(len(known)), stratum, len(strata), calendar)
    days = (lived.people[..., 1:] + lived.people[..., :-1]) / 2 @ np.diff(lived.knots)
    people = pd.DataFrame(days / lived.knots[-1], known, strata)
    if len(strange := cases[~cases["stratum"].isin(strata[people.sum().to_numpy() > 0])]):
        raise InputError(
            f"Line {strange.index[0]} of the case file has the covariates {strange['stratum'].iloc[0]!r}, "
            "and the population file has no such people. Write them alike, and in the same order, in both."
        )
    return people


def _as_one_interval(period: Period) -> Calendar:
    return Calendar(np.array([period.start, period.end + 1]), DAY, 1.0)
