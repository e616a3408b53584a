"""What limits a cluster of machines: the part that stays at home, the map's size, and the cost of a task."""

import pickle
from functools import partial

from harness import THREADS, report, seconds, workload

import geoclust as gc
from geoclust.scanning.methods import prepare
from geoclust.simulation.engine import MonteCarlo


def run():
    from distributed import Client, LocalCluster

    gdf, options = workload("nation")
    alone = partial(gc.scan, gdf, "cases", **options | {"n_simulations": 0})
    *_, statistics = prepare(["kulldorff"], alone()._study, THREADS)
    report("nation: kulldorff without simulations", seconds(alone, 2), "s")
    report("nation: what each worker is sent", len(pickle.dumps(statistics)) / 1e9, "GB")
    gdf, options = workload("country")
    for n in (999, 9999):
        time = seconds(partial(gc.scan, gdf, "cases", **options | {"n_simulations": n}), 3)
        report(f"country: kulldorff with {n:,} replicates", time, "s")

    local = {"n_workers": THREADS, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**local) as cluster, Client(cluster) as client:
        empty_tasks = partial(MonteCarlo.of(0, 1, 1, client, False).map, abs, 1000)
        report("Dask: one empty task", seconds(empty_tasks, 3), "ms")
