"""What the benchmarks share: the workloads, the peer, the clock and the table of results."""

import os
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import geopandas as gpd

BENCH = Path(__file__).resolve().parents[3] / "shared" / "bench"
if not BENCH.is_dir():
    sys.exit("The benchmarks need their workloads in ../shared/bench, beside the checkout.")
sys.path.insert(0, str(BENCH))

import satscan  # noqa: E402
from workloads import WORKLOADS  # noqa: E402

THREADS = 2
os.environ.setdefault("GEOCLUST_BACKEND", "numba")
HAS_SATSCAN = bool(os.environ.get("SATSCAN"))
missed = []


@cache
def workload(name):
    """Return a workload's map, and the arguments of its scan."""
    make, radius, replicates = WORKLOADS[name]
    table = make()
    gdf = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["x"], table["y"]))
    return gdf, {
        "population": "pop",
        "max_radius": radius,
        "n_simulations": replicates,
        "rng": 1,
        "workers": THREADS,
    }


@cache
def satscan_run(name):
    """Return SaTScan's seconds, the best of three runs where they are short, and its largest LLR."""
    make, radius, replicates = WORKLOADS[name]
    runs = []
    while len(runs) < 3 and sum(run[0] for run in runs) < 30:
        runs.append(satscan.run(make(), radius=radius, reps=replicates, threads=THREADS))
    return min(run[0] for run in runs), runs[0][1]["LLR"].max()


def in_full(run):
    """Return SaTScan's clusters and seconds for 999 replicates, from a function of their number."""
    drawn = int(os.environ.get("SATSCAN_REPLICATES", 999))
    clusters, taken = run(drawn)[:2]
    if drawn == 999:
        return clusters, taken
    start_up = run(0)[1]
    print(f"SaTScan's next time is extrapolated from {drawn} replicates.")
    return clusters, start_up + (taken - start_up) * 999 / (drawn + 1)  # two threads draw an even number


def seconds(function, repeats=5, budget=8):
    """Return the best time of several calls. Fewer are made once they have used up the budget."""
    times = []
    while len(times) < repeats and sum(times) < budget:
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def fresh(code, **environment):
    """Run code in a new interpreter, and return the number that it prints."""
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | environment,
        cwd=Path(__file__).parent,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    return float(done.stdout.split()[-1])


def peak_memory_of(code):
    """Return the gigabytes that a new process needs to run some code."""
    return fresh(
        f"{code}\nprint(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) * 1024 / 1e9)"
    )


def peak_memory(name, call):
    """Return the same for `call`, on a workload's `gdf` and `options`."""
    return peak_memory_of(
        f"import geoclust as gc, harness; gdf, options = harness.workload({name!r}); {call}"
    )


def report(what, value, unit="", *, at_least=None, at_most=None, aim=None):
    """Print a measurement beside its target."""
    line = f"{what:<62}{value:9.3g} {unit:<3}"
    if (target := at_most if at_least is None else at_least) is not None:

        def meets(limit):
            return value <= limit if at_least is None else value >= limit

        line += f"  target {target:g}: {'met' if meets(target) else 'MISSED'}"
        line += "" if aim is None else f"; aim {aim:g}: {'met' if meets(aim) else 'not met'}"
        if not meets(target):
            missed.append(what)
    print(line, flush=True)
