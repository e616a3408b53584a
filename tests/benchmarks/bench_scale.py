"""Large maps: 250,000 cells, and 30,000 with no limit on the radius."""

import signal
import threading
import time
from functools import partial

import geopandas as gpd
import matplotlib
from harness import peak_memory, report, seconds, workload

import geoclust as gc

METHODS = ("kulldorff", "lass", "walr", "walrs", "lalrs")


def seconds_to_stop(function, after):
    """Return how long a call takes to end once Ctrl-C is pressed."""
    timer = threading.Timer(after, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT])
    signal.signal(signal.SIGINT, signal.default_int_handler)
    start = time.perf_counter()
    timer.start()
    try:
        function()
    except KeyboardInterrupt:
        return time.perf_counter() - start - after
    raise AssertionError("The call ended before it was interrupted.")


def run():
    (nation, options), (country, _) = workload("nation"), workload("country")
    for method in METHODS:
        gc.scan(country, "cases", method=method, **options | {"n_simulations": 1})
        small, large = (
            seconds(partial(gc.scan, gdf, "cases", method=method, **options), 3) for gdf in (country, nation)
        )
        report(f"nation: {method}", large, "s")
        report(f"nation / country: {method}", large / small, "x", at_most=15)
        call = f"gc.scan(gdf, 'cases', method={method!r}, **options)"
        report(f"nation: memory of {method}", peak_memory("nation", call), "GB", at_most=3)
    stops = [
        seconds_to_stop(partial(gc.scan, nation, "cases", method="walr", **options), after)
        for after in (1, 3, 6, 12)
    ]
    report("nation: the slowest of four stops after Ctrl-C", max(stops), "s", at_most=1.5)

    matplotlib.use("agg")
    polygons = gpd.GeoDataFrame(nation.drop(columns="geometry"), geometry=gc.voronoi(nation))
    start = time.perf_counter()
    result = gc.scan(polygons, "cases", **options)
    report("nation as polygons: kulldorff, with outlines", time.perf_counter() - start, "s")
    report("nation as polygons: plot", seconds(lambda: result.plot().figure.canvas.draw(), 1), "s")

    start = time.perf_counter()
    default = "gc.scan(gdf, 'cases', population='pop', rng=1, workers=2)"
    report("country, no max_radius: memory", peak_memory("country", default), "GB", at_most=4)
    report("country, no max_radius: the whole process", time.perf_counter() - start, "s")
    start = time.perf_counter()
    try:
        gc.scan(nation, "cases", population="pop")
    except gc.InputError:
        report("nation, no max_radius: refused after", time.perf_counter() - start, "s", at_most=5)
