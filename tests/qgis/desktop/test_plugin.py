"""The plugin itself. The upgrade replaces geoclust, so `.ci/qgis` runs it in a QGIS of its own."""

import os
import sys
import zipfile
from pathlib import Path

import processing
import pyplugin_installer
import pytest
from driving import CASES, basics, read
from qgis import utils
from qgis.core import QgsApplication

import geoclust as gc


def test_geoclust_comes_from_the_plugin(maps):
    assert Path(gc.__file__).is_relative_to(QgsApplication.qgisSettingsDirPath())
    found = processing.run("geoclust:scan", basics(maps["points"], OUTPUT="TEMPORARY_OUTPUT"))
    assert (
        found["PVALUE"]
        == gc.scan(read(maps["points"]), CASES, population="population", n_simulations=99, rng=3).pvalue
    )
    assert ("numba" in sys.modules) == ("COMPILED" in os.environ)


def test_the_libraries_do_not_clash(tmp_path):
    """Each step calls GEOS, GDAL or PROJ. The value is that of the same test outside QGIS."""
    gc.datasets.north_carolina().to_file(tmp_path / "nc.gpkg")
    parameters = {"INPUT": str(tmp_path / "nc.gpkg"), "CASES": "cases", "POPULATION": "population"}
    parameters |= {"SOURCE": "-80.1,35 [EPSG:4267]", "OUTPUT": "TEMPORARY_OUTPUT"}
    assert processing.run("geoclust:stone_test", parameters)["STATISTIC"] == pytest.approx(4.726392)
    points = gc.read(tmp_path / "nc.gpkg").to_crs(32119)
    result = gc.moran_test(points.set_geometry(points.centroid), "cases", population="population")
    for suffix in ("gpkg", "shp", "geojson", "fgb"):
        result.to_file(tmp_path / f"moran.{suffix}")
        assert len(gc.read(tmp_path / f"moran.{suffix}")) == 100


@pytest.mark.skipif("UPGRADE" not in os.environ, reason="it needs a QGIS of its own")
def test_an_upgrade_loads_the_new_code(maps, tmp_path):
    with zipfile.ZipFile("geoclust.zip") as old, zipfile.ZipFile(tmp_path / "new.zip", "w") as new:
        for name in old.namelist():
            content = old.read(name)
            new.writestr(name, b'__version__ = "99"' if name.endswith("geoclust/_version.py") else content)
    pyplugin_installer.instance().installFromZipFile(str(tmp_path / "new.zip"))
    assert QgsApplication.processingRegistry().providerById("geoclust").versionInfo() == "99"
    assert any("import geoclust again" in item.text() for item in utils.iface.messageBar().items())
    assert processing.run("geoclust:scan", basics(maps["points"], OUTPUT="TEMPORARY_OUTPUT"))["PVALUE"] < 0.1
    assert utils.unloadPlugin("geoclust_qgis")
    assert QgsApplication.processingRegistry().providerById("geoclust") is None
