"""The compiled averages make and read their tables in several ways. NumPy evaluates every ratio plainly."""

import os
import subprocess
import sys
from decimal import Decimal

import geopandas as gpd
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geoclust as gc
from geoclust.kernels import backend, compiled, plain
from geoclust.kernels.formulas import STRIDE
from geoclust.kernels.layout import LANES, Chains, aligned_zeros, pack
from geoclust.models.bernoulli import BernoulliLikelihood
from geoclust.models.poisson import PoissonLikelihood
from geoclust.scanning.replicates import AverageRatio, Statistics


def test_growth_follows_its_definition():
    total = 300
    growth = PoissonLikelihood(1.0, True, False, 0.0).growth(np.full(LANES, float(total)))
    h = [Decimal(o**o * (total - o) ** (total - o)) for o in range(total + 1)]
    near = [float(h[o + k] / h[o]) for o in range(total + 1 - STRIDE) for k in range(STRIDE)]
    assert_allclose(growth.near[: len(near)], near, rtol=1e-14)
    far = [float(h[o + STRIDE] / h[o]) for o in range(total + 1 - STRIDE)]
    assert_allclose(growth.far[: len(far)], far, rtol=1e-13)


def exact_llr(kind, count, size, whole, total):
    """From the definitions, to 28 digits."""
    count, size, whole, total = map(Decimal, (count, size, whole, total))
    expected = total * size / whole
    table = [(count, expected), (total - count, total - expected)]
    if kind is BernoulliLikelihood:
        table += [
            (size - count, size - expected),
            (whole - size - total + count, whole - size - total + expected),
        ]
    return float(sum(o * (o / e).ln() for o, e in table))


@pytest.mark.parametrize("kind", [PoissonLikelihood, BernoulliLikelihood])
@pytest.mark.parametrize(("high", "low"), [(True, False), (False, True), (True, True)])
@pytest.mark.parametrize(("whole", "scale"), [(70_001.0, 1.0), (30_001.0, 0.75)])
def test_each_ratio_is_as_exact_as_the_manual_says(monkeypatch, kind, high, low, whole, scale):
    """Single windows, whose counts go to just inside and outside the range of the polynomial."""
    monkeypatch.setenv("GEOCLUST_BACKEND", "numba")
    total, zero = 20_000, np.zeros((1, 1))
    model, totals = kind(whole, high, low, 2.0), np.full(LANES, float(total))
    for share in (0.01, 0.1, 0.3, 0.5, 0.93):
        for part in (0.01, 0.029, 0.031, 0.059, 0.061):
            expected, size = total * share, whole * share
            counts = np.round(expected + part * min(expected, total - expected) * np.linspace(-1, 1, LANES))
            chains = Chains(
                np.zeros((1, 1), np.uint32), np.ones(1, np.intp), zero == 0, zero + size, zero, zero, scale
            )
            sums = aligned_zeros((1, 1, LANES), np.float64)
            backend().add_weighted_ratios(
                chains,
                np.ones((1, 1, 1)),
                pack(counts[None], total),
                totals,
                backend().growth_of(chains, totals, model),
                np.zeros(LANES),
                model,
                sums,
            )
            llr = np.array([scale * exact_llr(kind, count, size, whole, total) for count in counts])
            llr *= np.where(counts > expected, high, low)
            assert_allclose(np.log(sums[0, 0]), llr, rtol=3e-12, atol=3e-12)


