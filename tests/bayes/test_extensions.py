"""The extensions that the 2003 paper sketches, against importance sampling and planted truth."""

import numpy as np
import pytest
from brute_force import BruteForce
from maps_for_tests import points
from numpy.testing import assert_allclose

import geoclust as gc

N = 800_000


@pytest.fixture(scope="module")
def tiny():
    x, y = [0, 1, 2.2, 0.3, 1.4, 2.5], [0, 0.2, 0, 1.1, 1.3, 1.0]
    columns = {"cases": [14, 6, 4, 11, 3, 2], "population": [60, 70, 50, 80, 60, 70]}
    return points(x, y, **columns, x1=[3.0, 0, 2, 4, 5, 1])


def fit(gdf, **options):
    return gc.cluster_model(gdf, "cases", **{"population": "population", "rng": 1, **options})


def windows_of(gdf):
    brute = BruteForce(gdf)
    return brute.holds[:, brute.cell], brute.weights


def posterior_mass(gdf, log_risk):
    """With a flat prior the intercept integrates out, and leaves the multinomial likelihood."""
    people, cases = gdf["population"].to_numpy(), gdf["cases"].to_numpy()
    mass = np.exp(log_risk @ cases - cases.sum() * np.log(np.exp(log_risk) @ people / people.sum()))
    mass /= mass.sum()
    assert 1 / (mass**2).sum() > 5000
    return mass


@pytest.mark.slow
def test_effects_that_differ_inside_clusters_match_importance_sampling(tiny):
    (holds, weights), rng = windows_of(tiny), np.random.default_rng(1)
    x = tiny["x1"].to_numpy() - np.average(tiny["x1"], weights=tiny["population"])
    standardised = x / np.sqrt(np.average(x**2, weights=tiny["population"]))
    k, beta, gamma = rng.choice(3, N, p=[0.4, 0.4, 0.2]), rng.uniform(-0.8, 1, N), np.zeros((N, 6))
    for present in (k > 0, k > 1):
        effect = rng.normal(0, 0.355**0.5, (N, 1)) + rng.normal(0, 0.3**0.5, (N, 1)) * standardised
        gamma += holds[rng.choice(len(holds), N, p=weights)] * effect * present[:, None]
    mass = posterior_mass(tiny, gamma + beta[:, None] * x)

    options = {"interactions": True, "interaction_variance": 0.3, "heterogeneity": False}
    result = fit(tiny, covariates="x1", k_max=2, n_draws=5000, **options)
    assert_allclose(result.k_posterior, np.bincount(k, mass), atol=0.02)
    assert result.effects.loc["x1", "mean"] == pytest.approx(mass @ beta, abs=0.01)
    assert_allclose(result.cells["prob_high"], mass @ (gamma > 0), atol=0.02)
    assert_allclose(result.cells["cluster_rr"], mass @ np.exp(gamma), rtol=0.04)


@pytest.mark.slow
def test_a_hyperprior_and_sources_among_the_k_match_importance_sampling(tiny):
    """The first source needs both of its cells, and each source is uncertain."""
    (holds, weights), rng = windows_of(tiny), np.random.default_rng(1)
    k, variance = rng.choice(3, N, p=[0.4, 0.4, 0.2]), 1 / rng.gamma(3, 1 / 0.4, N)
    claims = rng.random((N, 2)) < [0.4, 0.6]
    while len(again := np.flatnonzero(claims.sum(axis=1) > k)):
        claims[again] = rng.random((len(again), 2)) < [0.4, 0.6]
    free, gamma = k - claims.sum(axis=1), np.zeros((N, 6))
    for present, allowed in [
        (claims[:, 0], holds[:, 0] * holds[:, 1]),
        (claims[:, 1], holds[:, 5]),
        (free > 0, 1),
        (free > 1, 1),
    ]:
        windows = rng.choice(len(holds), N, p=weights * allowed / (weights * allowed).sum())
        gamma += holds[windows] * (present * rng.normal(0, np.sqrt(variance)))[:, None]
    mass = posterior_mass(tiny, gamma)

    sources = {"sources": [[0, 1], 5], "source_overlap": "all", "source_probability": [0.4, 0.6]}
    options = {"sources_in_k": True, "risk_precision_prior": (3, 0.4), "heterogeneity": False}
    result = fit(tiny, k_max=2, n_draws=4000, **sources, **options)
    assert_allclose(result.k_posterior, np.bincount(k, mass), atol=0.02)
    assert_allclose(result.sources["prior"], claims.mean(axis=0), atol=0.003)
    assert_allclose(result.sources["posterior"], mass @ claims, atol=0.02)
    assert_allclose(result.cells["prior"], (gamma != 0).mean(axis=0), atol=0.003)
    assert_allclose(result.cells["prob_high"], mass @ (gamma > 0), atol=0.02)
    assert np.log(result.samples["risk_variance"]).mean() == pytest.approx(mass @ np.log(variance), abs=0.03)


