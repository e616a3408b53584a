"""Without a cluster, a test at level alpha rejects a share alpha of the time."""

import numpy as np
import pytest
from maps_for_tests import METHODS, random_map
from scipy import stats

import geoclust as gc

N_MAPS, ALPHA = 300, 0.2  # a high level finds a miscalibration with fewer maps


def draw(kind, gdf, rng):
    """Simulate a map's cases without geoclust's own null models."""
    people = gdf["population"].to_numpy()
    if kind in ("multinomial", "few"):
        return rng.multinomial(3 if kind == "few" else 150, people / people.sum())
    if kind == "bernoulli":
        return rng.multivariate_hypergeometric(people, people.sum() // 3)
    if kind == "baseline":
        return rng.binomial(people, gdf["baseline"])
    risks = rng.gamma(4, 1 / 4, len(people)) if kind == "negative_binomial" else 1
    return rng.poisson(0.3 * people * risks)


def rejections(kind, n_cells=30, **options):
    gdf, rng = random_map(1, n_cells), np.random.default_rng(2)
    gdf["baseline"] = 0.1 + 0.04 * gdf.geometry.x  # a trend, which is no cluster
    counts = dict.fromkeys([*METHODS, "all"], 0)
    any_cell = dict.fromkeys(METHODS, 0)
    for seed in range(N_MAPS):
        results = gc.compare_scans(
            gdf,
            draw(kind, gdf, rng),
            population="population",
            n_simulations=99,
            rng=seed,
            workers=1,
            **options,
        )
        counts["all"] += results.pvalue <= ALPHA
        for method, result in results.items():
            counts[method] += result.pvalue <= ALPHA
            any_cell[method] += (result.cells["p_adj"] <= ALPHA).any()
    assert all(any_cell[method] <= counts[method] for method in METHODS)
    return counts


@pytest.fixture(autouse=True)
def no_clusters(monkeypatch):
    """Outlining fifty clusters a map would take most of the time, and bears on no p-value here."""
    monkeypatch.setattr("geoclust.scanning.tables.FEWEST_CLUSTERS", 0)


FEWEST, MOST = stats.binom(N_MAPS, ALPHA).interval(0.999)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("multinomial", {}),
        ("poisson", {"null": "poisson", "direction": "low"}),
        ("bernoulli", {"model": "bernoulli", "direction": "both"}),
        ("baseline", {"model": "bernoulli", "baseline": "baseline"}),
        ("negative_binomial", {"null": "negative_binomial", "n_cells": 60}),
    ],
)
def test_nominal_level(kind, options):
    counts = rejections(kind, **options)
    assert all(FEWEST <= count <= MOST for count in counts.values()), counts


def test_ties_among_few_cases_only_lower_the_level():
    counts = rejections("few")
    assert all(0 < count <= MOST for count in counts.values()), counts
