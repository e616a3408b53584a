"""`from_layer` and `add_to_project`, in a real QGIS."""

import datetime
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from qgis import core
from qgis.PyQt.QtCore import QDate, QSize

import geoclust as gc
from geoclust.maps.looks import HIGH, NO_DATA


def memory_layer(definition, rows):
    layer = core.QgsVectorLayer(definition, "test", "memory")
    for wkt, *attributes in rows:
        feature = core.QgsFeature(layer.fields())
        feature.setAttributes(attributes)
        feature.setGeometry(core.QgsGeometry.fromWkt(wkt))
        assert layer.dataProvider().addFeature(feature)
    return layer


def test_a_layer_as_qgis_shows_it():
    rows = [(f"PointZM ({i} 0 5 6)", f"0{i}", i, QDate(2020, 1, 1 + i)) for i in range(4)] + [
        ("", "04", None, None)
    ]
    layer = memory_layer(
        "PointZM?crs=EPSG:2263&field=geometry:string&field=cases:integer&field=day:date", rows
    )
    table = memory_layer("None?field=id:string&field=people:double", [("", "01", 10.5), ("", "02", 20)])
    join = core.QgsVectorLayerJoinInfo()
    (
        join.setJoinLayer(table),
        join.setJoinFieldName("id"),
        join.setTargetFieldName("geometry"),
        join.setPrefix(""),
    )
    layer.addJoin(join)
    layer.setSubsetString("\"geometry\" != '00'")
    layer.startEditing()
    layer.changeAttributeValue(2, 1, 99)
    layer.deleteFeature(4)

    gdf = gc.qgis.from_layer(layer)
    assert (gdf.index.tolist(), gdf.crs) == ([2, 3, 5], 2263)
    assert gdf["cases"].tolist() == [99, 2, pd.NA]
    np.testing.assert_equal(gdf["people"].to_numpy(), [10.5, 20, np.nan])
    assert gdf["day"].tolist() == [datetime.date(2020, 1, 2), datetime.date(2020, 1, 3), None]
    assert [shape and shape.wkt for shape in gdf.geometry] == ["POINT (1 0)", "POINT (2 0)", None]
    with pytest.raises(gc.InputError, match="is selected"):
        gc.qgis.from_layer(layer, selected_only=True)
    layer.selectByIds([3])
    assert gc.qgis.from_layer(layer, selected_only=True)["geometry"].tolist() == ["02"]
    for bad in (None, table):
        with pytest.raises(gc.InputError, match="vector layer"):
            gc.qgis.from_layer(bad)
    layer.rollBack()


def test_curves_and_a_custom_crs():
    layer = memory_layer("CurvePolygon", [("CurvePolygon (CircularString (0 0, 2 0, 0 0))",)])
    layer.setCrs(
        core.QgsCoordinateReferenceSystem("PROJ:+proj=laea +lat_0=12 +lon_0=34 +datum=WGS84 +units=ft")
    )
    gdf = gc.qgis.from_layer(layer)
    assert gdf.area.iloc[0] == pytest.approx(np.pi, rel=1e-3)
    assert gdf.crs.axis_info[0].unit_conversion_factor == 0.3048


def render(layers):
    settings = core.QgsMapSettings()
    settings.setLayers(layers[::-1])
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(1600, 900))
    settings.setExtent(layers[0].extent())
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()

    def colour_at(point):
        pixel = settings.mapToPixel().transform(point.x, point.y)
        return image.pixelColor(int(pixel.x()), int(pixel.y())).name()

    return colour_at


@pytest.mark.parametrize("column", [None, "p_adj", "label", "cluster", "rate", 'naissances "d\'été"'])
def test_three_lines_draw_the_colours_of_plot(column, tmp_path):
    counties = gc.datasets.north_carolina().assign(**{'naissances "d\'été"': lambda t: t["population"]})
    counties.loc[counties["county"] == "Wake", "cases"] = None
    counties.to_file(tmp_path / "nc.gpkg")
    gdf = gc.qgis.from_layer(core.QgsVectorLayer(str(tmp_path / "nc.gpkg")))
    result = gc.scan(gdf, "cases", population="population", max_radius="60 km", missing="drop", rng=1)
    cells, clusters = layers = gc.qgis.add_to_project(result, column)

    assert all(core.QgsProject.instance().mapLayer(layer.id()) for layer in layers)
    assert (cells.featureCount(), clusters.featureCount(), cells.crs().authid()) == (100, 10, "EPSG:4267")
    shown, colour_at = result._theme(column), render([cells])
    colours = np.array([*shown.classes.colours, NO_DATA])[shown.panels[0].codes]
    assert [colour_at(shape.representative_point()) for shape in shown.shapes] == colours.tolist()
    colour_at = render(layers)
    assert colour_at(result.clusters.boundary[1].interpolate(0.1, normalized=True)) == HIGH.line
    assert colour_at(result.clusters.boundary[10].interpolate(0.1, normalized=True)) != HIGH.line


@pytest.mark.parametrize(
    ("name", "options", "n_layers"),
    [("scan", {}, 2), ("empirical_bayes", {}, 1), ("openshaw_gam", {"radius": 2}, 2)],
)
def test_points_become_tiles(name, options, n_layers):
    rng = np.random.default_rng(1)
    points = gpd.points_from_xy(*rng.uniform(0, 10, (15, 2))[np.arange(20) % 15].T)  # five of them twice
    gdf = gpd.GeoDataFrame({"cases": rng.poisson(5, 20), "population": 100}, geometry=points)
    layers = gc.qgis.add_to_project(getattr(gc, name)(gdf, "cases", population="population", **options))
    back = gc.qgis.from_layer(layers[0])
    assert (len(layers), back.crs) == (n_layers, None)
    assert back["cases"].tolist() == gdf["cases"].tolist()
    np.testing.assert_allclose(back.area, gc.voronoi(gdf).area)


def test_without_libpysal_numba_and_tqdm(monkeypatch):
    for name in ("libpysal", "numba", "tqdm"):
        monkeypatch.setitem(sys.modules, name, None)
    counties = gc.datasets.north_carolina()
    monkeypatch.setattr(sys, "stdout", None)  # as on Windows
    assert gc.moran_test(counties, "cases", population="population", progress=True).pvalue < 0.05
    assert (
        gc.scan(counties, "cases", population="population", windows=gc.Flexible(4), progress=True).pvalue
        < 0.05
    )
    with pytest.raises((gc.InputError, ImportError), match="pip install libpysal"):
        gc.contiguity(counties)
