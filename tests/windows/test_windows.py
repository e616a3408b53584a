"""Ellipses, flexible windows, zones, and streaming."""

import itertools

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely
from brute_force import BruteForce, check
from hypothesis import given, settings
from hypothesis import strategies as st
from maps_for_tests import METHODS, assert_same, points, random_map
from numpy.testing import assert_allclose
from scipy import stats
from scipy.sparse.csgraph import connected_components

import geoclust as gc
from geoclust import _memory as memory
from geoclust.windows import blocks

MODELS = [{}, {"model": "bernoulli"}, {"model": "bernoulli", "baseline": "baseline"}]
FAMILIES = {
    "ellipses": gc.Ellipses(shapes=[1, 3]),
    "flexible": gc.Flexible(5),
    "restricted": gc.Flexible(8, alpha=0.3),
    "zones": [[i, (i + 1) % 20, (i * 7) % 20] for i in range(20)],
}


def scan(gdf, **options):
    return gc.scan(gdf, "cases", **{"population": "population", "n_simulations": 99, "rng": 1, **options})


@pytest.mark.parametrize(
    ("windows", "max_population", "llrs"),
    [
        (gc.Flexible(10), 0.5, [20.648492, 15.147438]),
        (gc.Flexible(15, alpha=0.2), 0.5, [15.968129]),
        (gc.Ellipses(), 0.2, [18.935379]),
        (gc.Ellipses(penalty=0), 0.2, [23.145597]),
    ],
)
def test_smerc_reference_values(backend, windows, max_population, llrs):
    counties = gc.datasets.north_carolina().set_index("county").to_crs(26718)
    seats = gpd.GeoSeries.from_xy(counties["x_km"] * 1000, counties["y_km"] * 1000, crs=counties.crs)
    result = scan(counties, centers=seats, windows=windows, max_population=max_population)
    assert_allclose(result.clusters["llr"][: len(llrs)], llrs, atol=1e-6, rtol=0)
    if len(llrs) == 2:
        assert (
            " ".join(sorted(result.members(1)))
            == "Anson Bladen Columbus Hoke Montgomery Moore Robeson Scotland"
        )


def ellipses(brute, shapes, penalty, max_radius, max_population, weights):
    for centre, xy in enumerate(brute.xy):
        found = []
        for ratio, n in shapes.items():
            for angle in np.arange(n) * np.pi / n:
                east, north = (brute.xy - xy).T
                along, across = (
                    east * np.sin(angle) + north * np.cos(angle),
                    east * np.cos(angle) - north * np.sin(angle),
                )
                radii = np.hypot(along / ratio, across).round(9)
                for radius in np.unique(radii[radii <= max_radius]):
                    inside = radii <= radius
                    if brute.people[inside].sum() <= max_population * brute.people.sum() and not inside.all():
                        found.append((inside, radius, (4 * ratio / (ratio + 1) ** 2) ** penalty))
        yield from (
            (inside, centre, radius, weights[centre] / len(found), scale) for inside, radius, scale in found
        )


@pytest.mark.parametrize(
    ("seed", "layout", "direction"), [(0, "points", "high"), (1, "lattice", "both"), (2, "repeats", "low")]
)
def test_ellipses_against_brute_force(backend, seed, layout, direction):
    gdf = random_map(seed, 14, layout)

    def listing(brute):
        return ellipses(
            brute, {1: 1, 2.5: 4}, 0.7, 3, 0.4, brute.total(gdf["weight"]) if seed else np.ones(14)
        )

    windows, prior = gc.Ellipses(0.7, [1, 2.5], [1, 4]), "weight" if seed else "uniform"
    check(
        gdf,
        listing=listing,
        windows=windows,
        max_radius=3,
        max_population=0.4,
        direction=direction,
        prior=prior,
        **MODELS[seed],
    )


def connected_sets(brute, links, k, max_population=0.5, allowed=None):
    for centre, xy in enumerate(brute.xy):
        distances, found = np.hypot(*(brute.xy - xy).T), []
        others = np.argsort(distances)[1:k]
        for chosen in itertools.chain.from_iterable(itertools.combinations(others, n) for n in range(k)):
            inside = np.isin(np.arange(len(links)), [centre, *chosen])
            fits = brute.people[inside].sum() <= max_population * brute.people.sum()
            if (
                fits
                and (allowed is None or allowed[inside].all())
                and connected_components(links[inside][:, inside])[0] == 1
            ):
                found.append(inside)
        yield from ((inside, centre, distances[inside].max(), 1 / len(found), 1) for inside in found)


def random_graph(seed, n=12):
    from libpysal.weights import full2W

    links = np.triu(np.random.default_rng(seed).random((n, n)) < 0.4, 1)
    links[:, -1] = False  # an island
    links = (links | links.T) * 1.0
    return links, full2W(links, silence_warnings=True)


def in_cell_order(brute, links):
    rows = np.argsort(brute.cell)
    return links[rows][:, rows]


