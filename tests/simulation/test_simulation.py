"""The null models against known distributions, and the engine around them."""

import io
import threading
import time
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from maps_for_tests import assert_same, random_map
from numpy.testing import assert_allclose
from scipy import stats

import geoclust as gc
from geoclust._threads import checkpoint, in_threads
from geoclust.kernels.formulas import random_word
from geoclust.simulation import nulls, progress
from geoclust.simulation.alias import CAPACITY, alias_table
from geoclust.simulation.engine import MonteCarlo
from geoclust.simulation.gamma import fit_gamma
from geoclust.simulation.pvalues import pvalues


def draws(null, n=12_800):
    return MonteCarlo.of(n, 1, 1, None, False).run(null, np.array)


def assert_follows(samples, pmf):
    """A chi-square test over whole outcomes, with the rare ones pooled."""
    seen = Counter(map(tuple, samples))
    expected = len(samples) * np.array([pmf(outcome) for outcome in seen])
    assert (expected > 0).all()
    observed, common = np.array(list(seen.values())), expected > 20
    rest = len(samples) - expected[common].sum()
    statistic = ((observed - expected)[common] ** 2 / expected[common]).sum()
    statistic += (observed[~common].sum() - rest) ** 2 / max(rest, 1)
    assert stats.chi2.sf(statistic, common.sum()) > 0.001


@pytest.mark.parametrize(("weights", "total"), [([5, 0, 1, 2.5, 0.5], 6), ([1, 1], 7), ([9, 1, 0], 100)])
def test_multinomial(backend, weights, total):
    p = np.array(weights) / sum(weights)
    assert_follows(draws(nulls.multinomial(np.array(weights, float), total)), stats.multinomial(total, p).pmf)


@pytest.mark.parametrize("total", [3, 9, 17])
def test_cases_among_subjects(total):
    subjects = np.array([1, 0, 5, 12])
    samples = draws(nulls.among_subjects(subjects, total), 6400)
    assert_follows(samples, stats.multivariate_hypergeom(subjects, total).pmf)


def test_cases_among_billions_of_subjects():
    samples = draws(nulls.among_subjects(np.array([2e9, 6e9]), 12), 2560)
    assert_follows(samples, stats.multinomial(12, [0.25, 0.75]).pmf)


@pytest.mark.parametrize("subjects", [1, 3])
def test_baseline(subjects):
    null = nulls.from_baseline(np.full(3, subjects), np.array([0.2, 0.2, 0.7]), np.array([0, 0, 1]))
    assert_follows(draws(null), lambda k: stats.binom.pmf(k, [2 * subjects, subjects], [0.2, 0.7]).prod())


def test_poisson_and_negative_binomial():
    observed, expected = np.array([0.0, 7.0, 0.0]), np.array([1.0, 2.0, 4.0])
    assert_follows(
        draws(nulls.for_counts("poisson", observed, expected)),
        lambda k: stats.poisson.pmf(k, expected).prod(),
    )
    shape, rate = fit_gamma(observed, expected)
    samples = draws(nulls.for_counts("negative_binomial", observed, expected))
    assert_follows(samples, lambda k: stats.nbinom.pmf(k, shape, rate / (rate + expected)).prod())


def test_gamma_prior_of_north_carolina():
    counties = gc.datasets.north_carolina()
    expected = counties["population"] * counties["cases"].sum() / counties["population"].sum()
    assert_allclose(fit_gamma(counties["cases"].to_numpy(), expected.to_numpy()), [4.6307, 4.3957], atol=5e-5)


