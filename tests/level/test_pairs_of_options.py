"""The level of every test, under every pair of its options. Faults hide in pairs that nobody has tried."""

import itertools
import warnings

import geopandas as gpd
import numpy as np
import pytest
from maps_for_tests import METHODS, random_map
from scipy import stats

import geoclust as gc

N_MAPS, ALPHA, N_SIMULATIONS = 100, 0.2, 39  # a high level finds a miscalibration with fewer maps
FEWEST, MOST = stats.binom(N_MAPS, ALPHA).ppf([0.00005, 0.99995])  # wide, as there are some 150 rows
MAP = random_map(1, 36, "lattice").assign(baseline=lambda gdf: 0.1 + 0.03 * gdf.geometry.x)
GRAPH = gc.contiguity(MAP)
SCALES = {"population": None, "rescaled": 3, "half given": 0.5, "double given": 2}  # expected / truth


def covering(factors, valid=lambda row: True):
    """Return rows of options, among which every valid pair of values occurs."""
    rows = [dict(zip(factors, row, strict=True)) for row in itertools.product(*factors.values())]
    pairs = [(row, set(itertools.combinations(row.items(), 2))) for row in rows if valid(row)]
    left, chosen = set().union(*(own for _, own in pairs)), []
    while left:
        row, own = max(pairs, key=lambda pair: len(pair[1] & left))
        left -= own
        chosen.append(pytest.param(row, id="-".join(map(str, row.values()))))
    return chosen


def draw(kind, rng):
    """Simulate a map without a cluster, and without geoclust's own null models."""
    people = MAP["population"].to_numpy()
    if kind == "bernoulli":
        return rng.binomial(people, 0.3)
    if kind == "baseline":
        return rng.binomial(people, MAP["baseline"])
    return rng.poisson(
        0.2 * people * (rng.gamma(4, 1 / 4, len(people)) if kind == "negative_binomial" else 1)
    )


def arguments(kind, scale):
    factor = SCALES[scale]
    if kind in ("bernoulli", "baseline"):
        odds = MAP["baseline"] / (1 - MAP["baseline"]) * (factor or 1)
        baseline = {"baseline": odds / (1 + odds)} if kind == "baseline" else {}
        return {"model": "bernoulli", "population": "population", **baseline}
    if factor is None:
        return {"population": "population", "null": kind}
    return {"expected": 0.2 * MAP["population"] * factor, "rescale": scale == "rescaled", "null": kind}


def rejections(function, kind, gdf=MAP, **options):
    """Count the maps with a significant test, and those with a significant cell, among N_MAPS.

    Too many are followed up on ten times as many maps, where the limit is a rate of 0.25 and not 0.37. The
    first maps need that: a plain Tango's test in NumPy rejects 38 of them too, and 285 of the next 1,400.
    """
    rng, counts, n = np.random.default_rng(2), np.zeros(2, int), 0
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The expected counts add up|The counts vary no more")
        while n < N_MAPS or (n < 10 * N_MAPS and (n > N_MAPS or counts.max() > MOST)):
            result = function(gdf, draw(kind, rng), n_simulations=N_SIMULATIONS, rng=n, workers=1, **options)
            counts += (
                result.pvalue <= ALPHA,
                "p_adj" in result.cells and (result.cells["p_adj"] <= ALPHA).any(),
            )
            n += 1
    assert counts.max() <= stats.binom(n, ALPHA).ppf(0.99995)
    return counts * N_MAPS / n


WINDOWS = {
    "circles": {},
    "grid": {"grid": gpd.GeoSeries.from_xy(*np.mgrid[0:10:2.3, 0:10:2.3].reshape(2, -1))},
    "ellipses": {"windows": gc.Ellipses(shapes=[1, 3], angles=2), "max_population": 0.2},
    "flexible": {"windows": gc.Flexible(4)},
    "restricted": {"windows": gc.Flexible(6, 0.3)},
    "network": {"windows": gc.Network(GRAPH)},
    "zones": {"windows": [list(range(start, start + 2 + start % 5)) for start in range(30)]},
}
SCANS = {
    "kind": ["multinomial", "poisson", "negative_binomial", "bernoulli", "baseline"],
    "scale": list(SCALES),
    "direction": ["high", "low", "both"],
    "windows": list(WINDOWS),
    "method": METHODS,
    "pvalue_method": ["standard", "gumbel", "satscan"],
    "limit": [None, 1.2],
}


