"""The result as an object: its text, its maps and its files."""

import dataclasses
import json
import pickle

import geopandas as gpd
import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from maps_for_tests import ANSWERS, assert_same, points, random_map
from numpy.testing import assert_allclose

import geoclust as gc


def scan(gdf, **options):
    return gc.scan(gdf, "cases", **{"population": "population", "rng": 1, **options})


@pytest.fixture(scope="module")
def result():
    return scan(gc.datasets.north_carolina().set_index("county"), max_population=0.2)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_frozen_and_picklable(result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 1
    copy = pickle.loads(pickle.dumps(result))
    assert_same(result, copy, rtol=0)
    assert copy.best_windows(5).equals(result.best_windows(5))
    assert json.loads(json.dumps(result.settings))["seed"] == 1


def test_clusters(result):
    columns = "label n_cells observed expected rel_risk llr pvalue radius center geometry"
    assert " ".join(result.clusters.columns) == columns
    assert result.clusters.index.tolist() == list(range(1, 11))
    union = result.cells.loc[result.members(1)].dissolve().geometry.iloc[0]
    assert result.clusters.geometry[1].symmetric_difference(union).area < 1e-12
    for number in (0, 11):
        with pytest.raises(gc.InputError):
            result.members(number)


def test_accessor():
    gdf = random_map(1)
    assert_geodataframe_equal(gdf.geoclust.scan("cases", population="population", rng=1), scan(gdf).cells)
    cells = gdf.geoclust.compare_scans("cases", population="population", rng=1)
    assert cells["lass"].equals(scan(gdf, method="lass").cells["p_adj"])


def test_summary(result):
    text = " ".join(result.summary().split())
    assert "667 cases in 100 cells" in text
    assert f"p = {result.pvalue}" in text
    assert "assuming that there is exactly one" in text
    assert repr(result.summary()) == result.summary()
    assert len(repr(result)) < 100
    assert "can never reach" in " ".join(scan(random_map(1), n_simulations=9).summary().split())


def test_summary_says_when_only_the_whole_map_is_significant():
    x, y = np.divmod(np.arange(100), 10)
    gdf = points(x, y, cases=np.where((x + y) % 2, 124, 76), population=1000)
    with pytest.warns(UserWarning, match="single cells"):
        result = scan(gdf, method="walr", max_radius=0.5, direction="both")
    assert result.pvalue <= 0.05 < result.cells["p_adj"].min()
    assert "no single cell" in " ".join(result.summary().split())


def test_a_flat_map_has_no_clusters(tmp_path):
    result = scan(random_map(1).assign(cases=lambda gdf: gdf["population"] * 0.1))
    assert (result.statistic, result.pvalue, len(result.clusters), len(result.best_windows())) == (0, 1, 0, 0)
    assert_allclose(result.cells["posterior"], result.cells["prior"])
    assert "No window departs" in result.summary()
    assert "no cluster with p ≤ 0.05" in legend(result.plot())
    result.to_file(tmp_path / "flat.gpkg")
    assert len(gpd.read_file(tmp_path / "flat.gpkg", layer="clusters")) == 0


def test_text_from_the_data_stays_text():
    gdf = random_map(1).set_axis([f"<script>{i}" for i in range(20)])
    gdf["$\\bad{$"] = ["$\\worse{$", "_hidden"] * 10
    result = scan(gdf)
    assert "<script>" not in result._repr_html_()
    assert "&lt;script&gt;" in result._repr_html_()
    ax = result.plot("$\\bad{$")
    ax.figure.canvas.draw()
    assert legend(ax)[:2] == ["$\\worse{$", "_hidden"]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def class_at(ax, point):
    """Read the rendered map: the legend's label for the colour at a point."""
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())
    x, y = ax.transData.transform((point.x, point.y))
    colours = np.array([patch.get_facecolor() for patch in ax.get_legend().get_patches()])
    misfit = np.abs(colours - pixels[int(len(pixels) - y), int(x)] / 255).sum(axis=1)
    assert misfit.min() < 0.02
    return legend(ax)[misfit.argmin()]


