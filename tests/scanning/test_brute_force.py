"""Every number that a scan reports, against its definition."""

import numpy as np
import pytest
from brute_force import BruteForce, check
from maps_for_tests import METHODS, points, random_map
from numpy.testing import assert_allclose

import geoclust as gc


@pytest.mark.parametrize("direction", ["high", "low"])
@pytest.mark.parametrize("total", [1, 3, 6, 40, 2_000, 32_767, 50_000, 5_000_000])
@pytest.mark.parametrize(("model", "null"), [("poisson", None), ("poisson", "poisson"), ("bernoulli", None)])
@pytest.mark.slow
def test_shortcuts_change_no_replicate(backend, model, null, total, direction):
    gdf = random_map(total, 45)
    gdf["population"] *= 1 + total // 1500  # so that most subjects are cases in the larger runs
    gdf["cases"] = np.random.default_rng(total).multivariate_hypergeometric(gdf["population"], total)
    check(
        gdf, null, model=model, direction=direction, min_cases=0, max_population=1, atol=1e-8 + total * 1e-13
    )


@pytest.mark.parametrize("prior", ["area", "weight"])
def test_log_likelihood_ratios_in_the_thousands(backend, prior):
    gdf = random_map(5, 30)
    gdf[["cases", "population"]] *= 3000
    results = check(gdf, "negative_binomial", direction="both", prior=prior, atol=1e-6)
    for method in METHODS:
        assert results[method].statistic > 5000
        assert np.median(results[method].null_distribution) > 1000


def test_fractional_cases_and_empty_cells(backend):
    gdf = random_map(11, 25)
    gdf["cases"] = gdf["cases"] * 0.25
    gdf.loc[[3, 4, 9, 17], ["cases", "population"]] = 0
    check(gdf, direction="both", max_population=1)


def test_a_cell_too_large_for_any_window():
    gdf = random_map(12)
    gdf.loc[0, ["cases", "population"]] = 100, 5000
    for result in check(gdf).values():
        assert np.isnan(result.cells.loc[0, "local_stat"])
        assert result.cells.loc[0, ["p_adj", "posterior"]].tolist() == [1, 0]


def test_very_uneven_populations_need_more_neighbours_than_guessed():
    gdf = random_map(13, 150)
    gdf["population"] *= np.where(gdf.geometry.x > 8, 50, 1)
    check(gdf, n_simulations=3, max_population=0.02, prior="uniform")


def test_more_than_ten_significant_clusters_are_all_listed():
    x, y = np.divmod(np.arange(64), 8)
    cases = np.where((x % 2 == 0) & (y % 2 == 0), 60 + np.arange(64), 5)
    results = check(points(x, y, cases=cases, population=1000), max_population=0.02)
    assert {len(result.clusters) for result in results.values()} == {16}


@pytest.mark.parametrize("method", METHODS)
def test_best_windows(method):
    gdf = random_map(14, 25)
    brute = BruteForce(gdf)
    llr = brute.llr(brute.cases)
    result = gc.scan(gdf, "cases", population="population", method=method, rng=1)
    scores = np.where(llr > 0, brute.scores(method, llr), -np.inf)
    order = np.lexsort([brute.radius, -scores.round(9)])[: np.count_nonzero(llr)]
    table = result.best_windows(30)
    assert table["members"].tolist() == [list(gdf.index[brute.holds[w][brute.cell]]) for w in order[:30]]
    mass = brute.weights * np.exp(llr)
    assert_allclose(table["llr"], llr[order[:30]])
    assert_allclose(np.sort(table["posterior"]), np.sort(mass[order[:30]] / mass.sum()))
    if method in ("kulldorff", "lass"):
        exceeding = (result.null_distribution >= scores[order[:30], None] - 1e-9).sum(axis=1)
        assert_allclose(table["p_adj"], (1 + exceeding) / 1000)
    else:
        assert table["p_adj"].tolist() == [result.cells["p_adj"][rows].max() for rows in table["members"]]
    assert len(result.best_windows(None)) == len(order)
    per_center = result.best_windows(None, per_center=True)
    assert per_center["center"].is_unique
    firsts = order[np.sort(np.unique(brute.centre[order], return_index=True)[1])]
    assert_allclose(per_center["llr"], llr[firsts])


def test_pvalue_for_trying_several_methods():
    results = gc.compare_scans(
        random_map(15, hot=1.4), "cases", population="population", n_simulations=199, rng=1
    )
    values = np.array([[result.statistic, *result.null_distribution] for result in results.values()])
    smallest = (values[:, None, :] >= values[:, :, None] - 1e-9).mean(axis=2).min(axis=0)
    assert results.pvalue == np.mean(smallest <= smallest[0])
    assert min(result.pvalue for result in results.values()) < results.pvalue < 1
