"""What must change no result of a model of sums, and its ties."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from maps_for_tests import points
from numpy.testing import assert_allclose, assert_array_equal
from sums_for_tests import MODELS, SETS, people, run

import geoclust as gc
from geoclust.scanning.sifting import prepare_sums
from geoclust.simulation.engine import stream


@pytest.fixture(autouse=True)
def few_clusters(monkeypatch):
    monkeypatch.setattr("geoclust.scanning.tables.FEWEST_CLUSTERS", 2)


def assert_same(result, other, rtol=1e-9):
    assert_allclose(result.null_distribution, other.null_distribution, rtol=rtol)
    assert result.pvalue == other.pvalue
    columns = ["local_stat", "p_adj", "posterior", "cluster"]
    assert_allclose(result.cells[columns], other.cells.loc[result.cells.index, columns], rtol=100 * rtol)
    assert [set(result.members(n)) for n in result.clusters.index] == [
        set(other.members(n)) for n in other.clusters.index
    ]


@pytest.mark.parametrize("model", MODELS)
def test_row_order_threads_executor_back_end_and_streaming_change_nothing(model, monkeypatch):
    gdf, options = people(2, 24), {"n_simulations": 130, "direction": "both"}
    monkeypatch.setenv("GEOCLUST_BACKEND", "numba")
    result = run(model, gdf, **options)
    assert_same(result, run(model, gdf.sample(frac=1, random_state=1), workers=2, **options), rtol=0)
    monkeypatch.setenv("GEOCLUST_BACKEND", "numpy")
    monkeypatch.setattr("geoclust._memory.must_stream", lambda n_windows: True)
    with ThreadPoolExecutor(2) as pool:
        assert_same(result, run(model, gdf, executor=pool, **options))
    null, statistic = pickle.loads(pickle.dumps(prepare_sums(result._study, 1)[1:]))
    assert_allclose(statistic(null(stream(1, 0))), result.null_distribution[:128], rtol=1e-9)


@settings(max_examples=3)
@given(st.integers(0, 99), st.floats(-1e5, 1e5), st.integers(-60, 60).map(lambda power: 7.0**power))
@pytest.mark.parametrize("model", ["normal", "weighted", "exponential", "ordinal"])
def test_shifts_and_units_change_nothing(model, seed, shift, unit):
    gdf = people(seed, 20).round({"size": 1})  # many ties
    other = gdf.assign(
        size=(gdf["size"] + shift) * unit,
        precision=gdf["precision"] / unit,
        time=gdf["time"] * unit,
        stage=(gdf["stage"] + shift) * unit,
    )
    assert_same(run(model, gdf, direction="both"), run(model, other, direction="both"), rtol=1e-8)


def test_a_window_whose_values_add_up_to_zero_counts():
    gdf = points(np.arange(8.0) ** 2, np.zeros(8), size=[1, -1, -9, -8, -9, -7, -9, -8])
    assert list(run("normal", gdf).members(1)) == [0, 1]


@pytest.mark.parametrize("model", ["normal", "exponential", "ordinal", "multinomial"])
def test_ties_survive_rounding(backend, model):
    """One row differs, and wins on every map. Its sums are added in another order each time."""
    gdf = points(
        np.repeat(np.arange(9.0) ** 2, 3), np.zeros(27), size=[0.1] * 27, time=0.7, lost=False, stage=0
    )
    gdf.loc[4, ["size", "time", "stage"]] = 0.3, 0.1, 1
    result = run(model, gdf)
    assert result.statistic > 0 and result.pvalue == 1


def test_a_window_that_explains_everything_ties_with_its_like():
    gdf = points([0, 1, 5, 6, 20, 21], np.zeros(6), size=np.array([0.3, 0.3, 0.1, 0.1, 0.1, 0.1]) + 1000)
    result = run("normal", gdf, n_simulations=999)
    assert np.isfinite(result.statistic)
    assert result.pvalue == pytest.approx(3 / 15, abs=0.04)  # three of the 15 pairs are windows


@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
def test_one_data_set_is_a_plain_scan(model):
    gdf, options = people(4), {"model": model, "direction": "both", "min_rr": 1.2}
    gdf["a"] = gdf["a"] * (0.7 if model == "poisson" else 1)  # replicates round the total
    plain = gc.scan(gdf, **SETS[0], **options, n_simulations=64, rng=1, prior="uniform")
    joint = run("multivariate", gdf, sets=SETS[:1], **options)
    assert_same(plain, joint)
    assert_allclose(
        plain.clusters[["observed", "expected", "rel_risk"]], joint.clusters[["obs_1", "exp_1", "rr_1"]]
    )


def test_equal_weights_are_none():
    gdf = people(4).assign(precision=3.7)
    assert_same(run("normal", gdf), run("weighted", gdf))


def test_words_in_order_are_their_numbers():
    gdf, words = people(4), ["none", "mild", "severe", "fatal"]
    result = run(
        "ordinal", gdf, value=pd.Categorical.from_codes(gdf["stage"], [*words, "unused"], ordered=True)
    )
    assert_same(result, run("ordinal", gdf))
    assert_same(result, run("ordinal", gdf, value=(gdf["stage"] * 4 + 1).astype(str)))  # "13" follows "9"
    assert_array_equal(result.by_category.loc[1].index, words)
