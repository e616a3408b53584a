"""Ellipses and flexible windows."""

from functools import partial

from harness import HAS_SATSCAN, THREADS, report, satscan_run, seconds, workload

import geoclust as gc


def run():
    gdf, options = workload("new_york")
    each = {}
    for name, windows in {"circles": None, "ellipses": gc.Ellipses()}.items():
        scan = partial(gc.scan, gdf, "cases", windows=windows, **options)
        n_windows, time = scan(n_simulations=1).n_windows, seconds(scan)
        each[name] = time / n_windows
        report(f"new_york: {n_windows:,} {name}", time, "s")
    report("cost for each window: ellipses / circles", each["ellipses"] / each["circles"], "x", at_most=2)

    counties, peer = gc.datasets.north_carolina(), satscan_run("new_york")[0] if HAS_SATSCAN else None
    for name, windows in {
        "flexible, k=15": gc.Flexible(15),
        "restricted, k=30": gc.Flexible(30, 0.2),
    }.items():
        scan = partial(
            gc.scan, counties, "cases", population="population", windows=windows, rng=1, workers=THREADS
        )
        report(f"North Carolina: {name}", seconds(scan), "s", at_most=peer)
