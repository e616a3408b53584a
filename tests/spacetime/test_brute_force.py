"""Every model, adjustment and column, against loops over all cylinders."""

import numpy as np
import over_time
import pandas as pd
import pytest
from over_time import scan

import geoclust as gc
from geoclust.simulation.engine import stream
from geoclust.spacetime import replicates

CASES = [
    ("poisson", {}),
    ("poisson", {"strata": "age", "prospective": True, "direction": "both"}),
    ("poisson", {"strata": "age", "weekday": True, "min_cases": 6}),
    ("poisson", {"weekday": True, "time_trend": "log_linear", "spatial_adjustment": True}),
    ("poisson", {"time_trend": 900.0, "direction": "low", "max_rr": 0.3}),
    ("poisson", {"time_trend": "stratified", "direction": "both", "min_rr": 2.5}),
    ("poisson", {"time_trend": "stratified", "spatial_adjustment": True, "prospective": True}),
    ("poisson", {"temporal_only": True, "direction": "both"}),
    ("bernoulli", {"direction": "both"}),
    ("bernoulli", {"time_trend": "stratified"}),
    ("bernoulli", {"temporal_only": True, "prospective": True}),
    ("permutation", {"direction": "both"}),
    ("permutation", {"strata": "age", "weekday": True, "prospective": True}),
]


def assert_clusters(result, expected):
    assert len(result.clusters) == min(len(expected), max(10, (result.clusters["pvalue"] <= 0.05).sum()))
    for (number, row), cluster in zip(result.clusters.iterrows(), expected, strict=False):
        assert set(result.members(number)) == cluster.members
        days = [(row[name] - over_time.START).days for name in ("start", "end")]
        assert days == [cluster.start, cluster.stop - 1]
        assert row["llr"] == pytest.approx(cluster.llr, abs=1e-6)


@pytest.mark.parametrize(("model", "options"), CASES, ids=str)
def test_everything_that_a_result_holds(model, options, backend):
    data = over_time.study(1)
    result = scan(data, model, min_duration="2 days", prior="uniform", **options)
    cases, size = over_time.expectation(*data, model, **options)

    # The data come first, and the result's own replicates after them.
    drawn = result._study.replicates()(stream(3, 0))[::-1].transpose(1, 0, 2)
    maps, region = np.zeros((*cases.shape, 129)), result._region
    maps[:, :, 0], maps[region.rows[: len(drawn)], -drawn.shape[1] :, 1:] = cases, drawn
    maps[0, 0] += cases.sum() - maps.sum(axis=(0, 1))  # those that no cylinder reaches
    table = over_time.cylinders(data[0], maps, size, 2, model=model, **options)
    llr = np.stack(table["llr"])
    table["llr"], null = llr[:, 0], llr[:, 1:].max(axis=0)

    np.testing.assert_allclose(result.null_distribution, null, atol=1e-6)
    assert result.n_windows * result.n_periods == len(table)
    assert_clusters(result, over_time.clusters(table))
    holds = np.array([[i in members for members in table["members"]] for i in range(len(cases))])
    local, mass = np.where(holds, table["llr"], 0).max(axis=1), table["weight"] * np.exp(table["llr"])
    columns = {
        "observed": cases.sum(axis=1),
        "local_stat": local,
        "p_adj": (1 + (null >= local[:, None] - 1e-8).sum(axis=1)) / 129,
        "prior": holds @ table["weight"] / table["weight"].sum(),
        "posterior": holds @ mass / mass.sum(),
    }
    np.testing.assert_allclose(result.cells[list(columns)], pd.DataFrame(columns), atol=1e-6)

    members, series, first = result.members(1), result.series(1), result.clusters.loc[1]
    compared = series["in_cluster"].to_numpy() | (options.get("time_trend") != "stratified")
    rates = cases.sum(axis=0) / size.sum(axis=0) if not compared.all() else cases.sum() / size.sum()
    expected = size * rates
    np.testing.assert_allclose(result.cells["expected"], expected.sum(axis=1), rtol=1e-6)
    np.testing.assert_allclose(series["expected"], expected[members].sum(axis=0), rtol=1e-6)
    np.testing.assert_allclose(
        series["expected"] + series["expected_outside"], expected.sum(axis=0), rtol=1e-6
    )
    np.testing.assert_array_equal(series["observed_outside"], np.delete(cases, members, 0).sum(axis=0))
    during = series[series["in_cluster"]]
    assert [first["observed"], first["expected"]] == pytest.approx(
        during[["observed", "expected"]].sum().tolist()
    )
    assert result.events(1)["cases"].sum() == first["observed"]
    o, n = first["observed"], size[members][:, series["in_cluster"]].sum()
    rest = (cases[:, compared].sum() - o) / (size[:, compared].sum() - n)
    assert first["rel_risk"] == pytest.approx(o / n / rest)
    own = table[table["members"] == frozenset(members)]
    by_start = np.exp(own["llr"]).groupby(own["start"]).sum()
    np.testing.assert_allclose(result.onset(1), by_start / by_start.sum(), atol=1e-6)
    assert (result.onset(1).index - over_time.START).days.tolist() == by_start.index.tolist()


