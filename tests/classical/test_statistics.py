"""The classical toolbox, against reference values, other packages and its definitions."""

import pickle

import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from maps_for_tests import from_table, points, random_map
from numpy.testing import assert_allclose
from scipy import optimize, stats
from scipy.spatial.distance import cdist

import geoclust as gc
from geoclust.classical.clustering import tango_form
from geoclust.simulation import nulls
from geoclust.simulation.engine import MonteCarlo
from geoclust.simulation.gamma import fit_gamma

TESTS = {
    "chi_square_test": {},
    "potthoff_whittinghill_test": {},
    "overdispersion_test": {"kind": "likelihood_ratio"},
    "moran_test": {},
    "geary_test": {"values": "residual"},
    "whittemore_test": {},
    "tango_test": {"scale": 2},
    "one_sided_tango_test": {"scale": 2},
    "stone_test": {"source": 3},
    "besag_newell": {"k": 15},
    "openshaw_gam": {"radius": 2, "alpha": 0.05},
}


def run(name, gdf, **options):
    simulated = {} if name in ("empirical_bayes", "probability_map") else {"rng": 1, "n_simulations": 99}
    return getattr(gc, name)(gdf, "cases", **{"population": "population", **simulated, **options})


@pytest.fixture(scope="module")
def counties():
    return gc.datasets.north_carolina().set_index("county")


@pytest.fixture(scope="module")
def seats(counties):
    """The counties at the study's own centres, in kilometres."""
    return from_table(counties.drop(columns="geometry"), "x_km", "y_km")


@pytest.mark.parametrize(
    ("name", "options", "reference"),
    [
        ("overdispersion_test", {}, 7.227531),
        ("overdispersion_test", {"kind": "dean_adjusted"}, 7.335848),
        ("overdispersion_test", {"kind": "likelihood_ratio"}, 36.421442),
        ("chi_square_test", {}, 225.572297),
        ("potthoff_whittinghill_test", {}, 527848.826267),
        ("moran_test", {"values": "residual"}, 0.216206),
        ("moran_test", {}, 0.210046),
        ("geary_test", {"values": "residual"}, 0.919282),
        ("geary_test", {}, 0.677967),
        ("whittemore_test", {}, 193.946267),
        ("stone_test", {"source": "Anson"}, 4.726392),
    ],
)
def test_reference_statistics(counties, seats, name, options, reference):
    result = run(name, seats if name == "whittemore_test" else counties, **options)
    assert result.statistic == pytest.approx(reference, abs=1e-6)
    if name == "stone_test":
        assert result.details["n_cells"][0] == 1


def test_tango_reference_values(seats):
    result = run("tango_test", seats, scale=100)
    assert result.statistic == pytest.approx(0.008991020435, rel=1e-9)
    assert result.df == pytest.approx(3.992112, abs=1e-6)
    assert result.asymptotic_pvalue == pytest.approx(2.22492e-11, rel=1e-5, abs=0)
    assert result.cells["local_stat"].sum() == pytest.approx(result.statistic)
    result = run(
        "tango_test", from_table(gc.datasets.new_york().drop(columns="geometry"), "x_km", "y_km"), scale=1
    )
    assert_allclose([result.statistic, result.df], [0.002884661, 107.0593], rtol=1e-6)
    assert result.asymptotic_pvalue == pytest.approx(1.3962e-8, rel=1e-4, abs=0)


def test_besag_newell_reference_values(seats):
    best = run("besag_newell", seats, k=20).circles.loc[1]
    assert (best["pvalue"], best["n_cells"]) == (pytest.approx(0.001605653, abs=1e-9), 4)
    overdispersed = run("besag_newell", seats, k=20, null="negative_binomial")
    assert overdispersed.cells["pvalue"].min() == pytest.approx(0.01666, abs=5e-6)


