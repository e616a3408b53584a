"""`hide_below`, against a reader who has the whole file, the populations and the program."""

import itertools
import re

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from maps_for_tests import points
from reading_reports import Report
from scipy.optimize import linprog

import geoclust as gc
from geoclust.results.report import suppression


def squares(cases, population=1000):
    x, y = np.divmod(np.arange(len(cases)), 5)
    names = [f"area {chr(65 + i)}" for i in range(len(cases))]
    columns = {"cases": cases, "population": population}
    return gpd.GeoDataFrame(columns, names, geometry=shapely.box(x, y, x + 1, y + 1))


def scan(gdf, **options):
    return gc.scan(gdf, "cases", **{"population": "population", "n_simulations": 99, "rng": 1, **options})


def ranges_from_the_file(report):
    """Return the least and the greatest value that the file's sums leave for each hidden count."""
    counts = {name: re.match(r"cases (\d+)", tip) for name, tip in report.tips.items() if tip}
    names = list(counts)
    sums = [(names, int(re.search(r"(\d+) cases.* in \d+ areas", report.text)[1]))]
    sums += [([name], int(found[1])) for name, found in counts.items() if found]
    for heading, rows in report.tables.items():
        if heading.startswith("Cluster") and (
            own := re.search(rf"{heading} It has (\d+) cases", report.text)
        ):
            sums.append(([row[0] for row in rows[1:]], int(own[1])))
    matrix, totals = [np.isin(names, inside) * 1.0 for inside, _ in sums], [total for _, total in sums]
    return len(sums), {
        name: [sign * linprog(sign * np.eye(len(names))[i], A_eq=matrix, b_eq=totals).fun for sign in (1, -1)]
        for i, name in enumerate(names)
        if not counts[name]
    }


@pytest.mark.parametrize(
    "changes",
    [
        {24: 3},  # the total less the rest
        {24: 0, 20: 0},  # two that add up to nothing
        {6: 2},  # a cluster less its other members
        {6: 2, 24: 1},  # and then the total less that
        {6: 0, 18: 4, 24: 4},
    ],
)
def test_no_count_follows_by_subtraction(changes, tmp_path):
    cases = np.full(25, 9)
    cases[[0, 1, 2, 5, 7, 10, 11, 12]] = 40
    cases[6] = 35
    cases[list(changes)] = list(changes.values())
    gdf = squares(cases)
    result = scan(gdf)
    assert "area G" in result.members(1)
    report = Report(result, tmp_path, hide_below=5)
    n_sums, ranges = ranges_from_the_file(report)
    assert n_sums == 2 + 25 - len(ranges)
    assert set(gdf.index[cases < 5]) <= set(ranges)
    assert len(ranges) <= len(changes) + 2
    assert all(low < 1e-6 and high > 5 - 1e-6 for low, high in ranges.values())


@settings(max_examples=25)
@given(
    st.lists(st.integers(0, 4), min_size=4, max_size=4),
    st.lists(st.sets(st.integers(0, 3), min_size=1, max_size=3), max_size=2),
    st.integers(2, 3),
)
def test_knowing_the_rule_leaves_each_hidden_count_in_doubt(cases, clusters, least):
    clusters = {number: np.array(sorted(areas)) for number, areas in enumerate(clusters)}

    def published(cases):
        cases = np.array(cases, dtype=float)
        allowed = suppression.by_area(cases[:, None], np.arange(1.0, 5), clusters, least)
        sums = [cases[clusters[number]].sum() for number in allowed.counted]
        assert min([*sums, *cases[allowed.areas], least]) >= least
        return (
            np.where(allowed.areas, cases, -1).tolist(),
            allowed.counted,
            sums,
            allowed.total and cases.sum(),
        )

    shown, _, _, total = seen = published(cases)
    options = [range(max(sum(cases), least) + 1) if count < 0 else [count] for count in shown]
    others = (other for other in itertools.product(*options) if not total or sum(other) == total)
    doubt = {i for i, count in enumerate(shown) if count < 0}
    for other in others:
        if any(other[i] != cases[i] for i in doubt) and published(other) == seen:
            doubt = {i for i in doubt if other[i] == cases[i]}
    assert not doubt


ANALYSES = {
    "scan": {"n_simulations": 99, "rng": 1, "method": "walr"},
    "compare_scans": {"n_simulations": 99, "rng": 1, "methods": ["lass", "walrs"]},
    "chi_square_test": {"n_simulations": 99, "rng": 1},
    "stone_test": {"n_simulations": 99, "rng": 1, "source": "area A"},
    "besag_newell": {"n_simulations": 99, "rng": 1, "k": 12},
    "empirical_bayes": {},
    "probability_map": {},
}


