"""Space-time scans beside SaTScan.

SaTScan takes minutes on each workload. If $SATSCAN_TIMES names a JSON file, its runs are kept there and
read back, marked as earlier runs; they hold only for the machine that made them. With $SATSCAN_REPLICATES
it draws only so many, and its time is extrapolated.
"""

import json
import os
import time
from pathlib import Path

import geopandas as gpd
import harness
import pandas as pd
import satscan_space_time
from harness import HAS_SATSCAN, THREADS, in_full, report, seconds
from workloads import OVER_TIME, over_time, towns

import geoclust as gc

TARGETS = {"daily": (25, 100), "epidemic": (10, 40), "registry": (40, 150)}


def scanner(tables, settings):
    """Return the whole call, as a function."""
    cases, places, population = tables
    gdf = gpd.GeoDataFrame(places, geometry=gpd.points_from_xy(places["x"], places["y"]))
    n, unit = settings["interval"]
    options = {**settings, "interval": f"{n} {unit}", "rng": 1, "workers": THREADS}
    if "max_duration" in options:
        options["max_duration"] = f"{options['max_duration']} {unit}"
    if options["model"] == "poisson":
        options["population"] = population
    return lambda **more: gc.scan_space_time(
        gdf, "cases", events=cases, on="place", date="date", **options | more
    )


def workload(name):
    if name in OVER_TIME:
        make, settings = OVER_TIME[name]
        return scanner(make(), settings)
    dates, settings = pd.date_range("2023-01-01", "2023-12-31"), OVER_TIME["daily"][1]
    if name == "daily, 20,000 places":
        return scanner(over_time(towns(20_000, 0), dates, 5_000), settings | {"max_radius": 15})
    assert name == "daily, two years"
    cases, places, population = OVER_TIME["daily"][0]()
    earlier = over_time(towns(2_000, 0), dates - pd.Timedelta(days=365), 5_001)[0]
    return scanner((pd.concat([earlier, cases]), places, population), settings | {"start": "2022-01-01"})


def peer(name):
    """Return SaTScan's seconds and largest LLR, and whether they are from an earlier run; or None."""
    file = Path(os.environ["SATSCAN_TIMES"]) if os.environ.get("SATSCAN_TIMES") else None
    known = json.loads(file.read_text()) if file and file.exists() else {}
    if name in known:
        return known[name]["seconds"], known[name]["llr"], True
    if not HAS_SATSCAN:
        return None
    make, settings = OVER_TIME[name]
    clusters, taken = in_full(lambda n: satscan_space_time.run(*make(), settings, reps=n, threads=THREADS))
    if file:
        file.write_text(json.dumps(known | {name: {"seconds": taken, "llr": clusters[0]["llr"]}}, indent=2))
    return taken, clusters[0]["llr"], False


def peak_memory(name):
    return harness.peak_memory_of(f"import harness, bench_space_time; bench_space_time.workload({name!r})()")


def run():
    times = {}
    for name, (target, aim) in TARGETS.items():
        scan = workload(name)
        statistic = scan(n_simulations=1).statistic  # also loads the compiled code
        start = time.process_time()
        scan()
        report(f"{name}: processor time", time.process_time() - start, "s")
        report(f"{name}: geoclust", times.setdefault(name, seconds(scan, 3)), "s")
        if (found := peer(name)) is not None:
            taken, llr, earlier = found
            assert abs(statistic - llr) < 2e-6, f"{name}: our LLR is {statistic}, SaTScan's {llr}"
            report(f"{name}: SaTScan{' (an earlier run)' * earlier}", taken, "s")
            report(f"{name}: SaTScan / geoclust", taken / times[name], "x", at_least=target, aim=aim)
        report(f"{name}: memory", peak_memory(name), "GB", at_most=1.5)

    report("daily, 20,000 places: geoclust", seconds(workload("daily, 20,000 places"), 1), "s")
    report("daily, 20,000 places: memory", peak_memory("daily, 20,000 places"), "GB", at_most=3)
    longer = seconds(workload("daily, two years"), 3)
    report("daily: two years of baseline / one", longer / times["daily"], "x", at_most=1.2)

    scan, start = workload("daily, 20,000 places"), time.perf_counter()
    try:
        scan(prospective=False, max_radius=None, max_duration=0.5)
    except gc.InputError:
        report(
            "refusing every circle and period of 20,000 places", time.perf_counter() - start, "s", at_most=5
        )
    else:
        raise AssertionError("a scan beyond the limit was run")
