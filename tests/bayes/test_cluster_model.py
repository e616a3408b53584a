"""The Bayesian cluster model, against enumeration, its own prior, reference values and planted truths."""

import itertools
import pickle

import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import shapely
from brute_force import BruteForce
from hypothesis import given, settings
from hypothesis import strategies as st
from maps_for_tests import from_table, points, random_map
from numpy.testing import assert_allclose
from scipy import stats

import geoclust as gc
from geoclust.bayes import api, diagnostics
from geoclust.bayes.risks import draw_epsilon

short_chains = pytest.mark.filterwarnings("ignore:The chains have not converged")
COLUMNS = ["prior", "posterior", "prob_high", "prob_low", "cluster_rr", "post_rr", "rr_low", "rr_high"]


def fit(gdf, **options):
    return gc.cluster_model(gdf, "cases", **{"population": "population", "rng": 1, **options})


@pytest.fixture
def tiny():
    x, y = [0, 1, 2.2, 0.3, 1.4, 2.5], [0, 0.2, 0, 1.1, 1.3, 1.0]
    return points(x, y, cases=[14, 11.5, 4, 7, 3, 2], population=[60, 70, 50, 80, 60, 70])


@pytest.mark.slow
def test_without_the_likelihood_the_prior_comes_back(tiny, monkeypatch):
    def blind(target, candidates, expected, *rest, chain=api.Chain):
        return chain(target._replace(observed=0 * target.observed), candidates, 0 * expected, *rest)

    monkeypatch.setattr(api, "Chain", blind)
    monkeypatch.setattr("geoclust.bayes.fit.relative_risks", lambda *_: {})
    result = fit(tiny, k_max=4, k_prior=[1, 3, 2, 1, 3], sources=[4], source_probability=0.3, n_draws=10_000)
    assert_allclose(result.k_posterior, [0.1, 0.3, 0.2, 0.1, 0.3], atol=0.015)
    assert result.sources.loc[1, "posterior"] == pytest.approx(0.3, abs=0.015)
    assert_allclose(result.cells["posterior"], result.cells["prior"], atol=0.015)

    brute, draws, region = BruteForce(tiny), result._fit.draws, result._region
    bits = 2 ** np.arange(6)
    drawn = draws.sums(bits[region.rows].astype(float)).astype(int)  # each cluster's rows, as a number
    sets = brute.holds[:, brute.cell] @ bits
    for pool, weights in enumerate([brute.weights, brute.weights * brute.holds[:, brute.cell[4]]]):
        seen = drawn[draws.pool == pool]
        assert_allclose(
            np.bincount(seen, minlength=64) / len(seen),
            np.bincount(sets, weights, 64) / weights.sum(),
            atol=0.015,
        )
    assert (
        stats.kstest(draws.theta[::20, 0][draws.window[::20, 0] >= 0], stats.norm(0, 0.355**0.5).cdf).pvalue
        > 0.001
    )
    assert stats.kstest(draws.tau[::20], stats.gamma(1, scale=100).cdf).pvalue > 0.001


@pytest.mark.slow
def test_a_tiny_map_matches_enumeration(tiny):
    brute = BruteForce(tiny)
    holds, cases, people = brute.holds[:, brute.cell], tiny["cases"].to_numpy(), tiny["population"].to_numpy()
    nodes, node_weights = np.linspace(-3, 3, 120), stats.norm(0, 0.355**0.5).pdf(np.linspace(-3, 3, 120))
    by_k, sums = (
        np.zeros(3),
        {name: np.zeros(6) for name in ("posterior", "prob_high", "cluster_rr", "post_rr")},
    )
    for k, prior in enumerate([1, 1, 1 / 2]):
        grid = np.array(list(itertools.product(range(120), repeat=k)), dtype=int)
        for windows in map(list, itertools.product(range(len(holds)), repeat=k)):
            gamma = nodes[grid] @ holds[windows]
            # With a flat prior the intercept integrates out, and leaves the multinomial likelihood.
            risk = np.exp(gamma) / (np.exp(gamma) @ people / people.sum())[:, None]
            mass = np.exp(np.log(risk) @ cases) * (node_weights / node_weights.sum())[grid].prod(axis=1)
            mass *= prior * brute.weights[windows].prod()
            by_k[k] += mass.sum()
            sums["posterior"] += mass.sum() * holds[windows].any(axis=0)
            sums["prob_high"] += (
                mass @ (gamma > 1e-9) + mass @ (np.abs(gamma) < 1e-9) * holds[windows].any(axis=0) / 2
            )
            sums["cluster_rr"] += mass @ np.exp(gamma)
            sums["post_rr"] += mass @ risk
    result = fit(tiny, k_max=2, heterogeneity=False, n_draws=10_000)
    assert_allclose(result.k_posterior, by_k / by_k.sum(), atol=0.01)
    for name, values in sums.items():
        assert_allclose(
            result.cells[name], values / by_k.sum(), atol=0.04 if name == "post_rr" else 0.02, err_msg=name
        )
    assert_allclose(result.cells["prior"], 1 - np.polyval([0.2, 0.4, 0.4], 1 - brute.weights @ holds))


