"""The kernels' building blocks, and the choice of back end."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from maps_for_tests import METHODS, random_map
from numpy.testing import assert_allclose
from scipy import special, stats

import geoclust as gc
from geoclust import kernels
from geoclust.kernels import bounds, formulas, plain, sieve
from geoclust.kernels.layout import LANES, Score
from geoclust.models.bernoulli import BernoulliLikelihood
from geoclust.models.poisson import PoissonLikelihood


def test_polynomial_log_and_exp():
    import numba

    from geoclust.kernels.compiled.elementary import exp

    both = numba.njit(lambda x: (exp(x), formulas.log_term(1.0, np.exp(x / 4), 1 - np.exp(x / 4))))
    x = np.concatenate([np.linspace(-700, 700, 2001), np.linspace(-1, 1, 2001)])
    exps, logs = np.array([both(value) for value in x]).T
    assert_allclose(exps, np.exp(x), rtol=1e-13)
    assert_allclose(logs, -x / 4, atol=5e-16, rtol=2e-15)


@pytest.mark.parametrize("name", ["numba", "numpy"])
@settings(max_examples=30, deadline=None)
@given(st.integers(0, 2**32))
def test_the_short_loops_against_plain_python(name, seed):
    from geoclust.kernels import compiled

    rng, loops = np.random.default_rng(seed), compiled if name == "numba" else plain
    order = np.array([rng.permutation(9)[:6] for _ in range(4)], np.uint32)
    limits, marked, ends = rng.integers(0, 7, 4), rng.random(9) < 0.2, rng.random((4, 6)) < 0.7
    firsts = [next((j for j in range(n) if marked[row[j]]), n) for row, n in zip(order, limits, strict=True)]
    assert loops.first_marked(order, limits, marked).tolist() == firsts

    weights, llr = rng.random((2, 4, 6)) * ends
    sums, largest = np.zeros(9), np.full(9, -1.0)
    loops.add_ratios(order, ends, limits, weights, llr, sums, largest)
    for cell in range(9):
        holding = [(i, j) for i, j in np.argwhere(ends) if j < limits[i] and cell in order[i, : j + 1]]
        assert sums[cell] == pytest.approx(sum(weights[at] * np.exp(llr[at]) for at in holding), rel=1e-13)
        assert largest[cell] == max((llr[at] for at in holding), default=-1)

    sums, denominators = rng.random((10, LANES)), rng.random(9) * marked
    means = [row / own for row, own in zip(sums, denominators, strict=False) if own > 0]
    assert_allclose(
        loops.largest_mean(sums, denominators), np.max([np.zeros(LANES), *means], axis=0), rtol=1e-15
    )

    keys = (rng.integers(0, 5, rng.integers(40)) << 40).astype(np.uint64)  # all want the same slot
    assert loops.first_occurrences(keys).tolist() == [key not in keys[:n] for n, key in enumerate(keys)]


def test_surprise_is_the_chi_square_tail():
    llr = np.array([0, 1e-9, 0.3, 5, 100, 599, 601, 5000, 1e7])
    assert_allclose(
        plain.surprise(llr), -np.log(2) - stats.norm.logsf(np.sqrt(2 * llr)), rtol=1e-10, atol=1e-15
    )


@settings(max_examples=300)
@given(
    st.sampled_from([PoissonLikelihood, BernoulliLikelihood]),
    st.integers(2, 3000),
    st.floats(0, 1),
    st.floats(0, 1),
    st.booleans(),
    st.booleans(),
)
def test_no_count_inside_the_bound_reaches_its_own_score(kind, subjects, inside, rate, high, adjusted):
    size, total = (float(1 + round(share * (subjects - 2))) for share in (inside, rate))
    model = kind(float(subjects), high, not high, 0.0)
    counts = np.arange(total + 1)
    if kind is BernoulliLikelihood:
        counts = counts[(counts <= size) & (total - counts <= subjects - size)]
    expected = size * total / subjects
    counts = counts[formulas.qualifies(counts, expected, size, total, model)]
    llr = model.llr(counts, expected, size, total)
    reach = bounds.reach(plain.surprise(llr) if adjusted else llr, 0.0, total, model, Score(adjusted))
    spread = bounds.spread(
        size / subjects, 1 - size / subjects, reach, *model.fewest(total, total)[:: 1 if high else -1]
    )
    assert (np.abs(counts - expected) > spread * reach).all()


@given(st.floats(1e-7, 0.99), st.floats(0, 1), st.booleans(), st.booleans())
def test_the_sieve_bounds_a_count(share, rise, high, closely):
    inside = share + rise * (1 - share) if high else share * rise
    llr = special.rel_entr(inside, share) + special.rel_entr(1 - inside, 1 - share)
    factors = (high, not high, 1, 0, 0)
    rise, fall = max(inside - share, 0), max(share - inside, 0)
    assert sieve.part_bound(rise, fall, share, share, factors, closely) >= llr * (1 - 1e-5) - 1e-15


@pytest.mark.parametrize("scales", [[1], [1e-9, 1], [1e-3, 1, 1e12]])
def test_sorting_by_distance(backend, scales):
    rng = np.random.default_rng(1)
    xyz = rng.normal(size=(600, 3)) * rng.choice(scales, (600, 1))
    order, distances = kernels.backend().sort_by_distance(xyz, np.arange(600), 200)
    exact = np.linalg.norm(xyz[:, None] - xyz, axis=2)
    assert_allclose(distances, np.sort(exact, axis=1)[:, :200], rtol=1e-12)
    assert_allclose(distances, np.take_along_axis(exact, order, axis=1), rtol=1e-12)


@pytest.mark.parametrize(("rate", "null"), [(0.001, None), (0.05, "poisson"), (0.3, "negative_binomial")])
def test_back_ends_agree_on_a_map_of_many_blocks(monkeypatch, rate, null):
    gdf, results = random_map(4, 700, rate=rate), []
    for name in ("numba", "numpy"):
        monkeypatch.setenv("GEOCLUST_BACKEND", name)
        options = {"direction": "both", "max_radius": 2.2, "null": null, "n_simulations": 128, "rng": 1}
        results.append(gc.compare_scans(gdf, "cases", population="population", **options))
    for method in METHODS:
        assert_allclose(*(r[method].null_distribution for r in results), rtol=1e-10, atol=1e-10)
        assert_allclose(*(r[method].cells["local_stat"] for r in results), rtol=1e-10, atol=1e-10)


def test_choice_of_back_end(monkeypatch, tmp_path):
    monkeypatch.delenv("GEOCLUST_BACKEND", raising=False)
    monkeypatch.delitem(sys.modules, "qgis.core", raising=False)
    monkeypatch.setattr(kernels, "_expected", 0.0)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))  # nothing has been compiled
    gc.scan(gc.datasets.north_carolina(), "cases", population="population").select()
    assert kernels.backend().NAME == "numpy"
    kernels.expect(kernels.COMPILING)
    assert kernels.backend().NAME == "numba"
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert kernels.backend().NAME == "numpy"
    monkeypatch.setenv("GEOCLUST_BACKEND", "cuda")
    with pytest.raises(gc.InputError, match="GEOCLUST_BACKEND"):
        kernels.backend()


def run(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


SCAN = "r = gc.scan(gc.datasets.north_carolina(), 'cases', population='population', rng=1)"


@pytest.mark.slow
def test_heavy_libraries_load_only_when_needed():
    heavy = ["numba", "libpysal", "matplotlib", "mapclassify", "tqdm", "scipy"]
    loaded = f"print([name for name in {heavy} if name in sys.modules])"
    lines = run(
        f"import sys, geoclust as gc; {loaded}; {SCAN}; {loaded}", GEOCLUST_BACKEND="numpy"
    ).stdout.splitlines()
    assert lines == ["[]", "['scipy']"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "fault",
    [
        "import sys; sys.modules['numba'] = None",
        "import numba; numba.version_info = numba.version_info._replace(minor=60)",
    ],
)
def test_a_broken_or_old_numba_leaves_the_numpy_path(fault):
    done = run(
        f"{fault}; import geoclust as gc; {SCAN}\nprint(r.null_distribution.sum())",
        GEOCLUST_BACKEND="numba",
    )
    here = gc.scan(gc.datasets.north_carolina(), "cases", population="population", rng=1)
    assert "numba did not load" in done.stderr
    assert float(done.stdout) == pytest.approx(here.null_distribution.sum())
