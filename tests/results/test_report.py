"""The report, and the summary's names."""

import pickle
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
import shapely
from maps_for_tests import random_map
from reading_reports import HOSTILE, Report, chromium, probed
from scipy import stats

import geoclust as gc

FEW = {"population": "population", "n_simulations": 99}


@pytest.fixture(scope="module")
def counties():
    counties = gc.datasets.north_carolina()
    counties["county"] = counties["county"].replace("Anson", HOSTILE)
    counties["cases"] = counties["cases"].mask(counties["county"] == "Dare")
    return counties


@pytest.fixture(scope="module")
def result(counties):
    return gc.scan(counties, "cases", max_population=0.1, direction="both", missing="drop", rng=1, **FEW)


def test_what_it_holds(result, counties, tmp_path):
    report = Report(result, tmp_path, names="county", title="Infant deaths")
    assert report.text.split()[:2] == ["Infant", "deaths"]
    assert "There is evidence of a cluster at the 5% level: p = 0.01." in report.text
    significant = result.clusters[result.clusters["pvalue"] <= 0.05]
    assert set(significant["label"]) == {"high", "low"}
    for number, cluster in significant.iterrows():
        words = "more" if cluster["label"] == "high" else "fewer"
        rows = report.tables[f"Cluster {number}: {words} cases than expected"][1:]
        members = counties.loc[result.members(number)]
        assert [(row[0], float(row[1])) for row in rows] == list(
            zip(members["county"], members["cases"], strict=True)
        )
        cases = cluster["observed"]
        low, high = stats.chi2.ppf([0.025, 0.975], [2 * cases, 2 * cases + 2]) / 2 / cluster["expected"]
        assert f"(exact 95% interval {low:.2f} to {high:.2f})" in report.text
    assert report.tips[HOSTILE].startswith("cases 15, expected 3.1")
    assert report.tips["Dare"] == "left out"
    for words in ("1 row without a value for cases: Dare.", "picked for being extreme", "Kulldorff M (1997)"):
        assert words in report.text
    assert "script" not in report.tags
    assert not re.search(r'(src|href)="(?!data:)|url\((?!#)|@import', report.source)


def test_the_summary_names_the_areas(result, counties):
    text = " ".join(result.summary(names="county").split())
    for number in range(1, result.cells["cluster"].max() + 1):
        names = counties.loc[result.members(number), "county"].tolist()
        assert f"Cluster {number} holds {', '.join(names[:-1])} and {names[-1]}." in text
    assert "log likelihood ratio" in text
    with pytest.raises(gc.InputError, match="Did you mean 'county'"):
        result.summary(names="conty")


def test_cases_and_controls(tmp_path):
    gdf = random_map(1, hot=8)
    result = gc.scan(gdf, "cases", model="bernoulli", rng=1, **FEW)
    cases, people = gdf[["cases", "population"]].sum()
    assert f"{cases} cases and {people - cases:,} controls among {people:,} people" in result.summary()
    cases, people = gdf.loc[result.members(1), ["cases", "population"]].sum()
    low, high = (
        np.array(stats.binomtest(cases, people).proportion_ci()) * people / result.clusters["expected"][1]
    )
    text = Report(result, tmp_path).text
    assert f"{cases} cases and {people - cases} controls among {people} people" in text
    assert f"interval {low:.2f} to {high:.2f}" in text


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("scan", {"windows": gc.Ellipses(penalty=1), "max_radius": 3}),
        ("compare_scans", {"methods": ["lass", "walr"]}),
        ("stone_test", {"source": shapely.Point(1, 2)}),
        ("tango_test", {"scale": [1, 2]}),
        ("openshaw_gam", {"radius": 2}),
    ],
)
def test_the_call_repeats_the_run(name, options, tmp_path):
    gdf = random_map(1)
    result = getattr(gc, name)(gdf, "cases", **FEW, **options)  # without a seed
    report = Report(pickle.loads(pickle.dumps(result)), tmp_path)
    scope = {"gdf": gdf}
    exec(re.search(r"import geoclust.*?\)(?= A variable)", report.text, re.DOTALL)[0], scope)
    assert Report(scope["result"], tmp_path).text == report.text


