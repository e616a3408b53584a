"""Scan several columns of one file, and write a map, a report and a GeoPackage for each to the folder maps/.

    python batch_maps.py FILE POPULATION CASES [CASES ...]

Without arguments it uses the New York map, with its real cases and two simulated diseases.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import geoclust as gc

if len(sys.argv) > 3:
    areas, population, diseases = gc.read(sys.argv[1]), sys.argv[2], sys.argv[3:]
else:
    areas, population, diseases = (
        gc.datasets.new_york(),
        "population",
        ["cases", "simulated_1", "simulated_2"],
    )
    areas[diseases[1:]] = gc.simulate_cases(areas, population=population, n_cases=600, n_datasets=2, rng=1)

folder = Path("maps")
folder.mkdir(exist_ok=True)
alpha = 0.05 / len(diseases)  # each disease is one more chance of a false alarm
for disease in diseases:
    result = gc.scan(areas, disease, population=population, max_radius="20 km", alpha=alpha, rng=1)
    print(disease, result)
    figure = result.plot(title=disease).figure
    figure.savefig(folder / f"{disease}.pdf", bbox_inches="tight")
    plt.close(figure)
    result.report(folder / f"{disease}.html", title=disease, hide_below=5)
    result.to_file(folder / f"{disease}.gpkg")
