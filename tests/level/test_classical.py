"""Rejection rates of the classical tests."""

import numpy as np
import pytest
from maps_for_tests import points, random_map
from scipy import stats

import geoclust as gc

N_MAPS, ALPHA = 150, 0.2
FEWEST, MOST = stats.binom(N_MAPS, ALPHA).interval(0.9995)
TESTS = {
    "chi_square_test": {},
    "potthoff_whittinghill_test": {},
    "overdispersion_test": {},
    "moran_test": {},
    "geary_test": {},
    "whittemore_test": {},
    "tango_test": {"scale": [0.5, 3]},
    "stone_test": {"source": 0},
    "besag_newell": {"k": 12, "alpha": 0.2},
    "openshaw_gam": {"radius": 1.5, "step": 1.5, "alpha": 0.2},
}


def rejections(name, truth, null, n_maps=N_MAPS):
    gdf, rng = random_map(1, 50), np.random.default_rng(2)
    if null == "permutation":
        gdf["population"] = 60
    options = TESTS[name] | ({"weights": gc.contiguity(gdf)} if name in ("moran_test", "geary_test") else {})
    count = any_cell = 0
    for seed in range(n_maps):
        risks = rng.gamma(3, 1 / 3, 50) if truth == "negative_binomial" else 1
        cases = rng.poisson(0.15 * gdf["population"] * risks)
        result = getattr(gc, name)(
            gdf, cases, population="population", null=null, n_simulations=49, rng=seed, **options
        )
        count += result.pvalue <= ALPHA
        any_cell += "p_adj" in result.cells and (result.cells["p_adj"] <= ALPHA).any()
    return count, any_cell


@pytest.mark.parametrize(
    ("name", "null"),
    [(name, null) for name in TESTS for null in ("multinomial", "poisson")]
    + [("moran_test", "permutation"), ("geary_test", "permutation")],
)
def test_nominal_level(name, null):
    count, any_cell = rejections(name, "poisson", null)
    assert FEWEST <= count <= MOST
    assert any_cell <= MOST


@pytest.mark.parametrize(
    "name", ["chi_square_test", "potthoff_whittinghill_test", "tango_test", "besag_newell"]
)
def test_the_negative_binomial_null_restores_the_level(name):
    n_maps = 60
    most = stats.binom(n_maps, ALPHA).ppf(0.999)
    assert max(rejections(name, "negative_binomial", "multinomial", n_maps)) > most
    assert max(rejections(name, "negative_binomial", "negative_binomial", n_maps)) <= most


@pytest.mark.filterwarnings("ignore:The finding does not hold")  # as some of so many findings are marginal
@pytest.mark.parametrize(
    ("delta", "reference"),
    [(0, [0.05, 0.05, 0.01]), (1, [0.91, 0.08, 0.03]), (-0.5, [0.30, 0.30, 0.24]), (-1, [1, 1, 1])],
)
def test_lin_and_zhangs_table(delta, reference):
    rng, i, n, rejected = np.random.default_rng(1), np.arange(1, 101), 150, []
    gdf = points(i, 0 * i, population=rng.gamma(1e4, 10, 100).round())
    risk = 1 + delta * np.maximum(1 - np.abs(i - 50) / 6, 0)
    for seed in range(n):
        cases, options = (
            rng.poisson(1e-4 * gdf["population"] * risk),
            {"population": "population", "scale": 1},
        )
        one_sided = gc.one_sided_tango_test(
            gdf, cases, background=1e-4, n_simulations=127, rng=seed, **options
        )
        tango = gc.tango_test(gdf, cases, n_simulations=0, **options)
        rejected.append(np.array([tango.asymptotic_pvalue, one_sided.pvalues[0], one_sided.pvalue]) <= 0.05)
    p = np.clip(reference, 0.005, 0.995)  # the table is rounded
    assert (np.abs(np.mean(rejected, axis=0) - p) < 3 * np.sqrt(p * (1 - p) / n) + 0.005).all()
