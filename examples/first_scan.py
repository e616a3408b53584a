"""Scan the New York leukaemia data, and compare the five methods. Writes to the current folder."""

import geoclust as gc

tracts = gc.datasets.new_york().set_index("tract")
options = {"population": "population", "max_radius": "20 km", "rng": 1}

result = gc.scan(tracts, "cases", **options)
print(result.summary())
result.plot("posterior").figure.savefig("posterior.png", dpi=120)
result.to_file("scan.gpkg")

results = gc.compare_scans(tracts, "cases", **options)
print(results.summary())
results.plot().savefig("methods.png", dpi=120)
