"""A report on 30,000 areas."""

import tempfile
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from harness import report, seconds

import geoclust as gc


def areas():
    """Return irregular areas with long names, a hot spot and a cool one."""
    rng, (x, y) = np.random.default_rng(1), np.divmod(np.arange(30_000), 150)
    risk = np.where(np.hypot(x - 50, y - 50) < 9, 1.5, np.where(np.hypot(x - 150, y - 100) < 12, 0.6, 1))
    centres = gpd.GeoSeries.from_xy(
        *(1000 * (np.array([x, y]) + rng.uniform(-0.4, 0.4, (2, len(x))))), crs=27700
    )
    tiles = shapely.segmentize(gc.voronoi(gpd.GeoDataFrame(geometry=centres)).geometry.to_numpy(), 100)
    ragged = shapely.transform(tiles, lambda xy: xy + 40 * np.sin(xy[:, ::-1] / 60))  # about 45 vertices each
    population = rng.integers(200, 3000, len(x))
    columns = {"cases": rng.poisson(population * risk / 250), "population": population}
    return gpd.GeoDataFrame(
        columns, [f"Output area E{i:08}" for i in range(len(x))], geometry=ragged, crs=27700
    )


def run():
    options = {"max_radius": "12 km", "direction": "both", "n_simulations": 99, "rng": 1}
    result = gc.scan(areas(), "cases", population="population", **options)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.html")
        for hide_below in (None, 5):
            taken = seconds(partial(result.report, path, hide_below=hide_below), 2)
            report(f"report, hide_below={hide_below}: time", taken, "s", at_most=10)
            report(f"report, hide_below={hide_below}: size", path.stat().st_size / 1e6, "MB", at_most=10)
