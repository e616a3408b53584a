"""Real worker processes: a Dask cluster on loopback, and a process pool."""

import multiprocessing
import os
import signal
import time
from concurrent.futures import ProcessPoolExecutor

import pandas as pd
import pytest
from maps_for_tests import assert_same, random_map
from numpy.testing import assert_allclose

import geoclust as gc
from geoclust.simulation.engine import MonteCarlo
from geoclust.simulation.executors import spread

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("executors")]
DATA = {"population": "population", "rng": 1}
# Even without a dashboard, the scheduler serves HTTP, by default on a port that may be taken.
LOOPBACK = {
    "host": "127.0.0.1",
    "protocol": "tcp://",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, **LOOPBACK}
    with (
        distributed.LocalCluster(silence_logs=50, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture(params=["client", "its executor", "pool"])
def executor(request):
    if request.param == "pool":
        return request.getfixturevalue("pool")
    client = request.getfixturevalue("client")
    return client if request.param == "client" else client.get_executor()


@pytest.mark.filterwarnings("ignore:The chains have not converged")
def test_results_equal_the_local_ones(executor, monkeypatch):
    gdf, fractions = random_map(1), []
    monkeypatch.setattr("geoclust._memory._MOST_KEPT", 0)  # streamed windows travel too
    remote = gc.compare_scans(gdf, "cases", executor=executor, progress=fractions.append, **DATA)
    for method, result in gc.compare_scans(gdf, "cases", **DATA).items():
        assert_same(result, remote[method], rtol=0)
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    monkeypatch.undo()
    for function, options in [
        (gc.cluster_model, {"cases": "cases", "n_draws": 20, "chains": 2}),
        (gc.besag_newell, {"cases": "cases", "k": 9}),
        (gc.selection_bias, {"n_cases": 50, "n_datasets": 9}),
    ]:
        pd.testing.assert_frame_equal(
            *(function(gdf, executor=e, **options, **DATA).cells for e in (None, executor))
        )
    planted = {
        "scenarios": [{"labels": [1, 2], "relative_risk": 3}],
        "rate": 0.05,
        "n_datasets": 9,
        "n_simulations": 99,
    }
    assert_allclose(
        *(gc.power_study(gdf, executor=e, **planted, **DATA).iloc[:, 2:] for e in (None, executor))
    )


class Counted:
    """A task that knows which copy of itself it is."""

    def __init__(self):
        self.copy = "original"

    def __setstate__(self, state):
        self.copy = os.urandom(8)

    def __call__(self, number):
        return os.getpid(), self.copy


def test_each_worker_gets_the_map_once(executor):
    seen = set(MonteCarlo.of(0, 1, 1, executor, False).map(Counted(), 40))
    assert len(seen) == len({pid for pid, _ in seen})
    assert all(pid != os.getpid() for pid, _ in seen)


def test_cancelling(executor):
    def cancel(fraction):
        if fraction > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        gc.scan(random_map(1), "cases", n_simulations=20_000, executor=executor, progress=cancel, **DATA)
    assert gc.scan(random_map(1), "cases", executor=executor, **DATA).pvalue < 0.05


@pytest.mark.parametrize("n_killed", [1, 2])
def test_workers_that_die_in_mid_run(client, n_killed):
    client.wait_for_workers(2)
    victims = list(client.run(os.getpid).values())[:n_killed]

    def kill(fraction):
        while victims and 0 < fraction < 0.9:
            os.kill(victims.pop(), signal.SIGKILL if hasattr(signal, "SIGKILL") else signal.SIGTERM)

    gdf, options = random_map(1, 150), {"method": "walrs", "n_simulations": 20_000, **DATA}
    assert_same(
        gc.scan(gdf, "cases", executor=client, progress=kill, **options),
        gc.scan(gdf, "cases", **options),
        rtol=0,
    )
    assert not victims


def test_an_adaptive_cluster_without_workers_and_a_client_that_is_not_the_default():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 0, "threads_per_worker": 1, **LOOPBACK}
    deadline = time.monotonic() + 120

    def give_up(fraction):
        assert time.monotonic() < deadline

    def cancel(fraction):
        polls.append(fraction)
        if len(polls) == 3:
            raise KeyboardInterrupt

    with (
        distributed.LocalCluster(processes=False, silence_logs=50, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        polls = []
        with pytest.raises(KeyboardInterrupt):  # the wait for a first worker can be cancelled
            spread(abs, 3, client, cancel)
        cluster.adapt(minimum=0, maximum=1, interval="50 ms")
        assert spread(abs, 3, client, give_up) == [0, 1, 2]
        assert spread(abs, 3, client.get_executor(retries=1), give_up) == [0, 1, 2]
        remote = gc.scan(random_map(1), "cases", executor=client, progress=give_up, **DATA)
    assert_same(remote, gc.scan(random_map(1), "cases", **DATA), rtol=0)
