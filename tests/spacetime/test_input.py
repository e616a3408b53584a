"""The layouts of the data, and what is refused."""

import numpy as np
import over_time
import pandas as pd
import pytest
from maps_for_tests import assert_same, points
from over_time import ANSWERS

import geoclust as gc
from geoclust.spacetime import limits

PLACES, EVENTS, CENSUS = DATA = over_time.study(1)
LONG = PLACES.merge(EVENTS, on="id")
RUN = {"date": "date", "n_simulations": 50, "rng": 3}


def scan(places=PLACES, events=EVENTS, **options):
    return gc.scan_space_time(places, "cases", **{"events": events, "on": "id", **RUN, **options})


def one_row_a_place(result):
    return result.cells.drop_duplicates("id").sort_values("id").index


def test_three_layouts_agree():
    result, before = scan(strata="age"), LONG.copy()
    single = LONG.loc[LONG.index.repeat(LONG["cases"])].reset_index(drop=True)
    for other in (gc.scan_space_time(*given, strata="age", **RUN) for given in ((LONG, "cases"), (single,))):
        assert_same(result, other, one_row_a_place(other), ANSWERS)
        assert other.cells["observed"].sum() == pytest.approx(other.cells["expected"].sum())
    assert len(other.events(1)) == result.clusters.loc[1, "observed"]
    pd.testing.assert_frame_equal(LONG, before)


def test_points_go_to_their_polygons():
    squares = PLACES.set_geometry(PLACES.buffer(0.1, cap_style=3)).set_crs(32618)
    single = LONG.loc[LONG.index.repeat(LONG["cases"])].drop(columns="id").set_crs(32618).to_crs(4326)
    other = gc.scan_space_time(squares, events=single, population="people", **RUN)
    assert_same(scan(squares, population="people"), other, columns=ANSWERS)
    with pytest.raises(gc.InputError, match="outside every polygon"):
        gc.scan_space_time(squares[1:], events=single, **RUN)


def test_a_grid_of_the_places_themselves_changes_nothing():
    options = {"overlap": "no_centers", "prior": "uniform"}
    assert_same(scan(**options), scan(grid=PLACES.geometry, **options), columns=ANSWERS)


def test_every_way_to_give_a_population():
    result = scan(population="people")
    beside = EVENTS.assign(n=LONG["people"].to_numpy() / 2)
    table = PLACES[["id"]].assign(population=PLACES["people"])
    for other in (
        scan(population=table),
        scan(population=table.assign(year=1999)),
        scan(events=beside, population="n"),
        scan(events=beside, expected="n"),
        scan(expected="people"),
        scan(events=EVENTS[EVENTS["cases"] > 0], population="people", start="2024-01-01", end="2024-01-14"),
        scan(PLACES.set_index("id"), EVENTS.rename(columns={"id": "area"}), on="area", population="people"),
        scan(PLACES.rename(columns={"id": "GEOID"}), on=("id", "GEOID"), population=table),
        scan(
            events=EVENTS.assign(id=EVENTS["id"].str.upper()).set_index(["id", "date"]), population="people"
        ),
    ):
        assert_same(result, other, columns=ANSWERS)
    for long in ({"population": "people"}, {"population": table, "on": "id"}):
        other = gc.scan_space_time(LONG, "cases", **long, **RUN)
        assert_same(result, other, one_row_a_place(other), ANSWERS)


def test_a_years_population_is_that_of_the_first_of_july():
    places = points([0, 1, 3], [0, 0, 0], id=[1, 2, 3])
    events = pd.DataFrame({"id": [1, 1, 2, 3], "date": [2001, 2002, 2001, 2002], "cases": [9, 1, 1, 1]})
    people = pd.DataFrame(
        {"id": [1, 1, 2, 3], "date": [2001, 2002, 2001, 2001], "population": [0, 365, 500, 500]}
    )
    series = scan(places, events, population=people).series(1)
    days = np.array([184**2 / 2, 365**2 / 2 - 184**2 / 2 + 184 * 365])  # a ramp from 1 July to 1 July
    np.testing.assert_allclose(series["expected"], 12 * days / (days.sum() + 1000 * 730))


def test_cases_outside_the_study_leave_no_trace():
    cases = gc.datasets.burkitt()
    options = {"start": 1965, "end": "1970-12-31", "interval": "1 year", **RUN}
    inside = cases[cases["date"].dt.year.between(1965, 1970)]
    result, other = gc.scan_space_time(inside, **options), gc.scan_space_time(cases, **options)
    assert_same(result, other, inside.index, ANSWERS)
    assert f"outside the study period: {len(cases) - len(inside)} cases" in " ".join(other.summary().split())