@pytest.mark.parametrize(
    ("column", "county", "label"),
    [
        ("smr", "Anson", "> 2"),
        ("smr", "Wake", "0.5 to 0.67"),
        ("p_adj", "Wilkes", "> 0.1"),
        ("label", "Halifax", "high"),
    ],
)
def test_colours_match_the_legend(result, column, county, label):
    assert class_at(result.plot(column), result.cells.geometry[county].centroid) == label


@pytest.mark.parametrize("column", [*ANSWERS, "label", "population"])
def test_every_column_draws(result, column):
    before = dict(mpl.rcParams)
    _, ax = plt.subplots()
    assert result.plot(column, ax=ax) is ax
    assert len({tuple(colour) for colour in ax.collections[0].get_facecolor()}) > 1
    assert [text.get_text() for text in ax.texts if text.get_bbox_patch()] == [
        str(n) for n in range(1, result.cells["cluster"].max() + 1)
    ]
    assert dict(mpl.rcParams) == before


def test_missing_rows_and_merged_rows_on_the_map():
    gdf = random_map(1, 16, "squares").astype({"cases": float})
    gdf.loc[0, "cases"] = np.nan
    gdf.loc[1, ["cases", "population"]] = 100, 100
    both = pd.concat([gdf, gdf.loc[[1]].assign(cases=0, population=1)])
    ax = scan(both, missing="drop").plot("smr", outlines=False)
    assert [class_at(ax, gdf.centroid[row]) for row in (0, 1)] == ["no data", "> 2"]


def test_points_are_tiles_and_subjects_are_dots():
    gdf = random_map(1, 40)
    assert len(scan(gdf).plot().collections[0].get_paths()) == 40
    assert len(scan(gdf).plot(tiles=False).collections[0].get_offsets()) == 40
    ax = scan(gdf.assign(cases=gdf["cases"] > 5), population=None, model="bernoulli").plot()
    assert legend(ax)[:2] == ["control", "case"]
    with pytest.raises(gc.InputError, match="Did you mean 'posterior'"):
        scan(gdf).plot("posterier")


def test_a_map_across_the_date_line_is_drawn_in_one_piece():
    gdf = random_map(1)
    ax = scan(
        gdf.set_geometry(gpd.points_from_xy((gdf.geometry.x + 355) % 360 - 180, gdf.geometry.y, crs=4326))
    ).plot()
    assert np.ptp(ax.get_xlim()) < 12


def test_comparison():
    results = gc.compare_scans(
        random_map(1), "cases", population="population", methods=["walr", "lass"], rng=1
    )
    assert [ax.get_title().split(":")[0] for ax in results.plot().axes] == ["walr", "lass"]
    assert pickle.loads(pickle.dumps(results)).pvalue == results.pvalue
    assert "lass" in results._repr_html_()


def test_rates_and_the_scale_bar(result):
    anson = result.cells.geometry["Anson"].centroid
    ax = result.plot("rate", per=1000)
    assert "per 1,000" in ax.get_legend().get_title().get_text()
    assert 3 < float(class_at(ax, anson).removeprefix("> ")) < 15 / 1.570
    assert "Posterior rate" in result.plot("post_rate").get_legend().get_title().get_text()
    (bar,) = ax.artists
    degrees = bar.size_bar.get_children()[0].get_width()
    assert bar.txt_label.get_text() == "200 km"
    assert pyproj.Geod(ellps="WGS84").inv(0, 35.2, degrees, 35.2)[2] == pytest.approx(200_000, rel=0.01)
    assert not scan(random_map(1)).plot().artists
    with pytest.raises(gc.InputError, match="needs people"):
        scan(random_map(1), population=None, expected="population", rescale=False).plot("rate")


def test_a_hole_shows_the_polygon_inside_it():
    inner, outer = shapely.box(1, 1, 2, 2), shapely.box(0, 0, 5, 4)
    ring = shapely.Polygon(outer.exterior, [inner.exterior])  # both rings run the same way
    for shapes in ([inner, ring], [ring, inner]):
        gdf = gpd.GeoDataFrame(
            {"cases": [90 if s is inner else 10 for s in shapes], "population": 100}, geometry=shapes
        )
        ax = scan(gdf).plot("smr", outlines=False)
        assert [class_at(ax, shapely.Point(x, 1.5)) for x in (1.5, 4)] == ["1.5 to 2", "≤ 0.5"]