@pytest.mark.parametrize(("seed", "direction"), enumerate(["high", "both", "low"]))
def test_flexible_windows_against_enumeration(backend, seed, direction):
    links, w = random_graph(seed)
    check(
        random_map(seed, 12),
        listing=lambda brute: connected_sets(brute, in_cell_order(brute, links), 6, 0.3),
        windows=gc.Flexible(6, weights=w),
        max_population=0.3,
        direction=direction,
        **MODELS[seed],
    )


@pytest.mark.parametrize("direction", ["high", "both"])
def test_restricted_windows_are_decided_anew_in_each_replicate(direction):
    from brute_force import replicates

    gdf, (links, w) = random_map(3, 12, hot=2), random_graph(3)
    result = scan(gdf, windows=gc.Flexible(5, alpha=0.3, weights=w), direction=direction, n_simulations=12)
    brute = BruteForce(
        gdf, direction=direction, listing=lambda brute: connected_sets(brute, in_cell_order(brute, links), 5)
    )

    def statistic(cases):
        counts = stats.poisson(brute.people * cases.sum() / brute.people.sum())
        mid_p = counts.sf(cases) + counts.pmf(cases) / 2
        sides = [mid_p < 0.3] + [1 - mid_p < 0.3] * (direction == "both")
        return brute.llr(cases)[np.any([~brute.holds[:, ~side].any(axis=1) for side in sides], axis=0)].max(
            initial=0
        )

    assert result.statistic == pytest.approx(statistic(brute.cases))
    assert_allclose(result.null_distribution, [statistic(cases) for cases in replicates(result, brute)])
    assert result.cells[["posterior", "post_rr"]].isna().all(axis=None)
    flat = scan(gdf.assign(cases=gdf["population"]), windows=gc.Flexible(5, alpha=0.1))
    assert (flat.statistic, flat.pvalue, flat.n_windows, len(flat.clusters)) == (0, 1, 0, 0)


@pytest.mark.parametrize("seed", range(3))
def test_zones_against_brute_force(backend, seed):
    gdf, rng = random_map(seed, 15, "repeats"), np.random.default_rng(seed)
    zones, weights = [rng.choice(14, rng.integers(1, 9)) for _ in range(25)], rng.integers(0, 4, 25)

    def listing(brute):
        return [
            (np.isin(range(12), brute.cell[zone]), n, np.nan, weights[n], 1) for n, zone in enumerate(zones)
        ]

    check(
        gdf,
        listing=listing,
        windows=gc.Zones(zones, weights),
        direction="both",
        max_population=0.01,
        **MODELS[seed],
    )


def test_round_ellipses_and_listed_circles_give_the_circular_scan():
    gdf = random_map(4, 25, "lattice")
    brute, circular = BruteForce(gdf), scan(gdf, prior="uniform")
    assert_same(circular, scan(gdf, windows=gc.Ellipses(shapes=[1])))
    listed = scan(gdf, windows=[gdf.index[holds[brute.cell]] for holds in brute.holds])
    assert listed.statistic == pytest.approx(circular.statistic)
    assert_allclose(listed.null_distribution, circular.null_distribution)


@pytest.mark.parametrize("max_radius", [None, "60 km"])
def test_ellipses_on_the_sphere(max_radius):
    rng = np.random.default_rng(1)
    lon, lat = (rng.uniform(172, 188, 300) + 180) % 360 - 180, rng.uniform(56, 64, 300)
    gdf = points(lon, lat, crs=4326, population=np.full(300, 1000))
    bearing, _, distance = pyproj.Geod(a=6_371_008.8, f=0).inv(
        *np.broadcast_arrays(lon[:, None], lat[:, None], lon, lat)
    )
    radii = {
        a: distance * np.hypot(np.cos(np.radians(bearing - a)) / 4, np.sin(np.radians(bearing - a)))
        for a in (0, 45, 90, 135)
    }
    planted = radii[45][7] <= 55_000
    gdf["cases"] = np.where(planted, 60, 10)
    result = scan(gdf, windows=gc.Ellipses(0, [4], 4), max_radius=max_radius, max_population=0.1)
    assert result.n_windows == sum(
        np.minimum((r <= (60_000 if max_radius else np.inf)).sum(axis=1), 30).sum() for r in radii.values()
    )
    first = result.clusters.loc[1]
    assert list(result.members(1)) == list(np.flatnonzero(planted))
    assert first["semi_minor"] == pytest.approx(radii[first["angle"]][first["center"]][planted].max())
    assert (first["angle"], first["semi_major"]) == (45, 4 * first["semi_minor"])


