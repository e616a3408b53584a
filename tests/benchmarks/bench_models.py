"""The models of values, and several data sets, beside SaTScan: 3,000 individuals, no radius, 999 replicates.

SaTScan takes minutes over each. With $SATSCAN_REPLICATES set to 9 or 99 it draws only so many, and its time
is extrapolated.
"""

import time
from functools import cache, partial

import geopandas as gpd
import numpy as np
import pandas as pd
from harness import HAS_SATSCAN, THREADS, in_full, peak_memory_of, report, seconds

import geoclust as gc

N, REPLICATES = 3000, 999
SETS = [{"cases": name, "population": "people"} for name in ("first", "second")]

# Our arguments, and the peer's
MODELS = {
    "normal": ({"value": "size"}, {"model": "normal", "value": "size"}),
    "weighted normal": (
        {"value": "size", "sample_weight": "people"},
        {"model": "normal", "value": "size", "weight": "people"},
    ),
    "exponential": (
        {"value": "days", "model": "exponential", "censored": "lost"},
        {"model": "exponential", "time": "days", "censored": "lost"},
    ),
    "ordinal": ({"value": "stage", "model": "ordinal"}, {"model": "ordinal", "category": "stage"}),
    "multinomial": (
        {"value": "stage", "model": "multinomial"},
        {"model": "multinomial", "category": "stage"},
    ),
    "two data sets": ({"sets": SETS}, {"model": "poisson", "sets": SETS}),
}


@cache
def table():
    """Individuals in a square, with a modest cluster in every column."""
    rng = np.random.default_rng(1)
    x, y = rng.uniform(0, 1000, (2, N)).round(3)
    hot, people = np.hypot(x - 300, y - 300) < 120, rng.integers(200, 2000, N)
    columns = {
        "size": rng.normal(3400 + 300 * hot, 500).round(),
        "days": np.ceil(rng.exponential(np.where(hot, 250, 500))).astype(int),
        "lost": (rng.random(N) < 0.25).astype(int),
        "stage": 1 + np.digitize(rng.normal(0.6 * hot), [-0.6, 0.2, 1]),
        "first": rng.poisson(people * 0.001 * (1 + 0.5 * hot)),
        "second": rng.poisson(people * 0.002 * (1 + 0.3 * hot)),
    }
    return pd.DataFrame({"id": range(N), "x": x, "y": y, "people": people, **columns})


def scan(name, n_simulations=REPLICATES):
    gdf, options = (
        gpd.GeoDataFrame(table(), geometry=gpd.points_from_xy(table().x, table().y)),
        MODELS[name][0],
    )
    function = gc.scan_jointly if "sets" in options else gc.scan_values
    return function(gdf, **options, n_simulations=n_simulations, rng=1, workers=THREADS)


def peer(name, statistic):
    """Return SaTScan's seconds for all the replicates."""
    import satscan_models

    clusters, taken = in_full(
        lambda n: satscan_models.run(table(), MODELS[name][1] | {"n_simulations": n}, threads=THREADS)
    )
    llr = clusters[0]["LLR"]
    assert abs(statistic - llr) < 1e-5, f"{name}: our LLR is {statistic}, SaTScan's {llr}"
    report(f"{name}: SaTScan", taken, "s")
    return taken


def run():
    for name in MODELS:
        scan(name, 1)  # loads the compiled code
        start = time.process_time()
        result = scan(name)
        report(f"{name}: CPU time", time.process_time() - start, "s")
        report(f"{name}: wall time", ours := seconds(partial(scan, name), 3), "s")
        for by in ("center", "window"):
            selecting = seconds(partial(result.select, by, max_population=0.1), 2)
            report(f"{name}: select by {by} / scan", selecting / ours, "x", at_most=1)
        memory = peak_memory_of(f"import bench_models; bench_models.scan({name!r})")
        report(f"{name}: memory", memory, "GB", at_most=1)
        if HAS_SATSCAN:
            report(
                f"{name}: SaTScan / geoclust", peer(name, result.statistic) / ours, "x", at_least=10, aim=30
            )
