"""Dates, layers without geometry, and styles."""

import datetime
import sqlite3
import struct
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import geoclust as gc
from geoclust._settings import record
from geoclust.io.geopackage import store_styles
from geoclust.io.writing import write_result

DAY, RECORD = datetime.date(2024, 2, 29), {"settings": record({"cases": "cases"})}
SHAPES = [shapely.box(0, 0, 1, 1), shapely.MultiPolygon([shapely.box(2, 0, 3, 1), shapely.box(4, 0, 5, 1)])]
CLUSTERS = gpd.GeoDataFrame(
    {
        "start": [DAY, None],
        "end": pd.to_datetime(["2024-03-01", "2024-03-02"]),
        "moment": pd.to_datetime(["2024-03-01 12:30", None]),
        "zoned": pd.to_datetime(["2024-03-01 00:00", None], utc=True),
        "count": pd.array([None, 2**40], dtype="Int64"),
        "flag": [True, False],
        "name": ["Łódź", None],
    },
    geometry=SHAPES,
    crs=4326,
)
LAYERS = {
    "cells": gpd.GeoDataFrame({"p_adj": [0.5, 1]}, geometry=SHAPES, crs=4326),
    "clusters": CLUSTERS.assign(cluster=[1, 2], n_cells=1, pvalue=0.5),
    "members": pd.DataFrame({"cluster": [1, 2, 2], "index": [0, 0, 1], "since": DAY}),
}


def query(path, sql):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(sql).fetchall()


def test_a_geopackage(tmp_path):
    path = tmp_path / "out.gpkg"
    for _ in range(2):
        write_result(path, LAYERS, RECORD)
    types = dict(query(path, "SELECT name, type FROM pragma_table_info('clusters')"))
    assert [types[name] for name in ("start", "end", "moment", "flag")] == [
        "DATE",
        "DATE",
        "DATETIME",
        "BOOLEAN",
    ]
    assert query(path, "SELECT start, count, name, substr(zoned, 1, 16) FROM clusters") == [
        ("2024-02-29", None, "Łódź", "2024-03-01T00:00"),
        (None, 2**40, None, None),
    ]
    assert query(path, "SELECT data_type FROM gpkg_contents WHERE table_name = 'members'") == [
        ("attributes",)
    ]
    assert query(path, 'SELECT cluster, p_adj, since FROM members JOIN cells USING ("index")') == [
        (1, 0.5, "2024-02-29"),
        (2, 0.5, "2024-02-29"),
        (2, 1, "2024-02-29"),
    ]
    clusters = gpd.read_file(path, layer="clusters")
    assert (clusters.crs, clusters.geometry.tolist()) == (CLUSTERS.crs, SHAPES)
    write_result(path, {"cells": LAYERS["cells"], "clusters": LAYERS["clusters"][:0]}, RECORD)
    assert query(path, "SELECT name FROM sqlite_master WHERE name = 'members'") == []
    assert query(path, "SELECT type FROM pragma_table_info('clusters') WHERE name = 'end'") == [("DATE",)]


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".fgb", ".parquet", ".csv"])
def test_files_with_one_layer(tmp_path, suffix):
    if suffix == ".parquet":
        pytest.importorskip("pyarrow")
    for _ in range(2):
        write_result(tmp_path / f"out{suffix}", LAYERS, RECORD)
    read = {".parquet": pd.read_parquet, ".csv": pd.read_csv}
    clusters = read.get(suffix, gpd.read_file)(tmp_path / f"out_clusters{suffix}")
    assert pd.Timestamp(clusters["start"][0]) == pd.Timestamp(DAY)
    assert clusters["start"].isna().tolist() == [False, True]
    assert (clusters["name"][0], clusters["count"][1]) == ("Łódź", 2**40)
    members = tmp_path / f"out_members{suffix if suffix in read else '.csv'}"
    assert read[members.suffix](members)["cluster"].tolist() == [1, 2, 2]
    if suffix == ".parquet":
        assert clusters["end"][0] == datetime.date(2024, 3, 1)
    if suffix == ".shp":
        fields = struct.iter_unpack("11sc20x", (tmp_path / "out_clusters.dbf").read_bytes()[32:128])
        assert [kind for _, kind in fields] == [b"D", b"D", b"C"]
    members.write_text("cluster,my note\n", encoding="utf-8-sig")
    with pytest.raises(gc.InputError, match=members.name):
        write_result(tmp_path / f"out{suffix}", LAYERS, RECORD)


def test_styles(tmp_path):
    path, listed = tmp_path / "a!#%41.gpkg", "SELECT f_table_name, styleQML, useAsDefault FROM layer_styles"
    write_result(path, LAYERS, RECORD)
    assert query(path, "SELECT name FROM sqlite_master WHERE name = 'layer_styles'") == []
    write_result(path, LAYERS, RECORD, {"cells": "<old/>", "clusters": "<old/>"})
    query(
        path,
        "INSERT INTO layer_styles (f_table_name, styleName, styleQML, useAsDefault) "
        "VALUES ('roads', 'geoclust', '<mine/>', 1), ('cells', 'blue', '<mine/>', 1)",
    )
    write_result(path, LAYERS, RECORD, {"cells": "<new/>"})
    assert sorted(query(path, listed)) == [
        ("cells", "<mine/>", 0),
        ("cells", "<new/>", 1),
        ("roads", "<mine/>", 1),
    ]
    before = query(path, listed)
    with pytest.raises(gc.InputError, match="no layer 'rivers'"):
        store_styles(path, {"cells": "<newer/>", "rivers": "<new/>"})
    assert query(path, listed) == before


@pytest.mark.filterwarnings("ignore:More than one layer")
def test_styles_do_not_change_which_layer_is_read(tmp_path):
    for _ in range(2):
        write_result(tmp_path / "out.gpkg", {"cells": LAYERS["cells"]}, RECORD, {"cells": "<qgis/>"})
        assert gpd.read_file(tmp_path / "out.gpkg")["p_adj"].tolist() == [0.5, 1]
        assert gc.read(tmp_path / "out.gpkg")["p_adj"].tolist() == [0.5, 1]
