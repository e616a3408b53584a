"""The scan beside SaTScan."""

import os
import tempfile
from functools import partial
from unittest import mock

from harness import HAS_SATSCAN, fresh, peak_memory, report, satscan_run, seconds, workload

import geoclust as gc

# Times as fast as SaTScan: the target and the aim
TARGETS = {"new_york": (10, 40), "state": (15, 60), "country": (50, 300)}
AVERAGES = {"new_york": (5, 10), "state": (4, 10), "country": (1, None)}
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
            least, aim = AVERAGES[name]
            report(f"{name}: SaTScan / {method}", peer / times[method], "x", at_least=least, aim=aim)

    for method in ("kulldorff", "lass", "walr", "walrs", "lalrs"):
        call = f"gc.scan(gdf, 'cases', method={method!r}, **options)"
        report(f"country: memory of {method}", peak_memory("country", call), "GB", at_most=1)
    importing = min(fresh(TIMER.format("import geopandas", "import geoclust")) for _ in range(3))
    report("import geoclust, after geopandas", importing, "s", at_most=0.2)
    first_calls()


def first_calls():
    """With an empty cache, the path that geoclust chooses against the better of the two."""
    carolina = "gdf, options = gc.datasets.north_carolina(), {'population': 'population'}"
    scans = {"North Carolina": (carolina, "kulldorff")}
    for name, method in [("new_york", "kulldorff"), ("new_york", "walrs"), ("country", "kulldorff")]:
        scans[f"{name}, {method}"] = (f"import harness; gdf, options = harness.workload({name!r})", method)
    for name, (setup, method) in scans.items():
        code = TIMER.format(
            f"import geoclust as gc; {setup}", f"gc.scan(gdf, 'cases', method={method!r}, **options)"
        )
        times = {}
        for backend in ("", "numpy", "numba"):
            with tempfile.TemporaryDirectory() as empty:
                times[backend] = fresh(code, NUMBA_CACHE_DIR=empty, GEOCLUST_BACKEND=backend)
        report(f"{name}: first call", times[""], "s", at_most=1 if setup == carolina else None)
        report(f"{name}: first call, compiling", times["numba"], "s")
        report(
            f"{name}: first call / the better path",
            times[""] / min(times["numpy"], times["numba"]),
            "x",
            at_most=2,
        )
