"""Small maps that many tests use."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

METHODS = ["kulldorff", "lass", "lalrs", "walr", "walrs"]
ANSWERS = ["observed", "expected", "smr", "local_stat", "p_adj", "prior", "posterior", "post_rr", "cluster"]


def points(x, y, crs=None, **columns):
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(x, y), crs=crs)


def from_table(table, x="x", y="y"):
    return gpd.GeoDataFrame(pd.DataFrame(table), geometry=gpd.points_from_xy(table[x], table[y]))


def random_map(seed, n=20, layout="points", rate=0.05, hot=3.0):
    """Cells in a square of side 10, with a raised rate in one corner."""
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, 10, (2, n))
    if layout in ("lattice", "squares"):
        side = int(np.ceil(np.sqrt(n)))
        x, y = np.array(np.divmod(rng.permutation(side * side)[:n], side)) * (10 / side)
    if layout == "line":
        y = 2 * x + 1
    if layout == "repeats":
        x[-3:], y[-3:] = x[:3], y[:3]
    population = rng.integers(10, 120, n)
    cases = rng.binomial(population, np.minimum(rate * np.where(np.hypot(x, y) < 5, hot, 1), 0.9))
    cases[0] = max(cases[0], 1)
    gdf = points(x, y, cases=cases, population=population)
    gdf["baseline"] = cases.sum() / population.sum() * rng.uniform(0.9, 1.1, n)
    gdf["weight"] = rng.integers(0, 4, n) + np.eye(n)[0] + np.eye(n)[1]
    if layout == "squares":
        half = rng.uniform(0.1, 0.5, n) * (10 / side)
        gdf = gdf.set_geometry(shapely.box(x - half, y - half, x + half, y + half))
    return gdf


def squares():
    """8 by 8 squares of a kilometre, with a hot corner."""
    i, j = np.divmod(np.arange(64), 8)
    x, y = 5e5 + j * 1e3, 47e5 + i * 1e3
    cases = np.where((i < 2) & (j < 2), 40, 10) + (i * 3 + j * 5) % 4
    shapes = shapely.box(x, y, x + 1e3, y + 1e3)
    return gpd.GeoDataFrame({"population": 1000, "cases": cases}, geometry=shapes, crs=32618)


def assert_same(result, other, labels=None, columns=ANSWERS, rtol=1e-8):
    """Require two scans to agree. `labels` picks the rows of `other`, if they are in another order."""
    np.testing.assert_allclose(result.statistic, other.statistic, rtol=rtol, atol=1e-10)
    np.testing.assert_allclose(result.null_distribution, other.null_distribution, rtol=rtol, atol=1e-9)
    np.testing.assert_equal([result.pvalue, result.n_windows], [other.pvalue, other.n_windows])
    cells = other.cells if labels is None else other.cells.loc[labels]
    np.testing.assert_allclose(result.cells[columns], cells[columns], rtol=rtol, atol=1e-10)
    measures = ["n_cells", "observed", "llr", "pvalue"]
    np.testing.assert_allclose(result.clusters[measures], other.clusters[measures], rtol=rtol)
