"""Files out."""

import csv
import json
import os
import sqlite3
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pytest
from maps_for_tests import ANSWERS, random_map
from numpy.testing import assert_allclose

import geoclust as gc


def scan(gdf, **options):
    return gc.scan(gdf, "cases", **{"population": "population", "rng": 1, **options})


@pytest.fixture(scope="module")
def result():
    return scan(gc.datasets.north_carolina().set_index("county"), max_population=0.2)


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".fgb", ".parquet", ".csv"])
def test_formats_with_one_layer(result, tmp_path, suffix):
    if suffix == ".parquet":
        pytest.importorskip("pyarrow")
    for _ in range(2):
        result.to_file(tmp_path / f"out{suffix}")
    record = json.loads((tmp_path / "out.settings.json").read_text())
    assert (record["settings"], record["pvalue"]) == (result.settings, result.pvalue)
    cells, clusters = (
        gc.read(tmp_path / f"{name}{suffix}", crs=record.get("crs")) for name in ("out", "out_clusters")
    )
    assert cells["county"].tolist() == result.cells.index.tolist()
    assert_allclose(cells[ANSWERS], result.cells[ANSWERS], atol=1e-14)
    assert_allclose(cells.to_crs(32119).area, result.cells.to_crs(32119).area, rtol=1e-4)
    assert clusters["center"].tolist() == result.clusters["center"].tolist()


def test_a_geopackage_records_the_settings(result, tmp_path):
    result.to_file(tmp_path / "out.gpkg")
    with closing(sqlite3.connect(tmp_path / "out.gpkg")) as database:
        descriptions = dict(database.execute("SELECT table_name, description FROM gpkg_contents"))
    assert sorted(descriptions) == ["cells", "clusters", "layer_styles"]
    settings = json.loads(descriptions["cells"])["settings"]
    assert (settings["seed"], settings["version"], settings["max_population"]) == (1, gc.__version__, 0.2)


def test_a_comparison(tmp_path):
    results = gc.compare_scans(
        random_map(1), "cases", population="population", methods=["lass", "walr"], rng=1
    )
    results.to_file(tmp_path / "out.gpkg")
    clusters = gpd.read_file(tmp_path / "out.gpkg", layer="clusters")
    assert clusters.groupby("method").size().to_dict() == {
        name: len(r.clusters) for name, r in results.items()
    }


def test_formulas_stay_text_in_csv(tmp_path):
    texts = ["=1+1", "+x", "-2+3", "@SUM(A1)", " =x", "\t=x", "-5", "plain", None, "a\r=b"] * 2
    scan(
        random_map(1).assign(**{"=name": texts, "number": -1.5}).set_axis([f"={i}" for i in range(20)])
    ).to_file(tmp_path / "out.csv")
    with open(tmp_path / "out.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["'=name"] for row in rows[:10]] == [
        *(f"'{text}" for text in texts[:6]),
        "-5",
        "plain",
        "",
        "a\r=b",
    ]
    assert (rows[0]["index"], rows[0]["number"]) == ("'=0", "-1.5")
    assert pd.read_csv(tmp_path / "out_clusters.csv")["center"].str.startswith("'=").all()


def test_shapefile_names_and_outdated_parts(result, tmp_path):
    result.to_file(tmp_path / "out.shp")
    with pytest.warns(UserWarning, match="shortened"):
        scan(random_map(1).assign(local_statistic=1, population_2020=2)).to_file(tmp_path / "out.shp")
    cells = gpd.read_file(tmp_path / "out.shp")
    assert cells.crs is None
    assert cells.loc[0, ["local_st_1", "populati_1"]].tolist() == [1, 2]
    assert cells["local_stat"].nunique() > 1


@pytest.mark.parametrize("failing_move", [1, 2, 7, 20])
def test_an_interrupted_write_restores_every_file(result, tmp_path, monkeypatch, failing_move):
    scan(random_map(1)).to_file(tmp_path / "out.shp")
    before, moves, replace = {path: path.read_bytes() for path in tmp_path.iterdir()}, [], os.replace

    def interrupted(*paths):
        moves.append(paths)
        if len(moves) == failing_move:
            raise KeyboardInterrupt
        replace(*paths)

    monkeypatch.setattr(os, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        result.to_file(tmp_path / "out.shp")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_geopackage_round_trip(result, tmp_path):
    path = tmp_path / "scan.gpkg"
    gc.datasets.new_york().to_file(path, layer="mine")
    for _ in range(2):
        result.to_file(path)
    cells, clusters = (gpd.read_file(path, layer=name) for name in ("cells", "clusters"))
    assert cells["county"].tolist() == result.cells.index.tolist()
    assert cells.crs == result.cells.crs
    assert_allclose(cells[ANSWERS], result.cells[ANSWERS])
    assert clusters["cluster"].tolist() == list(range(1, 11))
    assert len(gpd.read_file(path, layer="mine")) == 281
    assert [file.name for file in tmp_path.iterdir()] == ["scan.gpkg"]


def test_awkward_columns_are_written(tmp_path):
    gdf = (
        random_map(1)
        .rename_axis("cluster")
        .assign(fid="same", geom=1, Cases=2, kind=pd.Categorical(["a", "b"] * 10))
    )
    gdf["seat"], gdf[2020] = gdf.geometry, pd.array([None, *range(19)], dtype="Int64")
    scan(gdf).to_file(tmp_path / "out.gpkg")
    cells = gpd.read_file(tmp_path / "out.gpkg", layer="cells")
    assert cells.loc[1, ["fid", "geom", "Cases_", "kind", "2020", "cluster_"]].tolist() == [
        "same",
        1,
        2,
        "b",
        0,
        1,
    ]
    assert cells["seat"][0].startswith("POINT")


def test_a_failed_write_leaves_the_file_whole(result, tmp_path, monkeypatch):
    path = tmp_path / "scan.gpkg"
    scan(random_map(1)).to_file(path)
    before, write = path.read_bytes(), gpd.GeoDataFrame.to_file

    def fail_on_clusters(self, *args, **options):
        if options["layer"] == "clusters":
            raise KeyboardInterrupt
        write(self, *args, **options)

    monkeypatch.setattr(gpd.GeoDataFrame, "to_file", fail_on_clusters)
    with pytest.raises(KeyboardInterrupt):
        result.to_file(path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_files_that_are_refused(result, tmp_path):
    (tmp_path / "notes.gpkg").write_text("my notes")
    result.to_file(tmp_path / "open.gpkg")
    with closing(sqlite3.connect(tmp_path / "open.gpkg")) as other_program:
        other_program.executescript("PRAGMA journal_mode=WAL; CREATE TABLE edits (x)")
        for name, message in [
            ("notes.gpkg", "no GeoPackage"),
            ("no/where.gpkg", "folder"),
            ("a.doc", "gpkg"),
            ("open.gpkg", "has it open"),
        ]:
            with pytest.raises(gc.InputError, match=message):
                result.to_file(tmp_path / name)
    assert (tmp_path / "notes.gpkg").read_text() == "my notes"
