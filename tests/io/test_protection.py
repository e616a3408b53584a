"""An output replaces an earlier result, and nothing else that was not named."""

import errno
import os
import shutil
import sqlite3
import stat
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pytest
from maps_for_tests import random_map

import geoclust as gc
from geoclust.io.paths import collecting_reads, note_read

MAP = random_map(1).set_crs(32618)
SUFFIXES = [".gpkg", ".shp", ".geojson", ".fgb", ".parquet", ".csv", ".xlsx"]


@pytest.fixture(scope="module")
def result():
    return gc.scan(MAP, "cases", population="population", n_simulations=99, rng=1)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with collecting_reads():
        yield


@pytest.fixture(params=SUFFIXES)
def suffix(request):
    if module := {".parquet": "pyarrow", ".xlsx": "openpyxl"}.get(request.param):
        pytest.importorskip(module)
    return request.param


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(result, path, message):
    before = snapshot()
    with pytest.raises(gc.InputError, match=message):
        result.to_file(path)
    assert snapshot() == before


def test_any_earlier_result_is_replaced_even_as_the_input(result, suffix):
    options = {"population": "population", "n_simulations": 99, "rng": 1}
    nothing = gc.scan(MAP, "cases", min_cases=10**6, **options)
    assert nothing.clusters.empty
    for each in (result, nothing, gc.moran_test(MAP, "cases", **options), result, result):
        each.to_file(f"out{suffix}")
        note_read(f"out{suffix}")


def test_odd_paths_mean_themselves(result, suffix):
    Path(f"t{suffix}").write_text("mine")
    Path("a!b;c.zip").mkdir()
    for _ in range(2):
        result.to_file(f"a!b;c.zip/#%20!t{suffix.upper()}")
    assert Path(f"t{suffix}").read_text() == "mine"
    assert sorted(os.listdir()) == ["a!b;c.zip", f"t{suffix}"]
    names = os.listdir("a!b;c.zip")
    assert f"#%20!t{suffix.upper()}" in names
    assert all(name.startswith("#%20!t") for name in names)


@pytest.mark.parametrize("name", ["scan.csv", "scan.gpkg"])
def test_results_of_the_first_release_are_replaced(result, shared, name):
    for file in (shared.parent / "released/format-1").iterdir():
        note_read(shutil.copyfile(file, file.name))
    before = Path(name).read_bytes()
    result.to_file(name)
    assert Path(name).read_bytes() != before


@pytest.mark.parametrize("layer", ["clusters", "Clusters", "CELLS"])
def test_a_layer_of_the_users(result, layer):
    MAP.to_file("study.gpkg", layer=layer)
    assert_refused(result, "study.gpkg", f"layer '{layer}'")


def test_a_table_that_the_geopackage_does_not_list(result):
    MAP.to_file("study.gpkg", layer="mine")
    with closing(sqlite3.connect("study.gpkg")) as database:
        database.execute("CREATE TABLE Clusters (note)")
    assert_refused(result, "study.gpkg", "layer 'Clusters'")


@pytest.mark.parametrize("earlier_result", [False, True])
@pytest.mark.parametrize(
    ("mine", "output"),
    [("out_clusters.csv", "out.csv"), ("out.settings.json", "out.fgb"), ("out_clusters.SHP", "out.shp")],
)
def test_a_companion_of_the_users(result, mine, output, earlier_result):
    if earlier_result:
        result.to_file(output)
        for file in Path().glob("out_clusters.*"):
            file.unlink()
    Path(mine).write_text('{"settings": {"theme": "dark", "version": "2"}}', encoding="utf-8-sig")
    assert_refused(result, output, mine)


@pytest.mark.parametrize("mine", ["out.dbf", "out.PRJ", "out_clusters.qix"])
def test_a_file_named_like_a_part_of_the_shapefile(result, mine):
    Path(mine).write_text("mine")
    assert_refused(result, "out.shp", mine)