@pytest.mark.parametrize("name", ANALYSES)
def test_the_file_is_the_same_whatever_the_hidden_counts(name, tmp_path):
    sources = {None: set(), 5: set()}
    for hidden in ([4, 0, 2], [1, 4, 1]):
        cases = np.array([70, 60, 9, 8, 9, 60, 60, *[9] * 15, *hidden])
        result = getattr(gc, name)(squares(cases), "cases", population="population", **ANALYSES[name])
        for hide_below, seen in sources.items():
            seen.add(Report(result, tmp_path, hide_below=hide_below).source)
    assert [len(seen) for seen in sources.values()] == [2, 1]


def test_counts_given_as_a_list_and_quoted_in_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="the cases to 3"):
        result = gc.scan(squares([0] * 4), [2, 1, 0, 0], expected=[1, 2, 3, 4], n_simulations=19, rng=1)
    report = Report(result, tmp_path, hide_below=5)
    assert "the cases to …" in report.text
    assert "gc.scan(gdf, cases, expected=expected, n_simulations=19, rng=1)" in report.text
    assert set(report.tips.values()) == {"", "counts hidden"}
    assert not re.search(r"\b3 cases", report.text)


def test_a_cluster_of_few_cases_is_not_placed(tmp_path):
    population = np.where(np.arange(25) == 12, 10, 1000)
    result = scan(squares([9] * 12 + [4] + [9] * 12, population))
    assert (list(result.members(1)), result.pvalue) == (["area M"], 0.01)
    report = Report(result, tmp_path, hide_below=5)
    assert "1 cluster found cannot be shown" in report.text
    assert "area M" not in report.text
    assert "p ≤ 0.01" not in report.text
    assert 'class="number"' not in report.source


def test_controls_are_hidden_as_cases_are(tmp_path):
    result = scan(squares([18, *[8] * 24], 20), model="bernoulli")
    tips = Report(result, tmp_path, hide_below=5).tips
    assert tips["area A"] == "counts hidden"
    assert tips["area Y"].startswith("cases 8, controls 12")
    assert list(tips.values()).count("counts hidden") == 2


@pytest.mark.parametrize("shape", ["points", "tiles", "time at risk"])
def test_no_person_is_placed(shape, tmp_path):
    rng = np.random.default_rng(3)
    xy = rng.uniform(0, 1000, (400, 2))
    ill = rng.random(400) < np.where(np.hypot(*(xy - 300).T) < 170, 0.75, 0.06)
    sources = {None: set(), 5: set()}
    for moved in (xy, xy + rng.uniform(-0.2, 0.2, xy.shape)):
        gdf = points(*moved.T, cases=ill * 1, population=365).set_axis([f"patient {i}" for i in range(400)])
        gdf = gdf.set_geometry(gc.voronoi(gdf).geometry) if shape == "tiles" else gdf
        options = {} if shape == "time at risk" else {"model": "bernoulli", "population": None}
        result = scan(gdf, centers=gpd.GeoSeries(shapely.points(moved), gdf.index), **options)
        for hide_below, seen in sources.items():
            seen.add((report := Report(result, tmp_path, hide_below=hide_below)).source)
    assert [len(seen) for seen in sources.values()] == [2, 1]
    assert "patient" not in report.source
    assert f"It has {result.clusters.loc[1, 'observed']:.0f} cases" in report.text
    assert report.source.count('class="number"') == 1


def test_clusters_in_periods():
    counts, own = np.array([[30.0], [12], [9]]), {1: [20.0], 2: [18.0], 3: [4.0], 4: [28.0], 5: [7.0]}
    overlapping = {1: {2}, 2: {1}, 3: set(), 4: set(), 5: set()}
    allowed = suppression.in_periods(counts, {n: np.array(v) for n, v in own.items()}, overlapping, 5)
    # 2 would give its difference from 1, and 4 would leave 3 cases over.
    assert (allowed.counted, allowed.placed, allowed.areas.any()) == ([1, 5], [1, 2, 4, 5], False)


@pytest.mark.parametrize("bad", [0, 2.5, True, "5"])
def test_the_threshold_is_a_whole_number(bad, tmp_path):
    with pytest.raises(gc.InputError, match="hide_below must be a whole number"):
        scan(squares([9] * 25)).report(tmp_path / "report.html", hide_below=bad)
    assert not list(tmp_path.iterdir())