def test_smoothing_and_tail_probabilities(counties):
    smoothed = run("empirical_bayes", counties)
    shape, rate, cells = smoothed.shape, smoothed.rate, smoothed.cells
    o, e = cells["observed"], cells["expected"]
    assert_allclose([shape, rate], [4.6307, 4.3957], atol=5e-5)
    posterior = stats.gamma(o + shape, scale=1 / (e + rate))
    assert_allclose(cells[["eb_rr", "rr_low", "rr_high"]].T, [posterior.mean(), *posterior.interval(0.95)])
    for null, counts in [
        ("poisson", stats.poisson(e)),
        ("negative_binomial", stats.nbinom(shape, rate / (rate + e))),
    ]:
        high, low = (run("probability_map", counties, null=null, direction=d).cells for d in ("high", "low"))
        assert_allclose([high["pvalue"], low["pvalue"]], [counts.sf(o - 1), counts.cdf(o)])
        assert_allclose(np.sort(high["p_adj"])[:2], np.minimum(np.sort(high["pvalue"])[:2] * [100, 99], 1))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["Graph", "W", "row-standardised"])
def test_moran_and_geary_agree_with_esda(counties, kind):
    esda = pytest.importorskip("esda")
    from libpysal import graph, weights

    w = weights.KNN.from_dataframe(counties.to_crs(32119).centroid.to_frame("geometry"), k=3, use_index=True)
    w.transform = "r" if kind == "row-standardised" else "b"
    given, shuffled = graph.Graph.from_W(w) if kind == "Graph" else w, counties.sample(frac=1, random_state=1)
    moran, geary = (run(name, shuffled, weights=given) for name in ("moran_test", "geary_test"))
    smr = moran.cells["smr"][w.id_order].to_numpy()
    theirs = esda.Moran(smr, w, transformation=w.transform, permutations=0, two_tailed=False)
    assert_allclose([moran.statistic, moran.asymptotic_pvalue], [theirs.I, theirs.p_rand])
    theirs = esda.Geary(smr, w, transformation=w.transform, permutations=0)
    assert_allclose([geary.statistic, geary.asymptotic_pvalue], [theirs.C, theirs.p_rand])


def test_weights_are_checked(counties):
    graph = gc.contiguity(counties)
    assert run("moran_test", counties[::-1], weights=graph).statistic == pytest.approx(0.210046, abs=1e-6)
    with pytest.raises(gc.InputError, match="no entry for the label"):
        run("moran_test", counties.reset_index(), weights=graph)
    with pytest.warns(UserWarning, match="labels that the map lacks"):
        part = run("moran_test", counties[:60], weights=graph)
    assert part.statistic == pytest.approx(run("moran_test", counties[:60]).statistic)
    cells = run("tango_test", counties, weights=graph).cells
    excess = ((cells["observed"] - cells["expected"]) / 667).to_numpy()
    assert cells["local_stat"].sum() == pytest.approx(
        excess @ (graph.sparse.toarray() + np.eye(100)) @ excess
    )


def test_tango_in_tiles_and_with_an_estimated_skewness(monkeypatch):
    gdf = random_map(1, 1300)
    gdf.geometry = gpd.points_from_xy(gdf.geometry.x * 30, gdf.geometry.y)
    xy, p = shapely.get_coordinates(gdf.geometry), (gdf["population"] / gdf["population"].sum()).to_numpy()
    excess = gdf["cases"].to_numpy() / gdf["cases"].sum() - p
    for scale in (0.3, 2, 50):
        closeness = np.exp(-cdist(xy, xy) / scale)
        av = closeness @ (np.diag(p) - np.outer(p, p))
        square = av @ av
        df = np.trace(square) ** 3 / (square * av.T).sum() ** 2
        for most, tolerance in ((2000, 1e-8), (0, 0.03)):
            monkeypatch.setattr(tango_form, "MOST_EXACT", most)
            result = run("tango_test", gdf, scale=scale, n_simulations=0)
            assert result.statistic == pytest.approx(excess @ closeness @ excess, rel=1e-10)
            assert result.df == pytest.approx(df, rel=tolerance)


def test_tango_with_several_scales():
    gdf = random_map(2, 40, hot=1.4)
    result = run("tango_test", gdf, scale=[0.1, 1, 5], n_simulations=499)
    alone = [run("tango_test", gdf, scale=scale, n_simulations=499).pvalue for scale in (0.1, 1, 5)]
    assert result.details["pvalue"].tolist() == alone
    assert min(alone) < result.pvalue < 3.5 * min(alone)


