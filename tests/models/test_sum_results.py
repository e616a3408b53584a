"""Results of values and of several data sets speak in their models' terms, and do what a scan's do."""

import pickle
import re

import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pytest
from sums_for_tests import SETS, people, run

import geoclust as gc

GDF = people(1, 60, effect=2).set_crs(32617)
WORDS = {
    "weighted": "high values",
    "exponential": "short survival",
    "ordinal": "high categories",
    "multinomial": "an unusual mix of categories",
    "multivariate Bernoulli": "high rates",
}


@pytest.fixture(scope="module", params=WORDS)
def found(request):
    return request.param, run(request.param, GDF)


def test_words_maps_and_reports(found, tmp_path):
    model, result = found
    assert result.pvalue < 0.05 and f"scan for {WORDS[model]}," in result.summary()
    assert WORDS[model] in [text.get_text() for text in result.plot().get_legend().get_texts()]
    plt.close("all")
    assert WORDS[model] in result._styles()["cells"]
    for hide_below in (None, 5):
        result.report(tmp_path / "report.html", hide_below=hide_below)
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        assert WORDS[model] in page and result._study.model.terms().authors in page
        assert ("By category" in page or "By data set" in page) == (
            not hide_below and bool(result._study.model.names)
        )
        assert "sets" in result.settings or not re.search(r"\d cases?\b", page)


def test_files_keep_every_column_and_may_be_replaced(found, tmp_path):
    result = pickle.loads(pickle.dumps(found[1]))
    assert max(map(len, [*result.clusters, *result._own_columns()])) <= 10
    for _ in range(2):
        result.to_file(tmp_path / "scan.geojson")
    written = gpd.read_file(tmp_path / "scan_clusters.geojson")
    assert set(result.clusters) <= set(written)
    np.testing.assert_allclose(written["llr"], result.clusters["llr"])


def test_selection_and_best_windows(found):
    model, result = found
    small = result.select(max_population=0.1)
    assert type(small) is type(result) and small.pvalue == result.pvalue
    scanned = run(model, GDF, max_population=0.1, n_simulations=0)
    np.testing.assert_allclose(small.clusters["llr"], scanned.clusters["llr"])
    windows = result.best_windows(3)
    assert windows.loc[1, "members"] == list(result.members(1)) and windows.loc[1, "p_adj"] == result.pvalue
    with pytest.raises(gc.InputError, match="Gini clusters need one set"):
        result.select("gini")
    with pytest.raises(gc.InputError, match="needs the Poisson model, one data set"):
        result.border()


@pytest.mark.parametrize("model", ["weighted", "exponential", "ordinal", "adjusted"])
def test_a_map_without_any_cluster(model):
    gdf = people(1, 8, shared=0).assign(stage=[0] * 7 + [1])
    result = run(model, gdf, windows=[[0, 1]], **({} if model == "ordinal" else {"min_cases": 10_000}))
    assert result.clusters.empty and result.pvalue == 1 and result.best_windows().empty
    assert "No window departs" in result.summary()


def test_each_sets_share_of_the_llr():
    result = run("adjusted", GDF, sets=dict(zip(["young", "middle", "old"], SETS, strict=True)))
    assert list(result.by_set.loc[1].index) == ["young", "middle", "old"]
    np.testing.assert_allclose(result.by_set["llr"].groupby("cluster").sum(), result.clusters["llr"])
    assert result.by_set.loc[(1, "old"), "observed"] == GDF.loc[result.members(1), "c"].sum()


def test_a_set_or_a_category_may_run_out_between_rounds():
    corner = np.hypot(GDF.geometry.x, GDF.geometry.y) < 3
    gdf = GDF.assign(a=np.where(corner, 40, 0), stage=np.where(corner, 9, GDF["stage"]))
    joint, ordinal = (run(model, gdf, iterations=2) for model in ("multivariate", "ordinal"))
    assert np.isnan(joint.clusters.loc[2, "obs_1"]) and "a" not in joint.clusters.loc[2, "sets"]
    assert ordinal.by_category.loc[(2, "9"), "expected"] == 0 and "9" not in ordinal.clusters.loc[2, "groups"]
    assert "first round" in joint.summary() and "first round" in ordinal.summary()