def is_valid_scan(row):
    return (
        (row["method"] == "kulldorff" or row["windows"] != "restricted")
        and (row["pvalue_method"] != "gumbel" or (row["method"], row["direction"]) == ("kulldorff", "high"))
        and (row["kind"] != "bernoulli" or row["scale"] == "population")
    )


@pytest.mark.parametrize("row", covering(SCANS, is_valid_scan))
def test_scans(row, monkeypatch):
    monkeypatch.setattr("geoclust.scanning.tables.FEWEST_CLUSTERS", 0)  # outlines would take most of the time
    options = {name: row[name] for name in ("direction", "method", "pvalue_method")} | WINDOWS[row["windows"]]
    if row["limit"]:
        options |= {"max_rr": 1 / row["limit"]} if row["direction"] == "low" else {"min_rr": row["limit"]}
    tests, cells = rejections(gc.scan, row["kind"], **arguments(row["kind"], row["scale"]), **options)
    assert cells <= tests <= MOST
    assert tests >= FEWEST or row["kind"] == "negative_binomial"  # a fitted null is conservative


CLASSICAL = {
    "chi_square_test": [{}],
    "potthoff_whittinghill_test": [{}],
    "overdispersion_test": [{"kind": kind} for kind in ("dean", "dean_adjusted", "likelihood_ratio")],
    "moran_test": [{"weights": GRAPH, "values": values} for values in ("smr", "residual")],
    "geary_test": [{"weights": GRAPH, "values": values} for values in ("smr", "residual")],
    "whittemore_test": [{}],
    "tango_test": [{"scale": 2}, {"scale": [0.5, 3]}, {"weights": GRAPH}],
    "stone_test": [{"source": 0}],
    "besag_newell": [{"k": 25, "alpha": 0.2, "around": around} for around in ("cells", "cases")],
    "openshaw_gam": [{"radius": 2, "step": 2, "alpha": 0.2}],
}
RESPOND_TO_THE_LEVEL = ("chi_square_test", "stone_test")


def classical_rows():
    for name, variants in CLASSICAL.items():
        kinds = ["multinomial", "poisson", "negative_binomial"][: 2 if name == "overdispersion_test" else 3]
        scales = list(SCALES)[: 2 if name in RESPOND_TO_THE_LEVEL else 4]
        yield from covering({"name": [name], "kind": kinds, "scale": scales, "variant": range(len(variants))})


@pytest.mark.parametrize("row", list(classical_rows()))
def test_classical_tests(row):
    def function(*data, **run):
        return getattr(gc, row["name"])(*data, **run, **CLASSICAL[row["name"]][row["variant"]])

    counts = rejections(function, row["kind"], **arguments(row["kind"], row["scale"]))
    assert max(counts) <= MOST
    assert max(counts) >= FEWEST or row["kind"] == "negative_binomial"


@pytest.mark.parametrize("name", RESPOND_TO_THE_LEVEL)
@pytest.mark.parametrize("null", ["multinomial", "poisson"])
def test_expected_counts_that_are_right_as_given(name, null):
    options = {"expected": 0.2 * MAP["population"], "rescale": False, "null": null, **CLASSICAL[name][0]}
    assert FEWEST <= rejections(getattr(gc, name), null, **options)[0] <= MOST


def test_stone_on_cases_and_controls():
    options = arguments("bernoulli", "population")
    assert FEWEST <= rejections(gc.stone_test, "bernoulli", source=(3.3, 4.1), **options)[0] <= MOST