def test_likelihood_ratio_against_a_general_optimiser():
    gdf = random_map(3, 40)
    o, given = gdf["cases"], gdf["population"] * 0.05
    e = given * o.sum() / given.sum()  # a level that is off is no overdispersion

    def deviance(x):
        return (
            -2 * stats.nbinom.logpmf(o, np.exp(x[0]), np.exp(x[0]) / (np.exp(x[0]) + e * np.exp(x[1]))).sum()
        )

    best = optimize.minimize(deviance, [1, 0.1], method="Nelder-Mead", tol=1e-10).fun
    result = run(
        "overdispersion_test", gdf, population=None, expected=given, rescale=False, kind="likelihood_ratio"
    )
    assert result.statistic == pytest.approx(-2 * stats.poisson.logpmf(o, e).sum() - best)


def test_external_expected_counts_are_taken_as_given(counties):
    options = {"population": None, "expected": counties["population"] / 1000, "rescale": False}
    result = run("chi_square_test", counties, **options)
    assert (result.df, result.settings["null"]) == (100, "poisson")
    assert result.statistic == pytest.approx(
        ((counties["cases"] - options["expected"]) ** 2 / options["expected"]).sum()
    )
    assert result.null_distribution.mean() == pytest.approx(100, abs=6)
    assert run("stone_test", counties, source="Anson", **options).statistic == pytest.approx(15 / 1.570)


def brute_force_circles(name, xy, cases, people, null, k, centres):
    """Return each circle's members and p-value."""
    expected, total = people * cases.sum() / people.sum(), cases.sum()
    prior = fit_gamma(cases, expected) if null == "negative_binomial" else None
    for distances in cdist(centres, xy).round(9):
        radius = (
            2.5
            if name == "openshaw_gam"
            else min((r for r in distances if cases[distances <= r].sum() >= k), default=-1)
        )
        inside = distances <= radius
        count, e = (cases[inside].sum() if name == "openshaw_gam" else k), expected[inside]
        if count < 2 or not inside.any():
            yield inside, 1.0
        elif prior:
            size = prior[0] * e.sum() ** 2 / (e**2).sum()
            yield inside, stats.nbinom.sf(count - 1, size, size / (size + e.sum() * prior[0] / prior[1]))
        elif null == "multinomial":
            yield inside, stats.binom.sf(count - 1, total, min(e.sum() / total, 1))
        else:
            yield inside, stats.poisson.sf(count - 1, e.sum())


@pytest.mark.parametrize("null", ["poisson", "multinomial", "negative_binomial"])
@pytest.mark.parametrize(("name", "k"), [("besag_newell", 5), ("besag_newell", 95), ("openshaw_gam", None)])
def test_local_tests_against_brute_force(name, k, null):
    gdf = random_map(4, 25, "lattice")
    xy, people = shapely.get_coordinates(gdf.geometry), gdf["population"].to_numpy()
    grid = np.array([(x, y) for x in np.arange(-4, 13, 2) for y in np.arange(-4, 13, 2)])
    options, centres = ({"k": k}, xy) if k else ({"radius": 2.5, "step": 2}, grid)
    result = run(name, gdf, null=null, alpha=0.1, n_simulations=20, **options)
    holds, p = map(
        np.array,
        zip(*brute_force_circles(name, xy, gdf["cases"].to_numpy(), people, null, k, centres), strict=True),
    )
    by_cell = p if k else np.where(holds, p[:, None], 1).min(axis=0)
    assert_allclose(result.cells["pvalue"], by_cell)
    assert_allclose(result.circles["pvalue"], np.sort(p[p <= 0.1]))

    rows = result._region.rows
    draw = nulls.for_counts(
        null, gdf["cases"].to_numpy(float)[rows], result.cells["expected"].to_numpy()[rows]
    )
    replicates = MonteCarlo.of(20, 1, 1, None, False).run(draw, np.array)[:, np.argsort(rows)]
    simulated = np.array(
        [[p for _, p in brute_force_circles(name, xy, c, people, null, k, centres)] for c in replicates]
    )
    assert result.null_distribution.tolist() == (simulated <= 0.1).sum(axis=1).tolist()
    assert_allclose(
        result.cells["p_adj"], (1 + (simulated.min(axis=1) <= by_cell[:, None] * (1 + 1e-9)).sum(axis=1)) / 21
    )
    if not k:
        own_grid = run(
            name, gdf, null=null, alpha=0.1, radius=2.5, grid=gpd.GeoSeries.from_xy(*grid.T), n_simulations=20
        )
        assert own_grid.cells.equals(result.cells)


