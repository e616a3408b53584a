"""What must not change a result."""

import os
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from maps_for_tests import ANSWERS, METHODS, assert_same, random_map

import geoclust as gc

maps = st.builds(
    random_map,
    st.integers(0, 10**6),
    st.integers(8, 40),
    st.sampled_from(["points", "lattice", "squares", "line", "repeats"]),
    rate=st.sampled_from([0.003, 0.05, 0.4]),
)
MODELS = [
    {},
    {"null": "poisson"},
    {"model": "bernoulli"},
    {"model": "bernoulli", "baseline": "baseline"},
]
options = st.builds(
    lambda model, **rest: {"population": "population", "n_simulations": 140, **model, **rest},
    st.sampled_from(MODELS),
    method=st.sampled_from(METHODS),
    direction=st.sampled_from(["high", "low", "both"]),
    prior=st.sampled_from(["area", "uniform"]),
    rng=st.integers(0, 2**64),
)


@given(maps, options, st.integers(0, 100))
def test_row_order(gdf, options, seed):
    result, shuffled = (gc.scan(m, "cases", **options) for m in (gdf, gdf.sample(frac=1, random_state=seed)))
    assert_same(result, shuffled, gdf.index, rtol=0)
    assert result.clusters["center"].tolist() == shuffled.clusters["center"].tolist()


@given(maps, options, st.integers(2, 5))
def test_threads_and_executor(gdf, options, workers):
    alone = gc.scan(gdf, "cases", workers=1, **options)
    assert_same(alone, gc.scan(gdf, "cases", workers=workers, **options), rtol=0)
    with ThreadPoolExecutor(workers) as executor:
        assert_same(alone, gc.scan(gdf, "cases", executor=executor, **options), rtol=0)


@given(maps, options)
def test_back_end(gdf, options):
    results = []
    for name in ("numba", "numpy"):
        with mock.patch.dict(os.environ, GEOCLUST_BACKEND=name):
            results.append(gc.scan(gdf, "cases", **options))
    assert_same(*results)


@given(maps, options, st.sampled_from([1e-3, 0.3048, 7, 1e5]), st.sampled_from([0, 1000]))
def test_unit_and_origin_of_the_coordinates(gdf, options, factor, shift):
    moved = gdf.set_geometry(gdf.translate(shift, -shift).scale(factor, factor, origin=(0, 0)))
    result = gc.scan(gdf, "cases", max_radius=5, **options)
    assert_same(result, gc.scan(moved, "cases", max_radius=5 * factor, **options), rtol=1e-7)


@given(maps, st.sampled_from(METHODS), st.sampled_from([1e-5, 1 / 3, 365.25]))
def test_unit_of_the_population(gdf, method, factor):
    people, scaled = (
        gc.scan(gdf, "cases", population=gdf["population"] * f, method=method, n_simulations=99, rng=1)
        for f in (1, factor)
    )
    assert_same(people, scaled)


@given(maps, options)
def test_a_comparison_gives_each_method_its_own_result(gdf, options):
    method = options.pop("method")
    assert_same(
        gc.scan(gdf, "cases", method=method, **options), gc.compare_scans(gdf, "cases", **options)[method]
    )


@given(maps, options)
def test_answers_agree_with_each_other(gdf, options):
    result = gc.scan(gdf, "cases", **options)
    cells = result.cells
    assert cells[["prior", "posterior", "p_adj"]].stack().between(0, 1).all()
    assert cells["p_adj"].min() >= result.pvalue
    assert result.clusters["pvalue"].is_monotonic_increasing
    assert np.isclose(cells["expected"].sum(), cells["observed"].sum())
    if "baseline" not in options:
        assert np.isclose(cells["post_rr"] @ cells["expected"], cells["observed"].sum())
    assert list(cells.columns) == [*gdf.columns, *ANSWERS, "label"]