@pytest.mark.slow
def test_the_whole_model_matches_importance_sampling(tiny):
    """Heterogeneity, a covariate, a source and two rows in one cell, all at once."""
    gdf = pd.concat([tiny, tiny[:1].assign(cases=3, population=40)], ignore_index=True)
    gdf["x"] = np.array([1.0, 0, 2, -1, 0.5, 0, -1])
    brute, rng, n = BruteForce(gdf), np.random.default_rng(1), 1_000_000
    holds, cases, people = brute.holds[:, brute.cell], gdf["cases"].to_numpy(), gdf["population"].to_numpy()
    k, at_source, variance = (
        rng.choice(3, n, p=[0.4, 0.4, 0.2]),
        rng.random(n) < 0.5,
        1 / rng.gamma(3, 1 / 0.5, n),
    )
    gamma, beta = np.zeros((n, 7)), rng.uniform(-1.2, 1.6, n)
    for present, weights in [
        (k > 0, brute.weights),
        (k > 1, brute.weights),
        (at_source, brute.weights * holds[:, 5]),
    ]:
        windows = rng.choice(len(holds), n, p=weights / weights.sum())
        gamma += holds[windows] * (present * rng.normal(0, 0.355**0.5, n))[:, None]
    risk = np.exp(
        gamma + beta[:, None] * gdf["x"].to_numpy() + np.sqrt(variance)[:, None] * rng.normal(size=(n, 7))
    )
    risk /= (risk @ people / people.sum())[:, None]
    mass = np.exp(np.log(risk) @ cases)
    mass /= mass.sum()
    assert 1 / (mass**2).sum() > 5000

    result = fit(
        gdf,
        covariates="x",
        k_max=2,
        sources=5,
        source_probability=0.5,
        precision_prior=(3, 0.5),
        n_draws=8000,
    )
    assert_allclose(result.k_posterior, np.bincount(k, mass), atol=0.02)
    assert result.sources.loc[1, "posterior"] == pytest.approx(mass @ at_source, abs=0.02)
    assert result.effects.loc["x", "mean"] == pytest.approx(mass @ beta, abs=0.015)
    assert np.log(result.samples["variance"]).mean() == pytest.approx(mass @ np.log(variance), abs=0.03)
    assert_allclose(result.cells["prob_high"], mass @ (gamma > 0), atol=0.02)
    assert_allclose(result.cells["post_rr"], mass @ risk, rtol=0.04)


@pytest.mark.parametrize(
    ("observed", "mean", "tau"), [(0, 0, 4), (0, 30, 0.2), (2.5, 1, 100), (9, 2, 3), (4e6, 1e6, 50)]
)
def test_draws_of_a_cells_own_term(observed, mean, tau):
    drawn = draw_epsilon(
        np.array(observed), np.full(20_000, float(mean)), np.array(tau), np.random.default_rng(1)
    )
    grid = np.linspace(2 * drawn.min() - drawn.mean(), 2 * drawn.max() - drawn.mean(), 20_001)
    log_density = observed * grid - mean * np.exp(grid) - tau * grid**2 / 2
    cdf = np.cumsum(np.exp(log_density - log_density.max()))
    assert stats.kstest(drawn, lambda x: np.interp(x, grid, cdf / cdf[-1])).pvalue > 0.001


def test_new_york_reference_values(shared):
    result = fit(from_table(pd.read_csv(shared / "ny_cells.csv")), max_radius=20)
    assert_allclose(result.k_posterior[:7], [0.006, 0.053, 0.30, 0.335, 0.20, 0.077, 0.022], atol=0.03)
    largest = result.cells.groupby("county")["posterior"].max()
    assert_allclose(largest[["Broome", "Cortland", "Onondaga"]], [0.88, 0.84, 0.23], atol=0.06)
    assert_allclose(
        result.given(3).samples["variance"].quantile([0.5, 0.025, 0.975]), [0.014, 0.003, 0.095], rtol=0.25
    )
    assert result.reweight(stats.poisson(0.5)).k_posterior[4] == pytest.approx(0.076, abs=0.015)