def test_a_local_test_of_ones_own():
    gdf, options = random_map(5), {"radius": 2, "alpha": 0.05}
    own = run("openshaw_gam", gdf, local_test=lambda o, e, total: stats.poisson.sf(o - 1, e), **options)
    assert_allclose(
        own.cells[["pvalue", "p_adj"]], run("openshaw_gam", gdf, **options).cells[["pvalue", "p_adj"]]
    )
    with pytest.raises(gc.InputError, match="local_test must return"):
        run("besag_newell", gdf, k=5, local_test=lambda o, e, total: o)


def test_circles_on_the_sphere(counties):
    result = run("openshaw_gam", counties, radius="10 mi")
    assert_allclose(result.circles.to_crs(32119).area, np.pi * 16093.44**2, rtol=0.01)
    assert result.circles.geometry[1].contains(counties.geometry["Anson"].centroid)


def test_stone_from_any_geometry_and_with_ties():
    gdf = points([0, 1, -1, 5], [0, 0, 0, 0], cases=[1, 9, 0, 2], population=10)
    assert run("stone_test", gdf, source=0).statistic == pytest.approx(10 / 9)
    assert run("stone_test", gdf, source=shapely.LineString([(1.2, -9), (1.2, 9)])).statistic == 3
    assert run("stone_test", gdf, source=shapely.box(-2, -1, 2, 1)).statistic == pytest.approx(10 / 9)
    river = gpd.GeoSeries([shapely.LineString([(1.2, -9), (1.2, 9)])], crs=4326)
    distances = run("stone_test", gdf.set_crs(4326), source=river.to_crs(3857)).cells["distance"]
    assert_allclose(distances, np.array([1.2, 0.2, 2.2, 3.8]) * 111_195.08, rtol=1e-6)


@pytest.mark.parametrize("name", TESTS)
def test_rows_without_people_and_islands(name):
    gdf = random_map(6, 16, "points")
    empty = pd.concat([gdf, gdf[:1].assign(cases=0, population=0)], ignore_index=True)
    result, plain = run(name, empty, **TESTS[name]), run(name, gdf, **TESTS[name])
    assert (result.statistic, result.df) == (pytest.approx(plain.statistic), pytest.approx(plain.df))
    assert 0 < result.pvalue <= 1


def test_islands_and_degenerate_maps():
    apart = random_map(1, 16, "squares")
    with pytest.raises(gc.InputError, match="No two cells are neighbours"):
        run("moran_test", apart)
    linked = gpd.GeoDataFrame(apart[:4], geometry=shapely.box([0, 1, 2, 9], 0, [1, 2, 3, 10], 1))
    assert "Without neighbours: 1 row" in run("geary_test", linked).summary()
    flat = random_map(1).assign(cases=lambda gdf: gdf["population"] / 10)
    with pytest.raises(gc.InputError, match="same in every cell"):
        run("moran_test", flat)
    with pytest.warns(UserWarning, match="no gamma prior"):
        assert_allclose(run("empirical_bayes", flat).cells["eb_rr"], 1)
    assert run("overdispersion_test", flat, kind="likelihood_ratio").pvalue == 1


@pytest.mark.parametrize("name", TESTS)
def test_a_handful_of_cases_gives_no_nan(name):
    gdf = random_map(1).assign(cases=[2, 1] + [0] * 18)
    options = {"background": 0.002} if name == "one_sided_tango_test" else {"null": "poisson"}
    result = run(name, gdf, **TESTS[name] | options | ({"k": 2} if name == "besag_newell" else {}))
    assert not np.isnan([result.statistic, result.pvalue, *result.null_distribution]).any()


@pytest.mark.parametrize("name", TESTS)
@settings(max_examples=4)
@given(seed=st.integers(0, 1000), layout=st.sampled_from(["points", "lattice", "repeats"]))
def test_order_threads_and_units_change_nothing(name, seed, layout):
    gdf, options = random_map(seed, 25, layout), TESTS[name] | {"n_simulations": 140}
    result = run(name, gdf, workers=1, **options)
    other = gdf.sample(frac=1, random_state=seed).assign(population=lambda gdf: gdf["population"] / 8)
    other = other.set_geometry(other.scale(10, 10, origin=(0, 0)))
    other = run(
        name, other, workers=2, **{k: v * 10 if k in ("scale", "radius") else v for k, v in options.items()}
    )
    assert other.statistic == pytest.approx(result.statistic * (10 if name == "whittemore_test" else 1))
    assert other.pvalue == pytest.approx(result.pvalue)


