"""Reading and writing 250,000 rows, beside geopandas alone."""

import tempfile
from functools import partial
from pathlib import Path

import geopandas as gpd
import pandas as pd
from harness import report, seconds, workload

import geoclust as gc


def read_csv(path, **options):
    table = pd.read_csv(path, **options)
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["x"], table["y"]), crs=32618)


def compare_reading(label, path, theirs):
    theirs, ours = seconds(partial(theirs, path), 3), seconds(partial(gc.read, path, crs=32618), 3)
    report(f"read {label}: geoclust / geopandas ({theirs:.2g} s)", ours / theirs, "x", at_most=1.5)


def read_tables(gdf, folder):
    path, plain = Path(folder, "table.csv"), pd.DataFrame(gdf.drop(columns="geometry"))
    coded = plain.assign(
        code=[f"{i:011}" for i in range(len(gdf))], name=[f"Tract {i}, NY" for i in gdf.index]
    )
    plain.to_csv(path, index=False)
    compare_reading(".csv", path, read_csv)
    coded.to_csv(path, index=False)
    compare_reading(".csv with codes and names", path, partial(read_csv, dtype={"code": str}))
    plain.to_csv(path, index=False, sep=";", decimal=",")
    compare_reading(".csv with decimal commas", path, partial(read_csv, sep=";", decimal=","))


def run():
    gdf = workload("nation")[0].set_crs(32618)
    result = gc.scan(gdf, "cases", population="pop", max_radius=3, prior="uniform", n_simulations=19, rng=1)
    with tempfile.TemporaryDirectory() as folder:

        def afresh(write, name):
            for path in Path(folder).glob(f"{Path(name).stem}*"):
                path.unlink()
            write(Path(folder, name))

        for suffix in ("gpkg", "shp", "geojson", "fgb", "parquet", "csv"):
            write = {"parquet": result.cells.to_parquet, "csv": result.cells.to_csv}.get(
                suffix, result.cells.to_file
            )
            theirs, ours = (
                seconds(partial(afresh, f, f"{n}.{suffix}"), 3)
                for f, n in ((write, "a"), (result.to_file, "b"))
            )
            report(f"write .{suffix}: geoclust / geopandas ({theirs:.2g} s)", ours / theirs, "x", at_most=2)
            if suffix != "csv":
                read = gpd.read_parquet if suffix == "parquet" else gpd.read_file
                compare_reading(f".{suffix}", Path(folder, f"a.{suffix}"), read)
        read_tables(gdf, folder)
