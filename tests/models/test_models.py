"""What must hold of every model: its ratio, its bound, and its ties."""

import numpy as np
import pytest
from brute_force import check
from maps_for_tests import METHODS, assert_same, points, random_map
from scipy.special import expit, logit

import geoclust as gc
from geoclust.models.base import Model

MODELS = {
    "Poisson": {},
    "Bernoulli": {"model": "bernoulli"},
    "Baseline": {"model": "bernoulli", "baseline": "baseline"},
}


def test_every_model_of_counts_is_listed_here():
    assert {model.__name__ for model in Model.__subclasses__()} == set(MODELS)


@pytest.mark.parametrize("direction", ["high", "low", "both"])
@pytest.mark.parametrize("layout", ["points", "lattice", "squares", "line", "repeats"])
@pytest.mark.parametrize("model", MODELS)
def test_against_brute_force(backend, model, layout, direction):
    seed = sum(f"{model} {layout} {direction}".encode())
    rng = np.random.default_rng(seed)
    check(
        random_map(seed, 16 if layout == "squares" else 22, layout),
        direction=direction,
        max_radius=[None, 4.0, 5.0][rng.integers(3)],  # these two fall exactly on the lattices' distances
        max_population=[0.15, 0.5, 1][rng.integers(3)],
        min_cases=[0, 2, 9][rng.integers(3)],
        prior=["area", "uniform", "weight"][rng.integers(3)],
        **MODELS[model],
    )


@pytest.mark.parametrize("subjects", [1e7, 3e8])
@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
def test_ties_count_among_millions(backend, model, subjects):
    six = points(np.arange(6.0) ** 1.1, np.zeros(6), population=subjects, cases=[3, 0, 0, 1, 0, 0])
    options = {"model": model, "max_population": 0.2, "prior": "uniform", "n_simulations": 3999, "rng": 1}
    results = gc.compare_scans(six, "cases", population="population", **options)
    for method in METHODS:  # of the 6⁴ ways to place four cases, 6 × 21 put three or more in one cell
        assert results[method].pvalue == pytest.approx(6 * 21 / 6**4, abs=0.015)


@pytest.mark.parametrize("shift", [-3, 0.4])
def test_the_intercept_of_a_baseline_is_free(shift):
    gdf, options = (
        random_map(1),
        {"population": "population", "model": "bernoulli", "n_simulations": 99, "rng": 1},
    )
    shifted = gc.scan(gdf, "cases", baseline=expit(logit(gdf["baseline"]) + shift), **options)
    assert_same(shifted, gc.scan(gdf, "cases", baseline="baseline", **options))


@pytest.mark.parametrize("direction", ["high", "low"])
def test_the_padding_of_zones_is_never_scored(backend, direction):
    gdf = points(np.arange(40.0), np.zeros(40), population=np.where(np.arange(40) == 16, 40_000, 300))
    gdf["cases"] = np.random.default_rng(0).multinomial(30_000, gdf["population"] / gdf["population"].sum())
    zones = [list(range(33)), list(range(2, 31))]  # the shorter is padded with its middle, the large cell

    def listing(brute):
        return [(np.isin(np.arange(40), zone), number, np.nan, 1, 1) for number, zone in enumerate(zones)]

    check(gdf, windows=zones, listing=listing, direction=direction, prior="uniform")