@pytest.mark.parametrize("name", FAMILIES)
@settings(max_examples=6)
@given(
    seed=st.integers(0, 1000),
    layout=st.sampled_from(["points", "lattice", "repeats"]),
    method=st.sampled_from(METHODS),
)
def test_order_threads_and_units_change_nothing(name, seed, layout, method):
    gdf, options = random_map(seed, 20, layout), {"windows": FAMILIES[name], "direction": "both"}
    options |= {} if name == "restricted" else {"method": method}
    other = gdf.sample(frac=1, random_state=seed)
    other = other.set_geometry(other.scale(7, 7, origin=(0, 0)))
    assert_same(scan(gdf, workers=1, **options), scan(other, workers=3, **options), gdf.index, rtol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("name", FAMILIES)
def test_nominal_level(name, monkeypatch):
    monkeypatch.setattr("geoclust.scanning.tables.FEWEST_CLUSTERS", 0)
    gdf, rng, n = random_map(1), np.random.default_rng(1), 150
    shares = gdf["population"] / gdf["population"].sum()
    p = [
        scan(
            gdf.assign(cases=rng.multinomial(200, shares)), windows=FAMILIES[name], rng=seed, workers=1
        ).pvalue
        for seed in range(n)
    ]
    assert stats.binomtest(int(np.sum(np.array(p) <= 0.2)), n, 0.2).pvalue > 0.001


@pytest.mark.filterwarnings("ignore:The chains have not converged")
@pytest.mark.parametrize("name", ["ellipses", "flexible", "zones"])
def test_the_cluster_model_and_power_take_every_family(name):
    x, y = np.divmod(np.arange(20), 5)
    gdf = points(x, y, population=np.full(20, 100)).assign(
        cases=lambda gdf: np.where(gdf.index.isin([1, 2, 7]), 90, 20)
    )
    windows = (
        gc.Ellipses() if name == "ellipses" else gc.Flexible(6) if name == "flexible" else FAMILIES[name]
    )
    fit = gc.cluster_model(gdf, "cases", population="population", windows=windows, n_draws=300, rng=1)
    # Two low clusters can stand in for the high one on so small a map, and only the risks are the same.
    risks = fit.cells["post_rr"]
    assert risks[[1, 2, 7]].min() > 3 * risks.drop([1, 2, 7]).max()  # the truth is 4.5 times
    planted = {"labels": [1, 2, 7], "relative_risk": 5}
    table = gc.power_study(
        gdf, planted, population="population", n_cases=500, windows=windows, n_datasets=10, rng=1
    )
    assert (table[["power", "sensitivity"]] > 0.9).all(axis=None)


@pytest.mark.parametrize(
    "options",
    [{}, {"max_radius": 2.0, "prior": "uniform"}, {"windows": gc.Ellipses(shapes=[2], angles=2)}, MODELS[2]],
)
def test_streaming_changes_nothing(monkeypatch, options):
    gdf = random_map(5, 90, "lattice")
    kept = gc.compare_scans(gdf, "cases", population="population", n_simulations=50, rng=1, **options)
    monkeypatch.setattr(memory, "_MOST_KEPT", 0)
    monkeypatch.setattr(blocks, "_SLAB", 500)
    monkeypatch.setattr("geoclust.windows.rounded.BLOCK_SIZE", 50)
    streamed = gc.compare_scans(gdf, "cases", population="population", n_simulations=50, rng=1, **options)
    assert streamed["lass"]._study.family.build(1).streamed
    for method in METHODS:
        assert_same(kept[method], streamed[method])
    assert_allclose(*(r["walr"].best_windows(9)[["llr", "posterior"]] for r in (kept, streamed)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda gdf: scan(gdf, windows=[[1, 2], [3, 99]]), "Zone 1 names 99"),
        (lambda gdf: scan(gdf, windows={"north": []}), "Zone 'north' is empty"),
        (lambda gdf: scan(gdf, windows=[1, 2]), "list of index labels"),
        (lambda gdf: scan(gdf, windows="ellipses"), "windows must be"),
        (lambda gdf: scan(gdf, windows=[]), "no zones"),
        (lambda gdf: scan(gdf, windows=[[1]], prior="area"), "Zones.zones, weights"),
        (lambda gdf: scan(gdf.set_axis([1] * 20), windows=[[1]]), "unique index"),
        (lambda gdf: gc.Zones([[1], [2]], [1, -1]), "none negative"),
        (lambda gdf: gc.Ellipses(shapes=[0.5]), "shapes"),
        (lambda gdf: gc.Ellipses(angles=[1, 2]), "each of the 6 shapes"),
        (lambda gdf: gc.Ellipses(-1), "penalty"),
        (lambda gdf: gc.Flexible(100), "explode"),
        (lambda gdf: scan(random_map(1, 2000), windows=gc.Flexible(30)), "too many connected sets"),
        (lambda gdf: scan(gdf, windows=FAMILIES["restricted"], method="walr"), "no fixed prior"),
        (
            lambda gdf: gc.cluster_model(
                gdf, "cases", population="population", windows=FAMILIES["restricted"]
            ),
            "no fixed prior",
        ),
    ],
)
def test_bad_windows(call, message):
    with pytest.raises(gc.InputError, match=message):
        call(random_map(1))


@pytest.mark.parametrize("name", FAMILIES)
def test_reports_and_files(name, tmp_path):
    result = scan(random_map(1), windows=FAMILIES[name])
    assert "nan" not in result.summary().replace("significan", "")
    assert result.best_windows(3, per_center=True)["llr"][1] == pytest.approx(result.statistic)
    result.to_file(tmp_path / "out.gpkg")
    assert shapely.area(gpd.read_file(tmp_path / "out.gpkg", layer="clusters").geometry[0]) > 0
