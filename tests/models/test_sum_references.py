"""SaTScan's runs of the models of values, and of several data sets."""

import json

import numpy as np
import pandas as pd
import pytest
from maps_for_tests import from_table

import geoclust as gc

RUNS = (
    "normal_high normal_both weighted_normal exponential ordinal multinomial multivariate adjusted sequential"
)
ARGUMENTS = {"time": "value", "category": "value", "weight": "sample_weight", "pvalue": "pvalue_method"}
FIGURES = ["mean_in", "mean_out", "variance", "weight", "expected", "obs_exp"]
PRINTED = 0.00501  # SaTScan rounds to two places


def run(shared, name):
    reference = json.loads((shared / "models.json").read_text())["runs"][name]
    options = {ARGUMENTS.get(key, key): value for key, value in reference["settings"].items()}
    assert options.pop("stop_after", 50) == 50
    options["n_simulations"] = 999 if "pvalue_method" in options else 256
    gdf = from_table(pd.read_csv(shared / reference["data"])).set_index("id")
    return reference, (gc.scan_jointly if "sets" in options else gc.scan_values)(gdf, **options, rng=1)


@pytest.mark.parametrize("name", RUNS.split())
def test_satscans_clusters(shared, name):
    reference, result = run(shared, name)
    for number, theirs in enumerate(reference["clusters"], start=1):
        ours = result.clusters.loc[number]
        assert set(result.members(number)) == set(theirs["members"])
        assert abs(ours["llr"] - theirs["llr"]) <= 2e-6 + 1e-6 * theirs["llr"]
        n = min(len(result.null_distribution), reference.get("replicates_used", np.inf))
        p = (ours["pvalue"] + theirs["pvalue"]) / 2
        assert abs(ours["pvalue"] - theirs["pvalue"]) <= 4 * np.sqrt(2 * p * (1 - p) / n) + 1 / n
        for key, value in theirs.items():
            if key in FIGURES or key.startswith("weighted_"):
                assert ours[key.replace("weighted_", "w_")] == pytest.approx(value, abs=PRINTED), key
        if "observed" in theirs:
            assert ours.get("events", ours["n"]) == theirs["observed"]
        for table in {"by_category", "by_set"} & theirs.keys():
            rows = getattr(result, table).loc[number]
            for (label, row), figures in zip(rows.iterrows(), theirs[table], strict=True):
                assert table == "by_category" or (label in ours["sets"]) == (figures is not None)
                for key, value in (figures or {}).items():
                    assert row[key] == pytest.approx(
                        float(np.inf if value is None else value), abs=PRINTED
                    ), key


def test_the_sequential_rule_stops_on_satscans_null_distribution(shared):
    reference, result = run(shared, "sequential")
    null, used = result.null_distribution, reference["replicates_used"]
    assert np.sum(null >= result.statistic - 1e-9) == 50
    assert result.pvalue == 50 / len(null)
    assert abs(null.mean() - reference["null_mean"]) < 4 * reference["null_sd"] * np.sqrt(
        1 / used + 1 / len(null)
    )
