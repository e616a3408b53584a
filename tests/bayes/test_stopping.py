"""Sampling on until the chains have converged, and what the rows of `clusters` say."""

import inspect
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from maps_for_tests import points, random_map
from numpy.testing import assert_allclose

import geoclust as gc
from geoclust.bayes import length


def fit(gdf, **options):
    return gc.cluster_model(gdf, "cases", **{"population": "population", "rng": 1, **options})


def test_only_the_default_is_automatic():
    default = inspect.signature(gc.cluster_model).parameters["n_draws"].default
    assert repr(default) == "2000"
    assert length.read_lengths(4, 2000, 11) == (4, [2000])
    assert length.read_lengths(4, default, 11) == length.read_lengths(4, None, 11)
    assert length.read_lengths(4, default, 11)[1][-1] == 20_000


def test_chains_go_on_until_they_have_converged(monkeypatch):
    monkeypatch.setattr(length, "_STAGES", (16, 32, 800, 1600, 3200, 6400))
    fractions = []
    result = fit(random_map(1), workers=1, progress=fractions.append)
    assert 32 < result.settings["n_draws"] == len(result.samples) / 4 < 6400
    assert result.diagnostics["r_hat"].max() < 1.01
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    with ThreadPoolExecutor(3) as executor:
        assert fit(random_map(1), executor=executor).samples.equals(result.samples)


def test_at_the_limit_they_warn_and_the_settings_repeat_the_run(monkeypatch):
    monkeypatch.setattr(length, "_STAGES", (16, 40))
    with pytest.warns(UserWarning, match="not converged.*n_draws=160"):
        result = fit(random_map(1), chains=2)
    with pytest.warns(UserWarning, match="not converged"):
        assert fit(random_map(1), chains=2, n_draws=result.settings["n_draws"]).samples.equals(result.samples)


@pytest.mark.filterwarnings("ignore:The chains have not converged")
def test_a_cluster_inside_a_wide_one_has_its_own_row():
    x, y = np.divmod(np.arange(144), 12)
    wide, peak = np.hypot(x - 4, y - 4) <= 3.7, np.hypot(x - 5, y - 5) <= 1
    cases = np.random.default_rng(1).poisson(100 * 1.5**wide * 2.0**peak)
    result = fit(points(x, y, cases=cases, population=np.full(144, 1000)), n_draws=300, chains=2)
    rows = result.clusters[result.clusters["posterior"] > 0.5].sort_values("n_cells")
    assert [list(result.members(n)) for n in rows.index] == [
        list(np.flatnonzero(peak)),
        list(np.flatnonzero(wide & ~peak)),
    ]
    assert_allclose(rows["rel_risk"], rows["observed"] / rows["expected"], rtol=0.1)


@pytest.mark.filterwarnings("ignore:The chains have not converged")
def test_the_plain_call_keeps_broome_and_cortland_apart():
    tracts = gc.datasets.new_york()
    result = fit(tracts, n_draws=500, chains=2)
    rows = result.clusters
    assert ((rows["observed"] > rows["expected"]) == (rows["label"] == "high")).all()
    first, second = (tracts.loc[result.members(n)].groupby("county")["cases"].sum() for n in (1, 2))
    assert {first.idxmax(), second.idxmax()} == {"Broome", "Cortland"}
    likely = rows[rows["posterior"] > 0.5]
    assert (likely["observed"] / likely["expected"]).between(0.95 * likely["rr_low"], likely["rr_high"]).all()