@pytest.mark.parametrize("name", ["numba", "numpy"])
def test_an_overflow_shows_however_small_its_weight(monkeypatch, name):
    monkeypatch.setenv("GEOCLUST_BACKEND", name)
    model, totals, zero = PoissonLikelihood(1.0, True, False, 2.0), np.full(LANES, 9_000.0), np.zeros((1, 1))
    chains = Chains(np.zeros((1, 1), np.uint32), np.ones(1, np.intp), zero == 0, zero + 0.1, zero, zero, 1.0)
    counts, sums = (
        pack(np.repeat([[900, 8_000]], LANES // 2, axis=1), 9_000),
        aligned_zeros((1, 1, LANES), np.float64),
    )
    weights = np.full((1, 1, 1), 1e-200)
    backend().add_weighted_ratios(
        chains,
        weights,
        counts,
        totals,
        backend().growth_of(chains, totals, model),
        np.zeros(LANES),
        model,
        sums,
    )
    assert sums[0, 0, 0] == pytest.approx(1e-200, abs=0)
    assert not np.isfinite(sums[0, 0, -1])


@settings(max_examples=150)
@given(
    seed=st.integers(0, 2**32),
    total=st.sampled_from([40, 600, 6_000, 30_000, 3_000_000]),
    sides=st.sampled_from([(True, False), (False, True), (True, True)]),
    min_cases=st.sampled_from([0.0, 2.0, 35.0, 40_000.0]),
    n_sets=st.integers(1, 2),
    by_cell=st.booleans(),
    even=st.booleans(),
    drift=st.sampled_from([0, 1, 4]),
)
def test_any_chains_against_plain_evaluation(seed, total, sides, min_cases, n_sets, by_cell, even, drift):
    """Even sizes expect whole numbers of cases. With a drift, some lanes leave the range of a way midway."""
    rng, n = np.random.default_rng(seed), 200
    people = np.full(n, 7.0) if even else rng.lognormal(0, 1, n)
    risks = people * np.exp(
        drift * (n / total) ** 0.5 * rng.normal(size=(LANES, n)) * (rng.random((LANES, 1)) < 0.05) / 2
    )
    counts = pack(np.array([rng.multinomial(total, risk / risk.sum()) for risk in risks]).T, total)
    order = np.array([rng.permutation(n)[: n - 1] for _ in range(5)], np.uint32)
    lengths, zeros = rng.integers(1, n, 5), np.zeros((1, n - 1))
    ends = (np.arange(n - 1) < lengths[:, None]) & (rng.random(order.shape) < 0.8)
    weights = rng.random((n_sets, *order.shape)) * ends * (rng.random((n_sets, *order.shape)) < 0.8)
    chains = Chains(order, lengths, ends, people[order].cumsum(axis=1), zeros, zeros, 1.0)
    model, totals = PoissonLikelihood(people.sum(), *sides, min_cases), np.full(LANES, float(total))
    found = []
    for kernels in (compiled, plain):
        found.append(aligned_zeros((n_sets, n * by_cell + 1, LANES), np.float64))
        growth = kernels.growth_of(chains, totals, model)
        kernels.add_weighted_ratios(
            chains, weights, counts, totals, growth, np.zeros(LANES), model, found[-1]
        )
    fine = np.isfinite(found[1][:, -1]).all(axis=0)  # the other lanes overflow
    assert fine.sum() > LANES / 2
    assert_allclose(found[0][..., fine], found[1][..., fine], rtol=1e-9)


def test_a_count_far_on_the_side_that_is_not_sought():
    """Its departure does not fit the 16 bits that the polynomial takes."""
    model, totals, zero = PoissonLikelihood(1.0, True, False, 2.0), np.full(LANES, 4e5), np.zeros((1, 1))
    chains = Chains(np.zeros((1, 1), np.uint32), np.ones(1, np.intp), zero == 0, zero + 0.5, zero, zero, 1.0)
    counts = pack(np.linspace(0, 200_000, LANES).astype(int)[None], 400_000)
    sums, growth = aligned_zeros((1, 1, LANES), np.float64), compiled.growth_of(chains, totals, model)
    compiled.add_weighted_ratios(
        chains, np.ones((1, 1, 1)), counts, totals, growth, np.zeros(LANES), model, sums
    )
    assert_allclose(sums, 1, rtol=1e-14)


def test_what_is_kept_for_one_total_is_not_used_for_another(monkeypatch):
    rng = np.random.default_rng(3)
    order, zeros = np.array([rng.permutation(30)[:20] for _ in range(3)], np.uint32), np.zeros((1, 20))
    sizes = np.arange(1.0, 21) + np.zeros((3, 1))
    chains = Chains(order, np.full(3, 20), sizes > 0, sizes, zeros, zeros, 1.0)
    model, found = PoissonLikelihood(30.0, True, False, 2.0), []
    batches = [rng.multinomial(total, np.full(30, 1 / 30), LANES) for total in (100, 100, 170, 100)]
    for name in ("numba", "numpy"):
        monkeypatch.setenv("GEOCLUST_BACKEND", name)
        statistics = Statistics([AverageRatio([chains], model, "prior", [1 / sizes], np.ones(30))], 20, 0.0)
        found.append([statistics(counts) for counts in batches])
    assert_allclose(*found, rtol=1e-12)


def uneven_map(total):
    """Populations differ a millionfold, so some windows expect next to none of the cases."""
    rng = np.random.default_rng(total)
    people = np.ceil(10 ** rng.uniform(3, 9, 37))
    columns = {"people": people, "cases": rng.multinomial(total, people / people.sum())}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(*rng.integers(0, 9, (2, 37))))


def averages(total, **options):
    methods = ["walr", "walrs", "lalrs"]
    cap = 1 if total < 1e6 else 0.99  # or rounding leaves few digits of the cases expected outside a window
    options = {"max_population": cap, "n_simulations": 128, "rng": 1, "methods": methods} | options
    results = gc.compare_scans(uneven_map(total), "cases", population="people", **options)
    return np.array([results[method].null_distribution for method in methods])


# Tables of one page, of several, too long for registers, too long to grow, and past the model's own tables
@pytest.mark.parametrize("total", [3, 90, 9_000, 90_000, 900_000, 9_000_000])
@pytest.mark.parametrize(
    "options",
    [
        {"direction": "high"},
        {"direction": "low"},
        {"direction": "both", "min_cases": 0},
        {"direction": "both", "min_cases": 30},
        {"direction": "both", "min_rr": 1.02, "max_rr": 0.9},
        {"direction": "low", "null": "poisson"},
    ],
)
def test_every_kind_of_table(monkeypatch, total, options):
    found = []
    for name in ("numba", "numpy"):
        monkeypatch.setenv("GEOCLUST_BACKEND", name)
        found.append(averages(total, **options))
    assert_allclose(*found, rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"direction": "both", "max_population": 1},
        {"direction": "low", "model": "bernoulli"},
        {"min_cases": 9_000},
        {"windows": gc.Ellipses(shapes=[1, 3], angles=[1, 2])},
    ],
)
def test_long_chains_change_their_way_as_they_grow(monkeypatch, options):
    """On a grid, many columns are no windows, and the sets of weights leave out different ones."""
    rng = np.random.default_rng(8)
    people = rng.integers(500, 5_000, 100)
    columns = {"people": people, "cases": rng.multinomial(30_000, people / people.sum())}
    grid = gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(*np.divmod(np.arange(100), 10)))
    found, methods = [], ["walr", "walrs", "lalrs"]
    for name in ("numba", "numpy"):
        monkeypatch.setenv("GEOCLUST_BACKEND", name)
        results = gc.compare_scans(
            grid, "cases", population="people", methods=methods, n_simulations=128, rng=1, **options
        )
        found.append([results[method].null_distribution for method in methods])
    assert_allclose(*found, rtol=1e-10, atol=1e-10)


@pytest.mark.slow
def test_a_processor_without_avx_512(tmp_path):
    code = (
        f"import runpy, numpy; averages = runpy.run_path({__file__!r})['averages']\n"
        f"numpy.save({str(tmp_path / 'found')!r}, averages(9_000, direction='both'))"
    )
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path), "GEOCLUST_BACKEND": "numba"}
    subprocess.run([sys.executable, "-c", code], env=os.environ | generic, check=True)
    assert_allclose(
        np.load(tmp_path / "found.npy"), averages(9_000, direction="both"), rtol=1e-12, atol=1e-12
    )
