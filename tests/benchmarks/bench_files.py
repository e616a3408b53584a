"""Reading and writing 250,000 rows, beside geopandas alone."""

import tempfile
from functools import partial
from pathlib import Path

import geopandas as gpd
import pandas as pd
from harness import report, seconds, workload

import geoclust as gc


def read_csv(path):
    table = pd.read_csv(path)
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["x"], table["y"]), crs=32618)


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
            read = {"parquet": gpd.read_parquet, "csv": read_csv}.get(suffix, gpd.read_file)
            theirs, ours = (
                seconds(partial(afresh, f, f"{n}.{suffix}"), 3)
                for f, n in ((write, "a"), (result.to_file, "b"))
            )
            report(f"write .{suffix}: geoclust / geopandas ({theirs:.2g} s)", ours / theirs, "x", at_most=2)
            path = Path(folder, f"a.{suffix}")
            if suffix == "csv":
                gdf.drop(columns="geometry").to_csv(path, index=False)
            theirs, ours = seconds(partial(read, path), 3), seconds(partial(gc.read, path, crs=32618), 3)
            report(f"read .{suffix}: geoclust / geopandas ({theirs:.2g} s)", ours / theirs, "x", at_most=2)
