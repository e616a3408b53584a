"""The user's own prior on the radius."""

from types import SimpleNamespace

import numpy as np
import pytest
from brute_force import BruteForce
from maps_for_tests import assert_same, random_map
from numpy.testing import assert_allclose
from scipy import special, stats
from scipy.spatial.distance import cdist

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


@pytest.mark.parametrize("method", ["walr", "walrs"])
@pytest.mark.parametrize(
    "law", [stats.uniform(0, 30_000), stats.norm(30_000, 10_000), stats.expon(scale=10_000)]
)
def test_the_clusters_are_circles_that_the_prior_allows(method, law):
    """The largest LLR around Anson is that of a circle of 209 km, which adds nothing to these averages."""
    counties = gc.datasets.north_carolina().set_index("county")
    result = gc.scan(
        counties, "cases", population="population", method=method, radius_prior=law, n_simulations=0
    )
    assert (law.sf(result.clusters["radius"]) > 1e-4).all()
    assert result.cells.loc[result.members(1), "posterior"].min() > 0.5


@pytest.mark.parametrize("tail", ["sf", "ccdf"])  # the second is its name in scipy's newer distributions
def test_a_huge_cluster_outweighs_the_far_tail(tail):
    gdf, rate = random_map(1), 25
    gdf["cases"] = gdf["population"] * np.where(gdf.geometry.x < gdf.geometry.x.median(), 9, 1) // 10
    brute = BruteForce(gdf, max_radius=4, max_population=1)
    radius = (cdist(brute.xy[brute.centre], brute.xy) * brute.holds).max(axis=1)  # its own are rounded
    following = np.where(np.diff(brute.centre, append=-1) == 0, np.roll(radius, -1), 4)
    weights = np.exp(-rate * radius) - np.exp(-rate * following)
    expected = special.logsumexp(brute.llr(brute.cases), b=weights / weights.sum())
    law = stats.expon(scale=1 / rate)
    prior = law if tail == "sf" else SimpleNamespace(cdf=law.cdf, ccdf=law.sf)
    result = gc.scan(gdf, "cases", prior="uniform", radius_prior=prior, **OPTIONS)
    assert result.statistic == pytest.approx(expected, rel=1e-12)
