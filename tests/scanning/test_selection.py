"""Choosing clusters, the iterative scan, and other centres, against their definitions."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from brute_force import BruteForce, check
from maps_for_tests import assert_same, points, random_map
from numpy.testing import assert_allclose

import geoclust as gc

CLASHES = {
    "none": lambda shared, a, b: shared,
    "no_centers": lambda shared, a, b: a or b,
    "no_centers_in_more_likely": lambda shared, a, b: a,
    "no_centers_in_less_likely": lambda shared, a, b: b,
    "no_mutual_centers": lambda shared, a, b: a and b,
}
GRID = np.random.default_rng(0).uniform(-1, 11, (15, 2))


def scan(gdf, **options):
    return gc.scan(gdf, "cases", **{"population": "population", "n_simulations": 99, "rng": 1, **options})


def circles_on_grid(brute):
    for centre, xy in enumerate(GRID):
        distances = np.hypot(*(brute.xy - xy).T)
        radii = [
            r for r in np.sort(distances) if brute.people[distances <= r].sum() <= brute.people.sum() / 2
        ]
        yield from ((distances <= r, centre, r, 1 / len(radii), 1) for r in radii)


def test_a_grid_against_brute_force(backend):
    check(random_map(1), listing=circles_on_grid, grid=gpd.GeoSeries.from_xy(*GRID.T), prior="uniform")


@pytest.mark.parametrize("on_grid", [False, True])
@pytest.mark.parametrize("by", ["center", "window"])
@pytest.mark.parametrize("overlap", CLASHES)
def test_selection_against_brute_force(overlap, by, on_grid):
    gdf, options = random_map(3, 30), {"direction": "both", "prior": "uniform"}
    brute = BruteForce(gdf, listing=circles_on_grid if on_grid else None, **options)
    result = scan(gdf, grid=gpd.GeoSeries.from_xy(*GRID.T) if on_grid else None, **options)
    llr, centres = brute.llr(brute.cases), (GRID if on_grid else brute.xy)[brute.centre]
    fits = (llr > 0) & (brute.radius <= 3) & (brute.holds @ brute.people <= 0.2 * brute.people.sum())
    ranking = [w for w in np.lexsort([brute.radius, -llr.round(9)]) if fits[w]]
    if by == "center":
        ranking = [ranking[i] for i in np.sort(np.unique(brute.centre[ranking], return_index=True)[1])]
    kept = []
    for w in ranking:
        gaps = {k: np.hypot(*(centres[w] - centres[k])) - 1e-9 for k in kept}
        facts = [
            ((brute.holds[w] & brute.holds[k]).any(), d <= brute.radius[k], d <= brute.radius[w])
            for k, d in gaps.items()
        ]
        kept += [w] * (not any(CLASHES[overlap](*fact) for fact in facts))
    selected = result.select(by, overlap, max_population=0.2, max_radius=3)
    assert_allclose(selected.clusters["llr"][:10], llr[kept[:10]])
    assert selected.null_distribution is result.null_distribution
    assert selected.select().clusters.equals(result.clusters)


@pytest.mark.parametrize("method", ["lass", "lalrs", "walr"])
def test_caps_under_the_other_methods(method):
    result = scan(random_map(3, 30), method=method)
    assert result.clusters["radius"].max() > 2 >= result.select(max_radius=2).clusters["radius"].max()
    assert result.select(max_radius=50).clusters.equals(result.clusters)


def test_a_significant_window_beside_a_cluster_is_pointed_out():
    cases = np.select([np.arange(30) == 2, np.arange(30) == 4], [50, 30], 10)
    result = scan(points(np.arange(30), np.zeros(30), cases=cases, population=1000), n_simulations=999)
    assert result.cells["cluster"].tolist()[2:5] == [1, 0, 0]
    assert 'select(by="window")' in result.summary()
    again = result.select(by="window")
    assert again.cells["cluster"].tolist()[2:5] == [1, 0, 2]
    assert "select(" not in again.summary() + scan(gc.datasets.new_york(), max_radius="20 km").summary()


@pytest.mark.parametrize(
    "options", [{}, {"model": "bernoulli"}, {"model": "bernoulli", "baseline": "baseline"}]
)
def test_each_round_is_a_scan_of_what_is_left(options):
    gdf = random_map(5, 40, rate=0.1, hot=4)
    gdf.loc[gdf.geometry.x > 8, "cases"] *= 3
    result = scan(gdf, iterations=5, direction="both", max_population=0.25, **options)
    assert_allclose(
        result.cells["p_adj"], scan(gdf, direction="both", max_population=0.25, **options).cells["p_adj"]
    )
    assert len(result.clusters) > 2
    assert (result.clusters["pvalue"][:-1] <= 0.05).all()
    for number, row in result.clusters.iterrows():
        plain = scan(gdf, grid=result.cells.geometry, direction="both", max_population=0.25, **options)
        assert list(plain.members(1)) == list(result.members(number))
        assert_allclose(
            *(r[["llr", "expected", "n_cells"]].astype(float) for r in (row, plain.clusters.loc[1]))
        )
        gdf = gdf.drop(result.members(number))


def test_a_scan_in_both_directions_recommends_iterating():
    assert "iterations=10" in scan(random_map(5, 40), direction="both").summary()


def test_sequential_and_gumbel_pvalues(monkeypatch):
    flat = random_map(6, hot=1.2)
    whole, early = scan(flat, n_simulations=999), scan(flat, n_simulations=999, pvalue_method="sequential")
    stop = np.flatnonzero(whole.null_distribution >= whole.statistic - 1e-9)[49] + 1
    assert (early.pvalue, early.null_distribution.tolist()) == (
        50 / stop,
        whole.null_distribution[:stop].tolist(),
    )
    assert_same(early, scan(flat, n_simulations=999, pvalue_method="satscan", workers=3))
    hot = scan(random_map(6, hot=5), pvalue_method="gumbel")
    beta = hot.null_distribution.std() * 6**0.5 / np.pi
    assert hot.pvalue == pytest.approx(
        np.exp((hot.null_distribution.mean() - hot.statistic) / beta - 0.5772157), 1e-3
    )
    assert hot.cells["p_adj"].min() == hot.pvalue == hot.clusters.loc[1, "pvalue"]


@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
def test_limits_on_the_relative_risk_bind_the_replicates_too(backend, model):
    check(random_map(7), model=model, direction="both", min_rr=1.8, max_rr=0.4)


def test_a_network_takes_the_shortest_path():
    gdf = points([0, 1, 0, 9, 9], [0, 0, 1, 9, 8], cases=[9, 9, 9, 1, 1], population=[10, 10, 10, 50, 50])
    edges = pd.DataFrame({"from": [0, 1, 0, 3], "to": [1, 2, 2, 4], "length": [None, 1, 5, 1]})
    result = scan(gdf, windows=gc.Network(edges), max_population=1)
    assert result.n_windows == 3 + 2 + 3 + 2 + 2  # no window leaves its component, and 1 has a tie
    best = result.best_windows(3)
    assert best[["center", "radius"]].to_numpy().tolist() in (
        [[1, 1], [0, 2], [2, 2]],
        [[1, 1], [2, 2], [0, 2]],
    )
    with pytest.raises(gc.InputError, match="no edge in rows 3, 4"):
        scan(gdf, windows=gc.Network(edges[:3]))


@pytest.mark.parametrize("crs", [32618, 4326])
def test_cells_snap_to_a_layer_of_lines(crs):
    x, y = (
        np.array([[100, 5], [700, -5], [1005, 300], [1000, 990], [400, 1010], [100, 995]]).T
        + np.c_[[5e5, 47e5]]
    )
    gdf = points(x, y, 32618, cases=[9, 8, 7, 1, 0, 1], population=100).to_crs(crs)
    bend = shapely.LineString(np.array([[0, 0], [1000, 0], [1000, 1000], [0, 1000]]) + np.array([5e5, 47e5]))
    by_lines = scan(gdf, windows=gc.Network(gpd.GeoSeries([bend], crs=32618)))
    along = points([100, 700, 1300, 1990, 2600, 2900], [0] * 6, cases=gdf["cases"], population=100)
    assert list(by_lines.members(1)) == [0, 1, 2]
    assert by_lines.clusters.loc[1, "radius"] == pytest.approx(
        scan(along).clusters.loc[1, "radius"], rel=0.005
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda gdf: scan(gdf, iterations=2).select(), "iterative"),
        (lambda gdf: scan(gdf, method="walr").select(overlap="any"), "never overlap"),
        (lambda gdf: scan(gdf, n_simulations=0).select("gini"), "n_simulations"),
        (lambda gdf: scan(gdf, windows=[[0, 1]]).select(max_radius=1), "no radius"),
        (lambda gdf: scan(gdf, model="bernoulli").border(), "Poisson"),
        (lambda gdf: scan(gdf, direction="low", pvalue_method="gumbel"), "high rates"),
        (lambda gdf: scan(gdf, max_rr=0.5), 'direction="low"'),
        (lambda gdf: scan(gdf, n_simulations=10**12), "10,000,000 at most"),
        (lambda gdf: scan(gdf, grid=gpd.GeoSeries.from_xy([1e6], [0])), "far outside"),
        (lambda gdf: scan(gdf, grid=gdf.geometry, windows=gc.Flexible()), "circles or ellipses"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(gc.InputError, match=message):
        call(random_map(1))
