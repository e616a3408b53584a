"""The scan beside SaTScan."""

import os
import tempfile
from functools import partial
from unittest import mock

from harness import HAS_SATSCAN, fresh, peak_memory, report, satscan_run, seconds, workload

import geoclust as gc

TARGETS = {"new_york": (10, 20), "state": (15, 30), "country": (50, 150)}
TIMER = "import time; {}; start = time.perf_counter(); {}; print(time.perf_counter() - start)"


def run():
    for name, (target, aim) in TARGETS.items():
        gdf, options = workload(name)
        scan = partial(gc.scan, gdf, "cases", **options)
        statistic = scan().statistic  # also loads the compiled code
        if HAS_SATSCAN:
            peer, llr = satscan_run(name)
            assert abs(statistic - llr) < 1e-6, f"{name}: our LLR is {statistic}, SaTScan's {llr}"
            report(f"{name}: SaTScan", peer, "s")
        times = {"kulldorff": seconds(scan, 9)}
        for method in ("lass", "walr", "walrs", "lalrs"):
            scan(method=method, n_simulations=1)
            times[method] = seconds(partial(scan, method=method))
        with mock.patch.dict(os.environ, GEOCLUST_BACKEND="numpy"):
            times["kulldorff on the NumPy path"] = plain = seconds(scan)
        for method, time in times.items():
            report(f"{name}: {method}", time, "s")
        report(f"{name}: lass / kulldorff", times["lass"] / times["kulldorff"], "x", at_most=2)
        if not HAS_SATSCAN:
            report(f"{name}: NumPy path / compiled path", plain / times["kulldorff"], "x")
            continue
        limit = {"new_york": 2, "country": 1}.get(name)  # for QGIS, which runs on the NumPy path
        report(f"{name}: NumPy path / SaTScan", plain / peer, "x", at_most=limit)
        report(f"{name}: SaTScan / kulldorff", peer / times["kulldorff"], "x", at_least=target, aim=aim)
        for method in ("walr", "walrs", "lalrs"):
            report(f"{name}: SaTScan / {method}", peer / times[method], "x", at_least=1)

    for method in ("kulldorff", "lass", "walr", "walrs", "lalrs"):
        call = f"gc.scan(gdf, 'cases', method={method!r}, **options)"
        report(f"country: memory of {method}", peak_memory("country", call), "GB", at_most=1)
    importing = min(fresh(TIMER.format("import geopandas", "import geoclust")) for _ in range(3))
    report("import geoclust, after geopandas", importing, "s", at_most=0.2)
    with tempfile.TemporaryDirectory() as empty:
        first = TIMER.format(
            "import geoclust as gc; gdf = gc.datasets.new_york()",
            "gc.compare_scans(gdf, 'cases', population='population')",
        )
        report("first call, compiling all five methods", fresh(first, NUMBA_CACHE_DIR=empty), "s", at_most=15)
        report("first call of a later process", fresh(first, NUMBA_CACHE_DIR=empty), "s")