@pytest.mark.parametrize(
    "overlap",
    ["no_centers", "no_centers_in_more_likely", "no_centers_in_less_likely", "no_mutual_centers", "any"],
)
def test_rules_of_overlap(overlap):
    data = over_time.study(4, n=12)
    table = over_time.cylinders(data[0], *over_time.expectation(*data, "poisson"), model="poisson")
    result = scan(data, "poisson", overlap=overlap, n_simulations=0)
    # Centres that offer one and the same cylinder tie, and the smallest radius goes first.
    expected = [cluster.llr for cluster in over_time.clusters(table, overlap)][:10]
    np.testing.assert_allclose(result.clusters["llr"], expected)


@pytest.mark.parametrize("prospective", [False, True])
@pytest.mark.parametrize(
    ("model", "rate", "options"),
    [
        ("permutation", 0.0003, {}),
        ("poisson", 0.01, {"direction": "both", "min_duration": "3 days", "max_population": 1.0}),
        ("poisson", 0.002, {"windows": gc.Ellipses(shapes=[1, 3], angles=2), "min_rr": 3, "min_cases": 4}),
        ("poisson", 3.0, {"max_duration": 0.9}),
        ("poisson", 10_000.0, {}),
        ("bernoulli", 0.02, {"max_duration": 0.9, "max_population": 0.9}),
    ],
    ids=str,
)
def test_the_table_of_thresholds_skips_no_maximum(model, rate, options, prospective, monkeypatch):
    monkeypatch.setenv("GEOCLUST_BACKEND", "numba")
    data = over_time.study(2, n=25, days=24, rate=rate)
    plain = scan(data, model, prospective=prospective, **options)
    monkeypatch.setattr(replicates, "FEWEST_FOR_TABLE", 0)
    assert np.ptp(plain.null_distribution) > 1
    for backend in ("numba", "numpy"):
        monkeypatch.setenv("GEOCLUST_BACKEND", backend)
        quick = scan(data, model, prospective=prospective, **options)
        np.testing.assert_allclose(quick.null_distribution, plain.null_distribution, rtol=1e-7)


@pytest.mark.parametrize(
    "windows", [gc.Ellipses(), gc.Flexible(k=5), gc.Zones([[0, 1, 2], [3, 4], [2, 5, 6]])]
)
def test_with_one_period_other_windows_give_the_spatial_scan(windows):
    places, events, _ = over_time.study(5, n=14, days=8)
    options = {"population": "people", "windows": windows, "n_simulations": 0}
    time = {"time_trend": "stratified", "prospective": True, "min_duration": "4 days"}
    result = gc.scan_space_time(places, "cases", events=events, on="id", date="date", **time, **options)
    recent = events[events["date"] >= "2024-01-05"].groupby("id")["cases"].sum()
    spatial = gc.scan(places, recent[places["id"]].to_numpy(), **options)
    columns = ["local_stat", "prior", "posterior"]
    np.testing.assert_allclose(result.cells[columns], spatial.cells[columns], atol=1e-9)
    np.testing.assert_allclose(result.clusters["llr"], spatial.clusters["llr"])