def test_missing_values():
    gaps = EVENTS.assign(cases=EVENTS["cases"].astype(object).where(EVENTS["cases"] > 0, "-"))
    assert_same(scan(), scan(events=gaps, missing="zero"), columns=ANSWERS)
    gaps.loc[0, "cases"] = "<5"
    with pytest.raises(gc.InputError, match=r"row 0 \('<5'\).*missing=\"drop\""):
        scan(events=gaps, missing="zero")
    gaps = EVENTS.assign(
        cases=EVENTS["cases"].where(EVENTS.index != 0), date=EVENTS["date"].where(EVENTS.index != 50)
    )
    dropped = scan(events=gaps, population="people", missing="drop")
    without = scan(PLACES[1:], EVENTS[EVENTS["id"] != "p0"].drop(50), population="people")
    assert_same(without, dropped, PLACES.index[1:], ANSWERS)
    assert dropped.cells.loc[0, "label"] == "no data"
    assert "1 place and 29 dated rows" in " ".join(dropped.summary().split())


@pytest.mark.parametrize(
    "options", [{}, {"population": "people"}, {"population": "people", "time_trend": "stratified"}]
)
def test_no_recent_cases_is_an_ordinary_result(options, backend, tmp_path):
    result = scan(prospective=True, end="2024-01-31", max_duration="7 days", **options)
    assert (result.statistic, result.pvalue, len(result.clusters)) == (0, 1, 0)
    assert "no significant evidence" in result.summary()
    result.to_file(tmp_path / "quiet.gpkg")
    assert not len(result.since(tmp_path / "quiet.gpkg"))


def test_weeks_that_do_not_fit_the_intervals_draw_a_warning():
    weekly = EVENTS.assign(date=over_time.START + 7 * (EVENTS["date"] - over_time.START))
    with pytest.warns(UserWarning, match="1 week apart"):
        scan(events=weekly, population="people", interval="10 days")
    assert scan(events=weekly, population="people", interval="2 weeks").n_periods == 7 + 6 + 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"on": None}, "Pass on="),
        ({"events": EVENTS.replace({"id": {"p3": "q"}})}, r"places that the map lacks in rows 84 \('q'\)"),
        ({"events": "cases.csv"}, "read_table"),
        ({"population": CENSUS[CENSUS["id"] != "p2"]}, "lacks the map's places in row 2"),
        ({"population": CENSUS[CENSUS["age"] == "old"], "strata": "age"}, "strata that the population lacks"),
        ({"population": pd.concat([CENSUS[::2], CENSUS[:1]])}, "repeats a figure"),
        ({"population": [0, *PLACES["people"][1:]]}, "nobody is at risk"),
        ({"population": "people", "strata": "age"}, "split by them too"),
        ({"population": "people", "controls": "controls"}, "only one of"),
        ({"population": "people", "model": "permutation"}, "takes no population"),
        ({"model": "poisson"}, "needs a population"),
        ({"model": "bernoulli"}, "is above 1"),
        ({"controls": "controls", "weekday": True}, "stratified"),
        ({"controls": "controls", "strata": "age"}, "strata needs"),
        ({"time_trend": "log_linear"}, "already allows"),
        ({"time_trend": "linear"}, "must be"),
        ({"temporal_only": True}, "Give a population"),
        ({"weekday": True, "interval": "2 days"}, "one day"),
        ({"events": EVENTS.assign(cases=EVENTS["cases"] / 2)}, "whole number"),
        ({"max_duration": 7}, "7 is neither"),
        ({"interval": 7}, "not a duration"),
        ({"start": "2025-01-01"}, "No date lies"),
        ({"start": "2024-01-09", "end": "2024-01-02"}, "Swap"),
        ({"windows": gc.Flexible(alpha=0.2)}, "fixed ones"),
        ({"direction": "both", "pvalue_method": "gumbel"}, "high rates"),
        ({"start": "1950-01-01"}, "limit is 5,000,000 periods"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_errors(options, message):
    with pytest.raises(gc.InputError, match=message):
        scan(**options)


def test_single_cases_need_an_end_and_cannot_give_a_population():
    with pytest.raises(gc.InputError, match='end="today"'):
        gc.scan_space_time(LONG, prospective=True, **RUN)
    with pytest.raises(gc.InputError, match="single cases"):
        gc.scan_space_time(LONG, population="people", **RUN)


def test_work_that_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "installed_memory", lambda: 50_000)
    with pytest.raises(gc.InputError, match="Lengthen interval"):
        scan()
    monkeypatch.setattr(limits, "MOST_CYLINDERS", 100)
    with pytest.raises(gc.InputError, match="cylinders"):
        scan()
