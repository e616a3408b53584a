"""The Bayesian model: time to a converged fit, and how it scales."""

import pickle
import warnings
from functools import partial
from time import perf_counter

from harness import HAS_SATSCAN, THREADS, peak_memory, report, satscan_run, seconds, workload

import geoclust as gc


def fit(name, radius, **options):
    options = {"population": "pop", "max_radius": radius, "rng": 1, "workers": THREADS, **options}
    return gc.cluster_model(workload(name)[0], "cases", **options)


def plain_calls():
    """Fit three maps with no max_radius, from five seeds each."""
    maps = {
        "North Carolina": (gc.datasets.north_carolina(), "population", 5),
        "New York's tracts": (gc.datasets.new_york(), "population", 5),
        "New York's cells": (workload("new_york")[0], "pop", 40),
    }
    gc.cluster_model(maps["North Carolina"][0], "cases", population="population", rng=0)  # compiles
    for name, (gdf, population, budget) in maps.items():
        r_hats, sizes, times = [], [], []
        for seed in range(1, 6):
            start = perf_counter()
            table = gc.cluster_model(
                gdf, "cases", population=population, rng=seed, workers=THREADS
            ).diagnostics
            times.append(perf_counter() - start)
            r_hats.append(table["r_hat"].max())
            sizes.append(table["ess_bulk"].min())
        report(f"{name}, plain call: largest R-hat, less 1", max(r_hats) - 1, at_most=0.01)
        report(f"{name}, plain call: fewest effective draws", min(sizes), at_least=400)
        report(f"{name}, plain call: the slowest seed", max(times), "s")
        if HAS_SATSCAN:
            ratio = max(times) / satscan_run("new_york")[0]
            report(f"{name}, plain call: that / SaTScan on new_york", ratio, "x", at_most=budget, aim=5)


def run():
    plain_calls()
    diagnostics = fit("new_york", 20).diagnostics
    report("new_york: largest R-hat, less 1", diagnostics["r_hat"].max() - 1, at_most=0.01)
    report(
        "new_york: effective draws of k, in thousands", diagnostics.loc["k", "ess_bulk"] / 1000, at_least=1
    )
    time = seconds(partial(fit, "new_york", 20))
    report("new_york: the default fit", time, "s")
    if HAS_SATSCAN:
        report(
            "new_york: the default fit / SaTScan", time / satscan_run("new_york")[0], "x", at_most=3, aim=1
        )

    warnings.filterwarnings("ignore", "The chains have not converged")
    per_cell = {}
    for name in ("state", "country"):
        # With the same warm-up, the two runs differ by 600 sweeps in each of two parallel chains.
        short, long = (seconds(partial(fit, name, 15, chains=2, n_draws=n), 3, 30) for n in (200, 800))
        per_cell[name] = (long - short) / 600 / len(workload(name)[0])
        report(f"{name}: one sweep, for each cell", per_cell[name] * 1e9, "ns")
    # The margin is for the processor's cache, which 30,000 cells outgrow.
    report("cost for each cell: country / state", per_cell["country"] / per_cell["state"], "x", at_most=1.25)
    call = "gc.cluster_model(gdf, 'cases', population='pop', max_radius=15, rng=1, workers=2)"
    report("country: memory of the default fit", peak_memory("country", call), "GB", at_most=1)
    few, many = (len(pickle.dumps(fit("state", 15, n_draws=n))) for n in (500, 1500))
    report("state (3,000 cells): bytes stored for each further draw", (many - few) / 4000, at_most=3000)
