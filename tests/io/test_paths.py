"""Every legal path means itself to GDAL."""

import os
import shutil
import zipfile
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

from geoclust.io.paths import collecting_reads, gdal_output, gdal_path, note_read, sources

POINTS = gpd.GeoDataFrame({"n": [1, 2]}, geometry=shapely.points([0, 1], [0, 1]), crs=4326)
NAMES = ["new!t", "a!b/t", "a;b", "a;b/c;d", "#1", "50%20", "x.zip/t", "{a}/t", "Łódź !"]
if os.name != "nt":
    NAMES += ["why?", "zip:t", "file:/t", "a\\b", "a\tb", "s3:/a!b"]


@pytest.mark.parametrize("suffix", [".shp", ".gpkg"])
def test_writing_and_reading(tmp_path, monkeypatch, suffix):
    monkeypatch.chdir(tmp_path)
    for number, name in enumerate(NAMES):
        path = Path(name + suffix)
        path.parent.mkdir(exist_ok=True)
        with gdal_output(path) as plain:
            POINTS.assign(n=number).to_file(plain)
        with gdal_path(path) as plain:
            found = gpd.read_file(plain)
        assert (found["n"].tolist(), found.crs) == ([number] * 2, POINTS.crs)
    assert sorted(Path().rglob(f"*{suffix}")) == sorted(Path(name + suffix) for name in NAMES)


@pytest.mark.parametrize("links", [True, False])
def test_a_member_of_a_zip_file_and_a_shapefile(tmp_path, monkeypatch, links):
    def refuse(*_, **__):
        raise PermissionError("a mock of Windows, where few users may make links")

    if not links:
        monkeypatch.setattr(os, "symlink", refuse)
    POINTS.to_file(tmp_path / "t.shp")
    parts = list(tmp_path.iterdir())
    for name in ["plain", "a!b", "x.zip/c", "d;e/f"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        with zipfile.ZipFile(tmp_path / f"{name}.zip", "w") as archive:
            for part in parts:
                archive.write(part, f"in!side/{part.name}")
                shutil.copy(part, tmp_path / (name + part.suffix))
        for where in [(tmp_path / f"{name}.zip", "in!side/t.shp"), (tmp_path / f"{name}.shp",)]:
            with gdal_path(*where) as plain:
                assert gpd.read_file(plain)["n"].tolist() == [1, 2]
    assert all(part.exists() for part in parts)


def test_reads_are_collected_until_the_file_changes(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("a")
    with collecting_reads():
        note_read(path, "one")
        assert [(read.path, read.layer) for read in sources()] == [(path, "one")]
        path.write_text("another")
        assert sources() == []
