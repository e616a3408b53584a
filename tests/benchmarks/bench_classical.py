"""The classical toolbox, with 999 replicates."""

from functools import partial

from harness import HAS_SATSCAN, THREADS, peak_memory, report, satscan_run, seconds, workload

import geoclust as gc

RUN = {"population": "pop", "rng": 1, "workers": THREADS}
CALLS = [
    ("expected_counts", {"population": "pop"}),
    ("empirical_bayes", {"population": "pop"}),
    ("probability_map", {"population": "pop"}),
    ("one_sided_counts", {"population": "pop"}),
    ("overdispersion_test", RUN | {"kind": "likelihood_ratio"}),
    ("chi_square_test", RUN),
    ("potthoff_whittinghill_test", RUN),
    ("moran_test", RUN),
    ("geary_test", RUN),
    ("whittemore_test", RUN),
    ("tango_test", RUN | {"scale": 10}),
    ("one_sided_tango_test", RUN | {"scale": 10}),
    ("stone_test", RUN | {"source": 0}),
    ("besag_newell", RUN | {"k": 50}),
    ("openshaw_gam", RUN | {"radius": 10}),
]


def run():
    import esda

    gdf, _ = workload("state")
    gc.chi_square_test(gdf, "cases", **RUN)  # loads the compiled code
    for name, options in CALLS:
        time = seconds(partial(getattr(gc, name), gdf, "cases", **options), 3, 4)
        report(f"state: {name}", time, "s", at_most=satscan_run("state")[0] if HAS_SATSCAN else None)

    graph = gc.contiguity(gdf)
    w, smr = graph.to_W(), (gdf["cases"] / gdf["pop"]).to_numpy()
    theirs = seconds(partial(esda.Moran, smr, w, transformation="b", permutations=999))
    for null in ("permutation", "multinomial"):
        ours = seconds(partial(gc.moran_test, gdf, "cases", weights=graph, null=null, **RUN))
        report(f"state: esda.Moran / moran_test, {null}", theirs / ours, "x", at_least=1)
    for name, options in CALLS:
        report(
            f"country: memory of {name}",
            peak_memory("country", f"gc.{name}(gdf, 'cases', **{options})"),
            "GB",
            at_most=2,
        )