def test_every_warning_is_listed(tmp_path):
    with pytest.warns(UserWarning) as drawn:
        result = gc.scan(random_map(1), "cases", expected="population", n_simulations=19)
    assert str(drawn[0].message) in Report(result, tmp_path).text
    assert "drew none" in Report(gc.scan(random_map(1), "cases", **FEW), tmp_path).text


def test_a_study_of_power(tmp_path):
    hot = {HOSTILE: {"center": 0, "radius": 3, "relative_risk": 3}}
    table = gc.power_study(random_map(1), hot, n_cases=80, n_datasets=20, methods=["lass"], rng=1, **FEW)
    report = Report(table, tmp_path)
    assert report.tables["The evidence"][1][:3] == [HOSTILE, "lass", f"{table['power'][0]:.3f}"]
    assert "gc.power_study(gdf, {" in report.text
    bias = gc.selection_bias(
        random_map(1), population="population", n_cases=50, n_datasets=9, methods=["lass"], rng=1
    )
    assert Report(bias, tmp_path, hide_below=5).tips["0"] == f"lass {bias.cells['lass'][0]:.3g}"


def test_the_path_is_checked(result, tmp_path):
    for path in (tmp_path / "report.pdf", tmp_path / "none" / "report.html"):
        with pytest.raises(gc.InputError, match="Cannot write"):
            result.report(path)
    random_map(1).set_crs(4326).to_file(tmp_path / "map.geojson")
    gc.read(tmp_path / "map.geojson")
    (tmp_path / "link.html").hardlink_to(tmp_path / "map.geojson")
    with pytest.raises(gc.InputError, match="would replace the input"):
        result.report(tmp_path / "link.html")


@pytest.mark.slow
def test_in_a_browser_without_a_network(result, tmp_path):
    report = Report(result, tmp_path, names="county", title=HOSTILE)
    chromium(tmp_path, f"--print-to-pdf={tmp_path / 'report.pdf'}", report.path.as_uri())
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "report.pdf").read_bytes())) <= 8
    probe = """const seen = {
      title: document.title, images: [...document.images].map(image => image.naturalWidth),
      overflow: document.documentElement.scrollWidth > innerWidth,
      tips: [...document.querySelectorAll(".areas title")].map(title => title.textContent.split("\\n")[0]),
      width: document.querySelector(".areas").getBoundingClientRect().width};"""
    # Without the page's own policy, both the probe and any script in a name may run.
    seen = probed(re.sub("<meta http-equiv[^>]*>", "", report.source), probe, tmp_path)
    assert seen["title"] == HOSTILE
    assert (len(seen["tips"]), HOSTILE in seen["tips"], seen["overflow"]) == (100, True, False)
    assert len(seen["images"]) == report.source.count('<img alt="Chart"')
    assert seen["width"] > 600


def test_a_fit_that_has_not_converged_says_so(tmp_path):
    gdf = random_map(1, 16, "squares", hot=8).assign(name=lambda table: "place " + table.index.astype(str))
    with pytest.warns(UserWarning, match="not converged"):
        fit = gc.cluster_model(
            gdf, "cases", population="population", max_radius=4, n_draws=20, chains=2, rng=1
        )
    for column in ("posterior", "k", "trace"):
        figure = fit.plot(column).figure
        assert any("not converged" in text.get_text() for ax in figure.axes for text in ax.texts)
        plt.close(figure)
    assert f"place {fit.members(1)[0]}" in fit.summary(names="name")
    for hide_below in (None, 5):
        report = Report(fit, tmp_path, names="name", hide_below=hide_below)
        assert report.text.count("The chains have not converged") >= 2  # at the top, and among the warnings
        assert "gc.cluster_model(" in report.text
        assert ("The probability of at least one" in report.text) == (hide_below is None)