def planted(rate, high=2.5, low=0.35, beta=0.0, spread=0.0):
    rng = np.random.default_rng(3)
    x, y = np.divmod(np.arange(225), 15)
    gdf = points(x, y, population=rng.integers(500, 1500, 225), poverty=rng.normal(20, 5, 225))
    gdf["high"], gdf["low"] = np.hypot(x - 3, y - 4) <= 2, np.hypot(x - 11, y - 10) <= 2.3
    gdf["risk"] = np.where(gdf["high"], high, np.where(gdf["low"], low, 1))
    gdf["risk"] *= np.exp(beta * (gdf["poverty"] - 20) + rng.normal(0, spread, 225))
    return gdf.assign(cases=rng.poisson(rate * gdf["population"] * gdf["risk"]))


@pytest.mark.parametrize(("rate", "heterogeneity"), [(0.02, True), (3000, True), (3000, False)])
@pytest.mark.filterwarnings("ignore:Most rows have more cases")
@pytest.mark.slow
def test_planted_clusters_and_a_covariate_are_recovered(rate, heterogeneity):
    gdf = planted(rate, beta=0.04, spread=0.08 * heterogeneity)
    result = fit(gdf, covariates=["poverty"], max_radius=4, heterogeneity=heterogeneity)
    assert result.k_posterior.idxmax() == 2
    for number, cluster in result.clusters[:2].iterrows():
        assert cluster["posterior"] > 0.95
        assert list(result.members(number)) == list(gdf.index[gdf[cluster["label"]]])
        truth = {"high": 2.5, "low": 0.35}[cluster["label"]]
        assert abs(cluster["rel_risk"] - truth) < cluster["rr_high"] - cluster["rr_low"] < 0.4 * truth
    effect = result.effects.loc["poverty"]
    assert abs(effect["mean"] - 0.04) < 3 * effect["sd"] < 0.015
    truth = gdf["risk"] * rate * gdf["population"] / result.cells["expected"]
    assert truth.between(result.cells["rr_low"], result.cells["rr_high"]).mean() > 0.88
    assert result.acceptance[["risk", "coefficients"]].min() > 0.2


@pytest.mark.parametrize("rate", [0.03, 3000])
@pytest.mark.filterwarnings("ignore:Most rows have more cases")
def test_overdispersion_alone_gives_no_confident_cluster(rate):
    result = fit(planted(rate, 1, 1, spread=0.3), max_radius=4)
    assert result.cells["posterior"].max() < 0.5
    assert result.samples["variance"].median() == pytest.approx(0.09, rel=0.3)


@pytest.fixture(scope="module")
def new_york():
    return fit(gc.datasets.new_york(), max_radius="20 km", covariates=["over_65"])


def test_given_and_reweight(new_york):
    mixed = sum(p * new_york.given(k).cells["posterior"] for k, p in new_york.k_posterior.items() if p > 0.02)
    missing = new_york.k_posterior[new_york.k_posterior <= 0.02].sum()
    assert (new_york.cells["posterior"] - mixed).between(-1e-9, missing + 1e-9).all()
    halved = new_york.k_posterior * 0.5 ** np.arange(11)
    assert_allclose(new_york.reweight(stats.poisson(0.5)).k_posterior, halved / halved.sum())
    assert_allclose(new_york.given(2).reweight("poisson").cells[COLUMNS], new_york.cells[COLUMNS])
    with pytest.warns(UserWarning, match="Too few draws"):
        new_york.reweight("uniform")
    with pytest.raises(gc.InputError, match="No draw has k = 10"):
        new_york.given(10)


def test_reports_figures_and_files(new_york, tmp_path):
    assert "over_65" in new_york.summary()
    assert "The chains agree" in new_york.summary()
    assert pickle.loads(pickle.dumps(new_york)).given(2).clusters.equals(new_york.given(2).clusters)
    for column in COLUMNS:
        assert len(new_york.plot(column).collections[0].get_paths()) == 281
    assert_allclose([bar.get_height() for bar in new_york.plot("k").containers[1]], new_york.k_posterior)
    assert [len(ax.lines) for ax in new_york.plot("trace").figure.axes] == [4] * 4
    plt.close("all")
    new_york.to_file(tmp_path / "fit.gpkg")
    assert_allclose(gpd.read_file(tmp_path / "fit.gpkg", layer="cells")[COLUMNS], new_york.cells[COLUMNS])


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_diagnostics_agree_with_arviz(new_york):
    arviz = pytest.importorskip("arviz")
    posterior = new_york.to_arviz().posterior
    for name in ("k", "intercept", "variance", "beta_over_65"):
        values = posterior[name].to_numpy()
        theirs = [arviz.rhat(values), arviz.ess(values, method="bulk"), arviz.ess(values, method="tail")]
        assert_allclose(new_york.diagnostics.loc[name], theirs, rtol=1e-6)
    drifting = np.random.default_rng(1).normal(size=(3, 101)).cumsum(axis=1)
    assert diagnostics.r_hat(drifting) == pytest.approx(arviz.rhat(drifting))
    assert diagnostics.bulk_ess(drifting) == pytest.approx(arviz.ess(drifting))


