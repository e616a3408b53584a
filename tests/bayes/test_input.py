"""The cluster model on untidy covariates, other scales and absurd lengths."""

import numpy as np
import pandas as pd
import pytest
from maps_for_tests import random_map
from numpy.testing import assert_allclose

import geoclust as gc
from geoclust.bayes.covariates import read_covariates
from geoclust.region.codes import likely_codes

pytestmark = pytest.mark.filterwarnings("ignore:The chains have not converged")
SHORT = {"rng": 1, "n_draws": 20, "chains": 1}
RISKS = ["rel_risk", "rr_low", "rr_high"]


def test_halving_expected_doubles_every_risk():
    gdf = random_map(1)
    expected = gdf["population"] * gdf["cases"].sum() / gdf["population"].sum()
    whole, half = (
        gc.cluster_model(gdf, "cases", expected=e, rescale=False, sources=[2], covariates="weight", **SHORT)
        for e in (expected, expected / 2)
    )
    columns = ["cluster_rr", "post_rr", "rr_low", "rr_high"]
    assert_allclose(half.cells[columns], 2 * whole.cells[columns], rtol=1e-5)
    assert np.average(half.cells["post_rr"], weights=expected) == pytest.approx(2, abs=0.2)
    assert len(whole.clusters)
    assert_allclose(half.clusters[RISKS], 2 * whole.clusters[RISKS])
    assert_allclose(half.sources[RISKS], 2 * whole.sources[RISKS])
    assert_allclose(half.samples["intercept"], whole.samples["intercept"] + np.log(2))
    assert_allclose(half.effects, whole.effects)


@pytest.mark.parametrize("codes", [[-666666666], [9999], [-999], [-1], [999.9], [-9, 99], [-3.4e38]])
@pytest.mark.parametrize("n_rows", [1, 40])
def test_codes_are_found(codes, n_rows):
    values = np.random.default_rng(1).uniform(0, 30, 64).round(1)
    assert likely_codes(np.r_[values, codes * n_rows]) == codes


def test_real_covariates_hold_no_codes():
    rng = np.random.default_rng(1)
    columns = [
        gdf[name].to_numpy(float)
        for gdf in (gc.datasets.new_york(), gc.datasets.north_carolina())
        for name in gdf.select_dtypes("number")
    ]
    for _ in range(20):
        columns += [rng.lognormal(0, 3, 100), rng.pareto(0.5, 100), rng.lognormal(6, 2, 100).round()]
        columns += [rng.normal(size=100), rng.normal(6, 3, 100).round(), rng.poisson(2, 100) * 1.0]
        columns += [rng.integers(-1, 2, 100) * 1.0, rng.integers(0, 100, 100) * 1.0]
    assert [codes for column in columns if (codes := likely_codes(column))] == []


def test_the_remedy_for_a_code_works():
    gdf = random_map(1).assign(poverty=[-666666666, *np.linspace(1, 30, 19)])
    options = {"population": "population", "covariates": "poverty", **SHORT}
    with pytest.warns(UserWarning) as caught:
        gc.cluster_model(gdf, "cases", **options)
    assert "'poverty' has -666666666 in 1 of" in str(caught[0].message)
    mended = gc.cluster_model(gdf.replace(-666666666, np.nan), "cases", missing="drop", **options)
    assert_allclose(mended.effects, gc.cluster_model(gdf[1:], "cases", **options).effects)


@pytest.mark.parametrize("dtype", [object, "category", "string"])
def test_words_are_groups_and_marks_are_missing(dtype):
    table = pd.DataFrame({"kind": pd.Series(["urban", "rural", "N/A", None, "rural"], dtype=dtype)})
    ((name, values),) = read_covariates(table, "kind").items()
    assert name == "kind=urban"
    assert_allclose(values, [1, 0, np.nan, np.nan, 0])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["1", "2", "3+", "2"] * 5, "mixes numbers with text, such as '3\\+'"),
        ([f"{n}.5%" for n in range(20)], "other signs"),
        (pd.Categorical(["<5", *map(str, range(5, 24))]), "give it as numbers"),
    ],
)
def test_text_is_not_dropped_or_split_in_silence(values, message):
    gdf = random_map(1).assign(x=values)
    with pytest.raises(gc.InputError, match=message):
        gc.cluster_model(gdf, "cases", population="population", covariates="x", missing="drop")


@pytest.mark.parametrize(("name", "value"), [("n_draws", 10**9), ("n_draws", 1e300), ("chains", 10**6)])
def test_absurd_lengths_are_refused(name, value):
    with pytest.raises(gc.InputError, match=f"{name} can be .* at most"):
        gc.cluster_model(random_map(1), "cases", population="population", **{name: value})
