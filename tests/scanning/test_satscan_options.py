"""SaTScan's own answers for the p-values, the iterative scan, selection, limits, grids and networks."""

import json

import numpy as np
import pandas as pd
import pytest
from maps_for_tests import from_table
from numpy.testing import assert_allclose

import geoclust as gc

RUNS = (
    "gumbel default_pvalue iterative iterative_both gini gini_both overlap report_population report_radius "
    "min_rr max_rr grid network network_radius"
)
SAME = "cases population direction max_population max_radius min_rr max_rr iterations n_simulations"


@pytest.fixture(scope="module")
def runs(shared):
    return json.loads((shared / "models.json").read_text())["runs"]


def scan(shared, settings):
    options = {name: settings[name] for name in SAME.split() if name in settings}
    options["pvalue_method"] = settings.get("pvalue", "standard").replace("default", "satscan")
    if "grid" in settings:
        options["grid"] = from_table(pd.read_csv(shared / settings["grid"]))
    if "edges" in settings:
        options["windows"] = gc.Network(pd.read_csv(shared / settings["edges"]))
    return gc.scan(from_table(pd.read_csv(shared / "model_nc.csv", index_col="id")), rng=1, **options)


@pytest.mark.parametrize("name", RUNS.split())
def test_clusters(shared, runs, name):
    settings, result = runs[name]["settings"], scan(shared, runs[name]["settings"])
    if "iterations" not in settings:
        result = result.select(
            "gini" if "gini_sizes" in settings else "center",
            settings.get("overlap", "none").replace("centres", "centers"),
            settings.get("report_max_population"),
            settings.get("report_max_radius"),
        )
    else:
        assert len(result.clusters) == len(runs[name]["clusters"])
    for number, theirs in enumerate(runs[name]["clusters"], start=1):
        ours, p = result.clusters.loc[number], theirs["pvalue"]
        assert sorted(result.members(number)) == theirs["members"]
        assert ours["llr"] == pytest.approx(theirs["llr"], abs=2e-6)
        if "radius" in theirs:  # where several centres give the same cells, ours is the smallest circle
            assert ours["radius"] <= theirs["radius"] + 0.006
        for column in ("observed", "expected", "rel_risk"):
            assert ours[column] == pytest.approx(theirs[column], abs=0.006)
        if "pvalue" in settings and p < 0.001:  # two Gumbel fits, each to 999 replicates
            assert np.log(ours["pvalue"]) == pytest.approx(np.log(p), rel=0.15)
        else:
            assert abs(ours["pvalue"] - p) <= 4 * np.sqrt(2 * p * (1 - p) / settings["n_simulations"]) + 2e-4
    if "gini" in runs[name]:
        sure = ~result.gini.index.isin(runs[name]["gini_uncertain"])  # the others hang on a p-value near 0.05
        assert_allclose(result.gini[sure], np.array(runs[name]["gini"])[sure], atol=6e-5)
        assert (result.gini.idxmax(), len(result.clusters)) == (
            runs[name]["gini_size"],
            runs[name]["gini_clusters"],
        )


def test_each_rule_of_overlap(shared, runs):
    result = scan(shared, runs["overlap"]["settings"])
    for rule, llrs in runs["overlap"]["llr_by_rule"].items():
        found = result.select(overlap=rule.replace("centres", "centers").replace("_in_other", "")).clusters
        assert_allclose(found["llr"][: len(llrs)], llrs, atol=2e-6, err_msg=rule)


def test_oliveira(shared, runs):
    theirs = pd.Series(runs["oliveira"]["oliveira_f"])
    ours = scan(shared, runs["oliveira"]["settings"]).border(400)[theirs.index]
    assert (np.abs(ours - theirs) <= 4 * np.sqrt(theirs * (1 - theirs) / 400) + 0.005).all()


def test_ellipses_that_start_along_x():
    counties = from_table(gc.datasets.north_carolina().drop(columns="geometry"), "x_km", "y_km")
    windows = gc.Ellipses(penalty=0, start_angle=90)
    first = gc.scan(
        counties, "cases", population="population", windows=windows, n_simulations=0
    ).clusters.loc[1]
    assert (first["llr"], first["n_cells"]) == (pytest.approx(22.389846, abs=1e-6), 32)