def test_a_source_can_take_over_the_only_cluster(tiny):
    """With k fixed at 1 nothing is added or dropped, so a cluster must change its pool."""
    holds, weights = windows_of(tiny)
    theta = np.linspace(-3, 3, 200)
    log_risk = holds[:, None, :] * theta[:, None]
    means = np.exp(log_risk) @ tiny["population"].to_numpy() / tiny["population"].sum()
    evidence = np.exp(log_risk @ tiny["cases"].to_numpy() - 40 * np.log(means) - theta**2 / 0.71).sum(axis=1)
    odds = np.average(evidence, weights=weights * holds[:, 1]) / np.average(evidence, weights=weights)
    options = {"source_probability": 0.5, "sources_in_k": True, "heterogeneity": False}
    result = fit(tiny, k_max=1, k_prior=[0, 1], sources=[1], n_draws=4000, **options)
    assert result.sources.loc[1, "posterior"] == pytest.approx(odds / (1 + odds), abs=0.03)


@pytest.mark.filterwarnings("ignore:The chains have not converged")
@pytest.mark.slow
def test_a_planted_interaction_is_recovered():
    rng = np.random.default_rng(3)
    x, y = np.divmod(np.arange(100), 10)
    gdf = points(x, y, population=np.full(100, 1000), poverty=rng.normal(20, 5, 100))
    inside = np.hypot(x - 3, y - 4) <= 2.3
    gdf["cases"] = rng.poisson(60 * np.exp(0.7 * inside + (0.02 + 0.05 * inside) * (gdf["poverty"] - 20)))
    result = fit(gdf, covariates="poverty", interactions=True, max_radius=3, n_draws=400, chains=2)
    assert list(result.members(1)) == list(gdf.index[inside])
    for row, truth in [(result.effects.loc["poverty"], 0.02), (result.interactions.loc[1, "poverty"], 0.05)]:
        assert abs(row["mean"] - truth) < 3 * row["sd"] < 0.03
    assert "Inside the clusters" in result.summary()


@pytest.mark.filterwarnings("ignore:The chains have not converged")
@pytest.mark.parametrize("interactions", [False, True])
def test_the_numpy_path_gives_the_same_chain(tiny, interactions, monkeypatch):
    options = {"covariates": "x1", "interactions": interactions, "risk_precision_prior": (3, 0.71)}
    options |= {"sources": [[0, 3]], "sources_in_k": True, "n_draws": 10, "chains": 1}
    compiled = fit(tiny, **options)
    assert compiled.k_prior[0] == 0  # a certain source is one cluster
    monkeypatch.setenv("GEOCLUST_BACKEND", "numpy")
    assert_allclose(fit(tiny, **options).samples, compiled.samples, atol=1e-7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"interactions": True}, "needs covariates"),
        ({"risk_precision_prior": (0.01, 0.01)}, "1 or more"),
        ({"risk_precision_prior": (3, 1), "risk_variance": 1}, "not both"),
        ({"sources": [[0, 5]], "source_overlap": "all"}, "all 2 cells of source number 1"),
        ({"sources": [[]]}, "empty"),
        ({"sources": [0, 5], "sources_in_k": True, "k_max": 1}, "make k = 2"),
    ],
)
def test_bad_arguments(tiny, options, message):
    with pytest.raises(gc.InputError, match=message):
        fit(tiny, **options)