@pytest.mark.filterwarnings("ignore:The finding does not hold")
@pytest.mark.parametrize("name", [*TESTS, "empirical_bayes", "probability_map"])
def test_summary_plot_and_file(name, tmp_path):
    result = pickle.loads(pickle.dumps(run(name, random_map(7, 30), **TESTS.get(name, {}))))
    assert result.summary().startswith(result._name)
    assert "nan" not in result.summary().replace("significan", "") + repr(result) + result._repr_html_()
    assert result.plot().get_title().startswith(result._name)
    assert len(result.plot("smr").collections[0].get_paths()) == 30
    plt.close("all")
    result.to_file(tmp_path / "out.gpkg")
    assert_allclose(gpd.read_file(tmp_path / "out.gpkg", layer="cells")["smr"], result.cells["smr"])


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("chi_square_test", {"null": "permutation"}, "suits only moran_test"),
        ("overdispersion_test", {"null": "negative_binomial"}, "null must be"),
        ("overdispersion_test", {"kind": "score"}, "kind must be"),
        ("moran_test", {"weights": np.eye(20)}, "Graph or W"),
        ("tango_test", {"scale": 1e12}, "equally close"),
        ("tango_test", {"scale": "3 km"}, "no CRS"),
        ("stone_test", {"source": "plant"}, "index lacks"),
        ("stone_test", {"source": shapely.Point(1e6, 0)}, "far outside"),
        ("besag_newell", {"k": 10**6}, "Lower it"),
        ("openshaw_gam", {"radius": 2, "step": 1e-6}, "Raise step"),
        ("one_sided_tango_test", {"background": 50}, "not for each 1,000"),
        ("one_sided_tango_test", {"direction": "both"}, "direction"),
    ],
)
def test_bad_arguments(name, options, message):
    with pytest.raises(gc.InputError, match=message):
        run(name, random_map(1), **options)


def test_expected_counts():
    wide = pd.DataFrame(
        {"young": [900, 100, 0], "old": [100, 400, 0], "c1": [1, 0, 0], "c2": [3, 7, 0]}, index=list("bac")
    )
    internal = gc.expected_counts(wide, ["c1", "c2"], population=["young", "old"])
    assert internal.to_dict() == pytest.approx({"b": 2.9, "a": 8.1, "c": 0})
    for rates in ([0.01, 0.1], {"old": 0.1, "young": 0.01}):
        assert_allclose(gc.expected_counts(wide, population=["young", "old"], rates=rates), [19, 41, 0])
    long = pd.DataFrame(
        {
            "area": list("baba"),
            "age": ["y", "y", "o", "o"],
            "sex": "f",
            "n": [900, 100, 100, 400],
            "c": [1, 0, 3, 7],
        }
    )
    assert_allclose(gc.expected_counts(long, "c", population="n", strata="age"), [0.9, 0.1, 2, 8])
    assert gc.expected_counts(long, "c", population="n", strata=["age", "sex"], by="area").equals(
        internal[:2]
    )
    assert_allclose(
        gc.expected_counts(long, population="n", strata="age", rates={"y": 0.01, "o": 0.1}, by="area"),
        [19, 41],
    )
    with pytest.raises(gc.InputError, match=r"no entry for \['o'\]"):
        gc.expected_counts(long, population="n", strata="age", rates={"y": 0.01})
    with pytest.raises(gc.InputError, match="a column of cases for each"):
        gc.expected_counts(wide, "c1", population=["young", "old"])
    suppressed = long.assign(c=[1, "<5", 3, 7])
    with pytest.raises(gc.InputError, match="missing"):
        gc.expected_counts(suppressed, "c", population="n", strata="age")
    assert_allclose(
        gc.expected_counts(suppressed, "c", population="n", strata="age", by="area", missing="drop"),
        [3, np.nan],
    )
