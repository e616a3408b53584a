"""Plant a cluster along a winding river, and see which windows find it. Writes river.png here.

The argument is the number of data sets in the power study: 500 by default.
"""

import sys

import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import shapely

import geoclust as gc

x, y = np.divmod(np.arange(225), 15)
grid = gpd.GeoDataFrame({"people": np.full(225, 10_000)}, geometry=shapely.box(x, y, x + 1, y + 1))
course = [
    (3, 5),
    (4, 5),
    (4, 6),
    (5, 6),
    (5, 7),
    (6, 7),
    (7, 7),
    (8, 7),
    (8, 8),
    (9, 8),
    (9, 9),
    (10, 9),
    (10, 10),
    (11, 10),
]
river = gc.PlantedCluster(labels=[15 * east + north for east, north in course], relative_risk=2.5)
background = {"population": "people", "rate": 0.001, "rng": 1}
FAMILIES = {
    "Circles": {"max_radius": 6},
    "Ellipses": {"windows": gc.Ellipses(), "max_radius": 2.5},
    "Flexible, k = 11": {"windows": gc.Flexible(11)},
    "Restricted flexible, k = 36": {"windows": gc.Flexible(36, alpha=0.05)},
}

grid["cases"] = gc.simulate_cases(grid, clusters=river, **background)[0]
figure, axes = plt.subplots(1, 4, figsize=(13, 3.8), layout="constrained")
rows = {}
for ax, (name, options) in zip(axes, FAMILIES.items(), strict=True):
    result = gc.scan(grid, "cases", population="people", rng=1, **options)
    result.plot(ax=ax, title=name, legend=ax is axes[-1])
    ax.plot(*(np.array(course).T + 0.5), color="black", linestyle=":")
    n_datasets = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    study = gc.power_study(
        grid, [river], methods=["kulldorff"], n_datasets=n_datasets, **background, **options
    )
    rows[name] = study.iloc[0, 2:].astype(float)
figure.savefig("river.png", dpi=80)
print(pd.DataFrame(rows).T.round(3).to_string())
