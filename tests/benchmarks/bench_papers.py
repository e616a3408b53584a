"""The power and bias studies of Gangnon and Clayton (2001) and Gangnon (2009), at full size."""

import time

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from harness import BENCH, HAS_SATSCAN, THREADS, report, satscan_run

import geoclust as gc

SETTINGS = {
    "population": "population",
    "direction": "both",
    "min_cases": 0,
    "max_population": 1,
    "rng": 1,
    "workers": THREADS,
}
TESTS_2001 = {
    "walr_area": ("walr", "area"),
    "walr_uniform": ("walr", "uniform"),
    "kulldorff": ("kulldorff", "uniform"),
}
# The ranges of an independent implementation, with the convex hull as the boundary
BIAS = {"walr_area": (0.007, 0.038), "walr_uniform": (0.002, 0.31), "kulldorff": (0, 0.07)}
# Table 1 of 2009: the scan, LASS and LALRS at 20 km, then at 40 km
TABLE_2009 = {
    "Cayuga": [38.4, 42.9, 49.1, 38.5, 40.1, 35.2],
    "Onondaga": [41.8, 31.0, 26.1, 40.0, 33.8, 26.8],
    "Madison": [34.6, 41.0, 48.9, 35.9, 40.3, 37.9],
    "Tompkins": [36.9, 42.1, 46.3, 36.0, 41.4, 40.0],
    "Cortland": [37.5, 44.4, 50.6, 38.7, 42.7, 40.8],
    "Chenango": [30.6, 43.5, 50.6, 36.3, 46.8, 52.7],
    "Tioga": [34.2, 43.3, 48.3, 34.8, 44.2, 43.0],
    "Broome": [32.8, 38.3, 36.3, 32.0, 39.5, 34.1],
}


def run():
    table = pd.read_csv(BENCH.parent / "data" / "ny_cells.csv")
    cells = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["x"], table["y"]))
    study_of_2001(cells)
    study_of_2009(cells)


def study_of_2001(cells):
    paper = pd.read_csv(BENCH.parent / "data" / "ny_power_2001.csv")
    # The radii are rounded, so each circle is given by its population.
    scenarios = [
        {
            "center": shapely.Point(row.x, row.y),
            "population": row.population,
            "relative_risk": row.relative_risk,
        }
        for row in paper.itertuples()
    ]
    for name, (method, prior) in TESTS_2001.items():
        options = {"rate": 5e-4, "max_radius": 20, "methods": [method], "prior": prior, **SETTINGS}
        paper[f"our {name}"] = 100 * gc.power_study(cells, scenarios, **options)["power"]
        gap = (paper[f"our {name}"] - paper[name]).abs().max()
        report(f"2001, Table I, {name}: largest gap", gap, "pts", at_most=10)
        bias = gc.selection_bias(cells, n_datasets=5000, **options).cells[method]
        print(f"2001, bias of {name}: {bias.min():.4f} to {bias.max():.4f}")
        gaps = np.abs(np.array([bias.min(), bias.max()]) - BIAS[name]) / np.maximum(
            np.array(BIAS[name]) / 5, 0.003
        )
        report(f"2001, bias of {name}: largest gap / its tolerance", gaps.max(), at_most=1)
    print(paper.drop(columns=["x", "y"]).to_string())


def study_of_2009(cells):
    three, standard = (
        ["kulldorff", "lass", "lalrs"],
        {"n_cases": 592, "cluster_population": 30_000, "relative_risk": 2},
    )
    for radius, methods, columns in [(20, None, slice(3)), (40, three, slice(3, 6))]:
        start = time.perf_counter()
        result = gc.power_map(cells, max_radius=radius, methods=methods, **standard, **SETTINGS)
        taken = time.perf_counter() - start
        report(f"2009, {radius} km: the whole study", taken, "s")
        if HAS_SATSCAN and radius == 20:
            report(
                "2009, 20 km: in SaTScan's new_york runs",
                taken / satscan_run("new_york")[0],
                "x",
                at_most=50,
                aim=25,
            )
        ours = (
            100
            * result.cells.drop_duplicates(["x", "y"]).groupby("county")[result.settings["methods"]].mean()
        )
        print(ours.round(1).to_string())
        gaps = [ours.loc[county, three] - values[columns] for county, values in TABLE_2009.items()]
        report(f"2009, Table 1, {radius} km: largest gap", np.abs(gaps).max(), "pts", at_most=4)