def test_underdispersed_counts_fall_back_on_the_poisson_null():
    gdf = random_map(1).assign(cases=lambda gdf: gdf["population"] // 5)
    with pytest.warns(UserWarning, match="no more than Poisson"):
        result = gc.scan(gdf, "cases", population="population", null="negative_binomial", rng=1)
    assert_same(result, gc.scan(gdf, "cases", population="population", null="poisson", rng=1))


@given(st.lists(st.sampled_from([0, 1, 2, 1e-6]) | st.floats(1e-3, 1e3), min_size=2, max_size=70).filter(any))
def test_alias_table_holds_the_weights(weights):
    cut, alias = alias_table(np.array(weights, float)).astype(np.int64).T
    shares = (cut + np.bincount(alias, CAPACITY - cut, len(cut))) / (CAPACITY * len(cut))
    padded = np.pad(weights, (0, len(cut) - len(weights)))
    assert_allclose(shares, padded / padded.sum(), atol=1 / CAPACITY, rtol=0)
    assert (shares[padded == 0] == 0).all()


def test_splitmix_matches_its_published_stream():
    words = random_word(np.arange(1, 4, dtype=np.uint64))
    assert words.tolist() == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]


def test_pvalues_count_ties_up_to_rounding():
    replicates = np.array([0.3, 1.0, 2.0, 5000.0])
    assert pvalues(np.array([0.1 + 0.2, 1.000001, 5000 + 1e-9, 5001, np.nan]), replicates).tolist() == [
        1,
        0.6,
        0.4,
        0.2,
        1,
    ]


def scan(**options):
    return gc.scan(random_map(3), "cases", population="population", **options)


@pytest.mark.parametrize("rng", [None, np.random.default_rng(5)])
def test_the_recorded_seed_repeats_a_run(rng):
    first, second = scan(rng=rng), scan(rng=rng)
    assert (first.null_distribution != second.null_distribution).any()
    assert_same(first, scan(rng=first.settings["seed"]), rtol=0)


def test_a_longer_run_begins_with_the_shorter_one():
    longer = scan(rng=1, n_simulations=300).null_distribution
    assert_allclose(longer[:130], scan(rng=1, n_simulations=130).null_distribution)
    assert (longer[:128] != longer[128:256]).any()


def test_no_simulations():
    result = scan(n_simulations=0)
    assert np.isnan([result.pvalue, *result.cells["p_adj"], *result.clusters["pvalue"]]).all()
    assert result.statistic == scan().statistic
    assert "No test was made" in result.summary()


def test_progress_runs_from_0_to_1_in_the_callers_thread():
    calls = []
    scan(progress=lambda fraction: calls.append((fraction, threading.current_thread())))
    fractions, threads = zip(*calls, strict=True)
    assert list(fractions) == sorted(fractions)
    assert (fractions[0], fractions[-1], len(set(fractions))) == (0, 1, 9)
    assert set(threads) == {threading.current_thread()}


def test_progress_can_cancel():
    def cancel(fraction):
        if fraction > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        scan(progress=cancel, n_simulations=10**6)
    for thread in threading.enumerate():
        if thread.name.startswith("geoclust"):
            thread.join(20)
            assert not thread.is_alive()


def test_cancelling_stops_a_task_at_its_next_checkpoint():
    finished = []

    def task(_):
        for _ in range(2000):
            checkpoint()
            time.sleep(0.01)
        finished.append(True)

    with pytest.raises(ZeroDivisionError):
        in_threads(task, range(4), 2, lambda fraction: 1 / 0)
    for thread in threading.enumerate():
        if thread.name.startswith("geoclust"):
            thread.join()
    assert not finished


@pytest.mark.parametrize(
    ("setting", "terminal", "patience", "shown"),
    [
        (None, True, 0, True),
        (None, False, 0, False),
        (True, False, 0, True),
        (False, True, 0, False),
        (None, True, 1e3, False),
    ],
)
def test_progress_bar(monkeypatch, setting, terminal, patience, shown):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setattr(progress, "_PATIENCE", patience)
    scan(progress=setting)
    assert ("Simulating" in stream.getvalue()) == shown


def test_no_streams_as_in_qgis(monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    monkeypatch.setattr("sys.stderr", None)
    monkeypatch.setattr("sys.stdout", None)
    assert scan(progress=True).pvalue < 0.05
