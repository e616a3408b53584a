"""A space-time scan's layers, under the Temporal Controller."""

import geopandas as gpd
import numpy as np
import pandas as pd
import processing
from driving import layers
from qgis.core import QgsDateTimeRange, QgsVectorLayer, QgsVectorLayerTemporalContext
from qgis.PyQt.QtCore import QDateTime

import geoclust as gc


def shown(layer, day):
    start = QDateTime(day.to_pydatetime())
    frame = QgsDateTimeRange(start, start.addDays(1), True, False)
    context = QgsVectorLayerTemporalContext()
    context.setLayer(layer)
    assert layer.temporalProperties().isActive()
    return list(layer.getFeatures(layer.temporalProperties().createFilterString(context, frame)))


def test_clusters_show_during_their_period_and_cases_on_their_day(tmp_path):
    x, y, days = np.random.default_rng(1).integers(0, 60, (3, 80))
    x[:8], y[:8], days[:8] = 30, np.arange(8), 20  # an outbreak
    columns = {"date": pd.Timestamp("2024-01-01") + pd.to_timedelta(days, "D"), "number": range(80)}
    cases = gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(500_000 + x, y), crs=32636)
    options = {"date": "date", "interval": "5 days", "max_radius": "9 m", "n_simulations": 9, "alpha": 0.9}
    result = gc.scan_space_time(cases, rng=1, **options)
    result.to_file(path := tmp_path / "result.gpkg")
    saved = [QgsVectorLayer(f"{path}|layername={name}") for name in ("cells", "clusters")]
    for layer in saved:  # QGIS switches the timing off as it opens a file
        layer.loadDefaultStyle()
    parameters = {name.upper(): value for name, value in options.items()} | {
        "SEED": 1,
        "INPUT": saved[0].source(),
    }
    processing.runAndLoadResults(
        "geoclust:scan_space_time", parameters | {"OUTPUT": "memory:", "CLUSTERS": "memory:"}
    )
    made = sorted(layers(), key=lambda layer: layer.name().endswith("clusters"))
    first, day = result.clusters.loc[1], pd.Timedelta(days=1)
    for cells, clusters in (saved, made, gc.qgis.add_to_project(result, tiles=False)):
        days = first["start"] - day, first["start"], first["end"], first["end"] + day
        seen = [any(feature["cluster"] == 1 for feature in shown(clusters, one)) for one in days]
        assert seen == [False, True, True, False], (clusters.name(), seen)
        on_day = cases["number"][cases["date"] == cases.loc[0, "date"]].tolist()
        assert sorted(feature["number"] for feature in shown(cells, cases.loc[0, "date"])) == on_day
