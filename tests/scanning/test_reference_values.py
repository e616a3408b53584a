"""Published values, and SaTScan's answers."""

import json

import numpy as np
import pandas as pd
import pytest
from maps_for_tests import from_table
from numpy.testing import assert_allclose

import geoclust as gc

COUNTIES = ["Broome", "Cortland", "Onondaga"]
GANGNON = {"population": "population", "max_radius": 20, "direction": "both", "min_cases": 0, "rng": 1}


@pytest.fixture(scope="module")
def cells(shared):
    return from_table(pd.read_csv(shared / "ny_cells.csv", dtype={"cell": str}).set_index("cell"))


@pytest.fixture(scope="module")
def new_york(cells):
    return gc.compare_scans(cells, "cases", n_simulations=9999, **GANGNON)


def by_county(result, column):
    return result.cells.groupby("county")[column]


@pytest.mark.parametrize(
    ("method", "statistic"),
    [
        ("kulldorff", 13.057440),
        ("lass", 4.082629),
        ("lalrs", 8.851555),
        ("walrs", 8.100349),
        ("walr", 4.825936),
    ],
)
def test_new_york_statistics(new_york, method, statistic):
    assert new_york[method].statistic == pytest.approx(statistic, abs=1e-6)


def test_new_york_windows(new_york):
    study = new_york["lass"]._study
    windows = study.family.build(1)
    assert study.region.n_cells == 789
    assert new_york["lass"].n_windows == 190_994
    assert sum(marks.sum() for marks in windows.distinct(1)) == 179_802


@pytest.mark.parametrize(
    ("method", "reference"),
    [
        ("kulldorff", [0.002, 0.054, 0.020]),
        ("lass", [0.0015, 0.028, 0.046]),
        ("lalrs", [0.0008, 0.012, 0.011]),
    ],
)
def test_new_york_adjusted_pvalues(new_york, method, reference):
    p = np.array(reference)
    error = np.sqrt(2 * p * (1 - p) / 10_000)  # of the difference between two runs
    assert (np.abs(by_county(new_york[method], "p_adj").min()[COUNTIES] - p) < 3 * error).all()


def test_new_york_posteriors(cells, new_york):
    uniform = gc.scan(cells, "cases", method="walr", prior="uniform", n_simulations=0, **GANGNON)
    assert uniform.statistic == pytest.approx(5.810135, abs=1e-6)
    assert_allclose(by_county(uniform, "posterior").max()[COUNTIES], [0.7717, 0.0505, 0.1574], atol=5e-5)
    area = new_york["walr"]
    assert_allclose(by_county(area, "posterior").max()[COUNTIES], [0.6364, 0.1401, 0.1762], atol=5e-5)
    assert_allclose(area.cells["post_rr"].agg(["min", "max"]), [0.8528, 1.3460], atol=5e-5)


def test_new_york_most_likely_cluster(new_york):
    first = new_york["kulldorff"].clusters.loc[1]
    assert (first["n_cells"], first["center"]) == (24, "070143000")
    assert (round(first["radius"], 2), round(first["observed"], 2), round(first["expected"], 4)) == (
        6.28,
        95.33,
        55.7525,
    )


def shipped(name):
    """A shipped map as SaTScan saw it: the study's own centres, and whole cases."""
    gdf = (
        gc.datasets.north_carolina().set_index("county")
        if name == "nc"
        else gc.datasets.new_york().set_index("tract")
    )
    return from_table(gdf.drop(columns="geometry").assign(cases=np.floor(gdf["cases"])), "x_km", "y_km")


@pytest.mark.parametrize("name", ["nc_high", "nc_high_20", "nc_low", "nc_bernoulli", "ny_both_20km"])
def test_satscan_runs(shared, name):
    run = json.loads((shared / "satscan.json").read_text())[name]
    clusters = run.pop("clusters")
    if name.startswith("nc"):
        gdf = from_table(pd.read_csv(shared / "nc_sids.csv", index_col=0))
        gdf = gdf.rename(columns={"deaths": "cases", "births": "population"})
    else:
        table = pd.read_csv(shared / "ny_tracts.csv", dtype={"tract": str}).set_index("tract")
        gdf = from_table(table.assign(cases=table["whole"]))
    result = gc.scan(gdf, "cases", population="population", n_simulations=9999, rng=1, **run)
    for number, cluster in enumerate(clusters, start=1):
        row, p = result.clusters.loc[number], cluster["pvalue"]
        assert row["llr"] == pytest.approx(cluster["llr"], abs=1e-6)
        assert sorted(result.members(number)) == sorted(cluster["members"])
        for column in ("observed", "expected", "rel_risk"):
            assert round(row[column], 2) == cluster[column]
        assert abs(row["pvalue"] - p) < 3 * np.sqrt(2 * p / 10_000)


@pytest.mark.parametrize(
    ("name", "options", "clusters"),
    [
        ("nc", {}, [(15.757765, 46, 404)]),
        ("nc", {"max_population": 0.2}, [(14.929611, 5, 69), (13.440803, 16, 135), (11.577076, 1, 15)]),
        ("nc", {"direction": "low"}, [(22.161902, 42, 216)]),
        ("nc", {"model": "bernoulli"}, [(15.789455, 46, 404)]),
        (
            "ny",
            {"direction": "both", "max_radius": 20},
            [(15.005562, 37, 117), (10.558706, 5, 0), (8.241053, 11, 7)],
        ),
    ],
)
def test_satscan_figures_on_the_shipped_maps(backend, name, options, clusters):
    result = gc.scan(shipped(name), "cases", population="population", rng=1, **options)
    assert_allclose(
        result.clusters[["llr", "n_cells", "observed"]][: len(clusters)], clusters, atol=1e-6, rtol=0
    )
    assert result.pvalue <= 0.005