def test_the_record_of_another_format_vouches_for_nothing(result):
    MAP.to_file("plain.shp")
    result.to_file("plain.csv")
    assert_refused(result, "plain.shp", "not an earlier result")
    MAP.assign(observed=1, expected=1, smr=1).to_file("towns.geojson")
    note_read("towns.geojson")
    result.to_file("towns.csv")
    assert_refused(result, "towns.geojson", "the input")


@pytest.mark.parametrize("spelling", ["towns.csv", "~/towns.csv", "a/../towns.csv", "soft.csv", "hard.csv"])
def test_a_file_that_was_read(result, monkeypatch, spelling):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, os.getcwd())
    Path("a").mkdir()
    Path("towns.csv").write_text("mine")
    os.symlink("towns.csv", "soft.csv")
    os.link("towns.csv", "hard.csv")
    note_read("towns.csv")
    assert_refused(result, spelling, "the input")


@pytest.mark.parametrize("length", [248, 300])
def test_a_name_that_is_too_long(result, length):
    assert_refused(result, "x" * length + ".csv", "Cannot write")


def test_a_named_file_that_was_not_read_is_replaced(result):
    Path("out.csv").write_text("old")
    result.to_file("out.csv")
    assert "p_adj" in Path("out.csv").read_text(encoding="utf-8")


def test_a_workbook_with_a_sheet_of_the_users(result):
    openpyxl = pytest.importorskip("openpyxl")
    result.to_file("out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    book.create_sheet("notes")
    book.save("out.xlsx")
    assert_refused(result, "out.xlsx", "sheet 'notes'")
    book = openpyxl.Workbook()
    book.active.title = "cells"
    book.save("out.xlsx")
    assert_refused(result, "out.xlsx", "sheet 'cells'")


@pytest.mark.parametrize("name", ["out.csv", "out_clusters.csv"])
@pytest.mark.parametrize("call", ["builtins.open", "os.replace"])
def test_a_mock_of_a_file_that_is_open_in_excel(result, monkeypatch, name, call):
    result.to_file("out.csv")
    real, locked = {"builtins.open": open, "os.replace": os.replace}[call], Path(name).resolve()

    def sharing_violation(path, *more, **options):
        if path == locked:
            raise PermissionError(errno.EACCES, "It is being used by another process", str(path))
        return real(path, *more, **options)

    monkeypatch.setattr(call, sharing_violation)
    assert_refused(result, "out.csv", f"{name}.*Excel")


def test_a_mock_of_a_folder_that_an_acl_forbids(result, monkeypatch):
    tries = []

    def refuse(path, *_):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        patch.setattr(os, "mkdir", refuse)
        assert_refused(result, "out.gpkg", "permission")
    assert len(tries) == 1


@pytest.mark.skipif(os.name == "nt", reason="the mode stands in for an ACL")
def test_drafts_are_not_made_in_a_private_folder(result, monkeypatch):
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: (modes.append(mode), mkdir(path, mode)))
    result.to_file("out.csv")
    assert set(modes) == {0o777}  # on Windows, 0o700 makes a private ACL
    Path("plain").touch()
    assert stat.S_IMODE(os.stat("out.csv").st_mode) == stat.S_IMODE(os.stat("plain").st_mode)


def test_earlier_files_survive_when_they_cannot_be_put_back(result, monkeypatch):
    result.to_file("out.csv")
    before, replace = Path("out.csv").read_bytes(), os.replace

    def one_way(source, target):
        if target == Path("out.csv").resolve():
            raise OSError(errno.EIO, "The disk failed")
        replace(source, target)

    monkeypatch.setattr(os, "replace", one_way)
    with pytest.raises(gc.InputError, match="They are in"):
        result.to_file("out.csv")
    assert [path.read_bytes() for path in Path().rglob("out.csv")] == [before]


def test_the_users_layers_stay_in_a_geopackage_that_was_read(result):
    MAP.to_file("study.gpkg", layer="towns")
    note_read("study.gpkg", "towns")
    result.to_file("study.gpkg")
    assert gpd.read_file("study.gpkg", layer="towns")["cases"].tolist() == MAP["cases"].tolist()
