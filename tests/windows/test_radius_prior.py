"""The user's own prior on the radius."""

import numpy as np
import pytest
from brute_force import BruteForce
from maps_for_tests import assert_same, random_map
from numpy.testing import assert_allclose
from scipy import stats

import geoclust as gc

OPTIONS = {
    "population": "population",
    "method": "walr",
    "max_radius": 4,
    "max_population": 1,
    "n_simulations": 9,
    "rng": 1,
}


@pytest.mark.parametrize("prior", ["uniform", "weight"])
def test_a_circle_weighs_as_much_as_the_radii_that_give_it(prior):
    gdf, law = random_map(1), stats.gamma(2)
    brute = BruteForce(gdf, max_radius=4, max_population=1)
    following = np.where(np.diff(brute.centre, append=-1) == 0, np.roll(brute.radius, -1), 4)
    weights = (law.cdf(following) - law.cdf(brute.radius)) * (
        brute.total(gdf["weight"])[brute.centre] if prior == "weight" else 1
    )
    result = gc.scan(gdf, "cases", prior=prior, radius_prior=law, **OPTIONS)
    assert_allclose(result.cells["prior"], (weights / weights.sum() @ brute.holds)[brute.cell])
    assert result.statistic == pytest.approx(np.log(weights / weights.sum() @ np.exp(brute.llr(brute.cases))))


@pytest.mark.filterwarnings("ignore:The chains have not converged")
def test_the_cluster_model_has_the_same_prior():
    gdf, options = random_map(2), {"population": "population", "max_radius": 4, "rng": 1}
    options["radius_prior"] = stats.expon(scale=1)
    one = gc.cluster_model(gdf, "cases", k_max=1, k_prior=[1, 1], n_draws=20, chains=1, **options)
    scan = gc.scan(gdf, "cases", n_simulations=0, **options)
    assert_allclose(one.cells["prior"], scan.cells["prior"] / 2)


def test_the_uniform_prior_is_the_default():
    gdf = random_map(2)
    assert_same(
        gc.scan(gdf, "cases", radius_prior=lambda r: r / 4, **OPTIONS), gc.scan(gdf, "cases", **OPTIONS)
    )


@pytest.mark.parametrize("scale", [1e-3, 1e4])
def test_a_prior_in_the_wrong_unit_is_refused(scale):
    with pytest.raises(gc.InputError, match="Check its unit"):
        gc.scan(random_map(2), "cases", radius_prior=stats.expon(scale=scale), **OPTIONS)