def test_short_chains_warn_and_say_what_to_do():
    with pytest.warns(UserWarning, match="not converged.*n_draws=80"):
        assert "not converged" in fit(random_map(1), n_draws=20).summary()


@short_chains
@settings(max_examples=8)
@given(st.integers(0, 1000), st.sampled_from(["points", "lattice", "repeats"]))
def test_order_threads_and_units_change_nothing(seed, layout):
    gdf, options = random_map(seed, 20, layout), {"covariates": "weight", "n_draws": 50, "chains": 2}
    result = fit(gdf, workers=1, **options)
    other = gdf.sample(frac=1, random_state=seed).assign(weight=lambda gdf: gdf["weight"] * 1000 + 7)
    other = fit(other.set_geometry(other.scale(3, 3, origin=(0, 0))), workers=2, **options)
    assert_allclose(result.cells[COLUMNS], other.cells.loc[gdf.index, COLUMNS], atol=1e-5)
    assert_allclose(result.effects["mean"], other.effects["mean"] * 1000)


@short_chains
def test_the_numpy_path_gives_the_same_chain(monkeypatch):
    options = {"covariates": "weight", "sources": [2], "n_draws": 50, "chains": 1}
    compiled = fit(random_map(1), **options)
    monkeypatch.setenv("GEOCLUST_BACKEND", "numpy")
    assert_allclose(fit(random_map(1), **options).samples, compiled.samples, atol=1e-7)


@short_chains
def test_sources_as_labels_and_geometries():
    gdf = random_map(1, 16, "squares").set_crs(32618)
    by_label = fit(gdf, sources=[3, 8], n_draws=50)
    assert by_label.cells.loc[[3, 8], ["prior", "posterior"]].to_numpy() == pytest.approx(1)
    for places in (gdf.centroid[[3, 8]].to_crs(4326), list(gdf.centroid[[3, 8]])):
        assert_allclose(fit(gdf, sources=places, n_draws=50).samples, by_label.samples)


@short_chains
def test_categories_missing_values_and_fixed_k():
    gdf = random_map(1, 30).assign(kind=pd.Categorical([None, *"abc" * 9, "a", "b"]))
    result = fit(gdf, covariates=["kind"], missing="drop", k_max=2, k_prior=[0, 0, 1], n_draws=50)
    assert result.effects.index.tolist() == ["kind=b", "kind=c"]
    assert result.cells.loc[0, COLUMNS].isna().all()
    assert (result.samples["k"] == 2).all()
    with pytest.raises(gc.InputError, match="never had"):
        result.reweight("poisson")
    assert len(fit(gdf, k_max=0, n_draws=50).clusters) == 0


def test_progress_can_cancel_within_a_chain():
    def cancel(fraction):
        if 0 < fraction < 0.1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fit(random_map(1), n_draws=10**6, chains=1, progress=cancel)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariates": ["weight", "twice"]}, "'twice' is collinear with"),
        ({"covariates": ["weight", "constant"]}, "'constant' is the same everywhere"),
        ({"covariates": ["text"]}, "category"),
        ({"covariates": ["wieght"]}, "Did you mean 'weight'"),
        ({"covariates": ["weight", "weight"]}, "twice"),
        ({"k_prior": "flat"}, "k_prior must be"),
        ({"k_prior": [1, 2]}, "11 weights"),
        ({"k_prior": [1, -1, 1], "k_max": 2}, "none negative"),
        ({"k_prior": [1, 0, 1], "k_max": 2}, "gap"),
        ({"k_max": -1}, "k_max"),
        ({"risk_variance": 0}, "risk_variance"),
        ({"precision_prior": (1, -1)}, "precision_prior"),
        ({"precision_prior": 3}, "precision_prior"),
        ({"sources": ["plant"]}, "'plant', which the map's index lacks"),
        ({"sources": [shapely.Point(5e5, 4e6)]}, "far outside"),
        ({"sources": [1], "source_probability": 0}, "source_probability"),
        ({"sources": [1], "source_probability": [0.5, 0.5]}, "2 values"),
        ({"chains": 0}, "chains"),
    ],
)
def test_bad_arguments(options, message):
    gdf = random_map(1).assign(twice=lambda gdf: 2 * gdf["weight"] - 1, constant=3, text="a")
    with pytest.raises(gc.InputError, match=message):
        fit(gdf, **options)
