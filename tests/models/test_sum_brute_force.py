"""Every model of sums against its definition: on the map, and in each replicate."""

import numpy as np
import pytest
from maps_for_tests import points
from numpy.testing import assert_allclose
from sums_for_tests import MODELS, brute_llr, circles, people, run

import geoclust as gc
from geoclust.kernels.layout import LANES
from geoclust.kernels.sieve import Sieve
from geoclust.models.reading import VALUE_MODELS
from geoclust.simulation.engine import stream
from geoclust.study.sums import SumEvidence


@pytest.fixture(autouse=True)
def few_clusters(monkeypatch):
    """Outlines would take most of the time."""
    monkeypatch.setattr("geoclust.scanning.tables.FEWEST_CLUSTERS", 3)


def maps_of(result, gdf):
    """Return each column as rows x maps: the observed map, and then the result's replicates."""
    region, model, n = result._region, result._study.model, len(result.null_distribution)
    data = {name: np.tile(gdf[name].to_numpy(float)[:, None], n + 1) for name in gdf.columns.drop("geometry")}
    if "sets" in result.settings:  # a cell's cases go to one of its rows: no window parts them
        for name, drawn in zip("abc", model.draw(stream(1, 0)), strict=False):
            data[name][:, 1:] = 0
            data[name][region.rows[np.unique(region.cell, return_index=True)[1]], 1:] = drawn[:n].T
        return data
    shuffled = stream(1, 0).permuted(np.tile(region.rows, (LANES, 1)), axis=1)
    for values in data.values():
        values[region.rows, 1:] = values[shuffled[:n].T, 0]
    return data


def check(model, gdf, chains, result, **sought):
    masks = np.vstack(chains)
    llr = brute_llr(model, masks, maps_of(result, gdf), **sought)
    own, null = llr[:, 0], llr[:, 1:].max(axis=0)
    assert result.n_windows == len(masks)
    assert_allclose([result.statistic, *result.null_distribution], llr.max(axis=0), rtol=1e-7, atol=1e-8)
    local = (masks * own[:, None]).max(axis=0)
    assert_allclose(result.cells["local_stat"].fillna(0), local, rtol=1e-7, atol=1e-8)
    assert_allclose(
        result.cells["p_adj"], (1 + (null >= local[:, None] - 1e-7).sum(axis=1)) / (1 + len(null))
    )
    mass = np.exp(own - own.max()) / np.concatenate([[len(chain)] * len(chain) for chain in chains])
    assert_allclose(
        result.cells["posterior"], np.nan if "adjusted" in model else mass @ masks / mass.sum(), 1e-6
    )
    taken = np.zeros(len(gdf), bool)
    for number, cluster in result.clusters.iterrows():
        members = gdf.index.isin(result.members(number))
        assert not (members & taken).any()
        assert_allclose(cluster["llr"], own[(masks == members).all(axis=1)][0], rtol=1e-7, atol=1e-8)
        taken |= members


def test_every_model_of_values_is_listed_here():
    assert set(VALUE_MODELS) <= set(MODELS)


@pytest.mark.parametrize(
    ("model", "direction"),
    [(m, d) for m in MODELS for d in ("high", "low", "both") if m != "multinomial" or d == "high"],
)
def test_small_maps(model, direction):
    gdf = people(sum(f"{model} {direction}".encode()), 24, shared=4)
    check(model, gdf, circles(model, gdf), run(model, gdf, direction=direction), direction=direction)


@pytest.mark.parametrize(("model", "wild"), [("normal", False), *((model, True) for model in MODELS)])
def test_the_bound_loses_nothing_in_long_chains(backend, model, wild):
    """Wild data have outliers, rare categories, and weights that span many powers of ten."""
    gdf, centres = people(3, 400, effect=0, shared=0, wild=wild), np.array([[2.0, 3], [8, 7]])
    result = run(model, gdf, direction="both", grid=points(*centres.T), max_population=0.9)
    check(model, gdf, circles(model, gdf, centres, 0.9), result, direction="both")


def test_one_huge_weight_takes_the_wider_integers(backend):
    gdf, centres = people(3, 400, effect=0, shared=0), np.array([[2.0, 3], [8, 7]])
    gdf.loc[0, "precision"] = 1e5
    result = run("weighted", gdf, direction="both", grid=points(*centres.T))
    model = result._study.model
    assert Sieve.of(model.parts(model.draw(stream(1, 0)), model.whole)).words.dtype == np.int32
    check("weighted", gdf, circles("weighted", gdf, centres), result, direction="both")


@pytest.mark.parametrize("model", [name for name in MODELS if name not in ("ordinal", "multinomial")])
def test_limits_hold_in_replicates_too(model):
    gdf, sought = people(5, 24), {"direction": "both", "min_cases": 25 if "sets" in MODELS[model] else 4}
    if model not in ("normal", "weighted"):
        sought |= {"min_rr": 2.3 if model == "exponential" else 1.23, "max_rr": 0.57}
    result = run(model, gdf, **sought)
    check(model, gdf, circles(model, gdf), result, **sought)
    assert (result.null_distribution < run(model, gdf, direction="both").null_distribution - 1e-6).any()


@pytest.mark.parametrize(
    ("model", "family"),
    [("weighted", "ellipses"), ("ordinal", "flexible"), ("exponential", "network"), ("adjusted", "zones")],
)
def test_other_families(model, family):
    gdf = people(7, 12, shared=0)
    windows = {
        "ellipses": gc.Ellipses(penalty=0.5),
        "flexible": gc.Flexible(k=5),
        "network": gc.Network(gdf.assign(to=np.roll(gdf.index, 1), **{"from": gdf.index})[["from", "to"]]),
        "zones": [[0, 1, 2], [3], [2, 5, 7, 8, 9], [4, 6]],
    }[family]
    result = run(model, gdf, windows=windows, direction="both", n_simulations=16, prior=None)
    found, masks, scales = SumEvidence(result._study, 1).windows, [], []
    for b, block in enumerate(found.blocks):
        for row, column in zip(*np.nonzero(block.ends), strict=True):
            masks.append(np.bincount(found.cells(b, row, column), minlength=len(gdf)) > 0)
            scales.append([block.scale])
    masks = np.array(masks)[:, result._region.cell[np.argsort(result._region.rows)]]
    llr = brute_llr(model, masks, maps_of(result, gdf), "both") * scales
    assert_allclose([result.statistic, *result.null_distribution], llr.max(axis=0), rtol=1e-7)


@pytest.mark.parametrize("model", MODELS)
def test_each_round_is_a_scan_of_what_remains(model):
    gdf = people(11, 24, effect=2)
    result = run(model, gdf, direction="both", iterations=3, alpha=0.999)
    centres, rest = np.unique(gdf.get_coordinates(), axis=0), gdf
    assert len(result.clusters) > 1
    for number, cluster in result.clusters.iterrows():
        data = {name: rest[[name]].to_numpy(float) for name in gdf.columns.drop("geometry")}
        llr = brute_llr(model, np.vstack(circles(model, rest, centres)), data, "both")
        assert_allclose(cluster["llr"], llr.max(), rtol=1e-7)
        rest = rest.drop(result.members(number))
