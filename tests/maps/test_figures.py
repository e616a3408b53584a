"""What a reader sees on a map."""

import geopandas as gpd
import mapclassify
import matplotlib.pyplot as plt
import numpy as np
import pytest
import shapely
from maps_for_tests import random_map
from matplotlib.colors import to_hex, to_rgb

import geoclust as gc
from geoclust.maps.frame import Frame
from geoclust.region.space import Space

FEW = {"population": "population", "n_simulations": 99, "rng": 1}


@pytest.fixture(scope="module")
def result():
    return gc.scan(gc.datasets.north_carolina(), "cases", max_population=0.1, direction="both", **FEW)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def fills(ax):
    return np.array([to_hex(colour) for colour in ax.collections[0].get_facecolor()])


def test_high_low_and_the_rest_differ_in_grey(result):
    colours, labels = fills(result.plot()), result.cells["label"].to_numpy()[result._theme().rows]
    greys = []
    for label in ("high", "low", "not significant"):
        (colour,) = set(colours[labels == label])
        greys.append(np.dot(to_rgb(colour), [0.299, 0.587, 0.114]))
    assert np.diff(greys).min() > 0.1


def test_each_number_is_at_its_own_cluster(result):
    texts = result.plot().texts
    assert len(texts) == result.cells["cluster"].max() > 2
    for text in texts:
        distances = shapely.distance(result.clusters.geometry.to_numpy(), shapely.Point(text.xy))
        assert distances[int(text.get_text()) - 1] < 0.02 < np.sort(distances)[1]


def test_numbers_of_equal_and_of_tiny_clusters_stand_apart():
    frame, tiny = Frame(np.array([shapely.box(0, 0, 100, 100)]), Space()), shapely.box(70, 70, 70.1, 70.1)
    outlines = np.array([shapely.box(10, 10, 40, 40)] * 2 + [tiny] * 3)
    spots = shapely.points([badge.at for badge in frame.badges(outlines, 2)])
    assert (shapely.distance(spots[:, None].copy(), spots) + 9 * np.eye(5)).min() >= 4
    np.testing.assert_allclose(frame.too_small(outlines, 2), [[70.05, 70.05]] * 3)


def test_the_number_of_a_cluster_that_overlaps_a_larger_one_stands_in_its_bulk():
    frame = Frame(np.array([shapely.box(0, 0, 100, 100)]), Space())
    large, small = shapely.box(0, 0, 60, 90), shapely.box(30, 30, 63, 60)
    first, second = (shapely.Point(badge.at) for badge in frame.badges(np.array([large, small]), 2))
    assert (large - small).contains(first) and (large & small).contains(second)


def test_slivers_close_and_true_holes_stay():
    x, y = np.divmod(np.arange(25), 5)
    cells = shapely.box(x, y, x + 0.995, y + 0.995)
    (outline,) = Frame(cells, Space()).tidied(np.array([shapely.union_all(np.delete(cells, 12))]))
    assert [round(shapely.Polygon(ring).area) for ring in (outline.exterior, *outline.interiors)] == [25, 1]


def test_small_p_values_do_not_read_as_high_rates(result):
    ax, cells = result.plot("p_adj"), result.cells
    (hatching,) = (patch for patch in ax.patches if patch.get_hatch())
    hatched = [hatching.get_path().contains_point(p.coords[0]) for p in cells.representative_point()]
    assert hatched == ((cells["p_adj"] <= 0.05) & (cells["observed"] < cells["expected"])).tolist()
    assert "Its own rate may be" in " ".join(ax.texts[-1].get_text().split())


def test_the_habits_of_geopandas(result):
    colours = ["#ffffff", "#ff0000", "#0000ff"]
    legend_kwds = {"title": "Births", "loc": "lower left", "fmt": "{:.1f}"}
    ax = result.plot(
        "population", scheme="equal_interval", k=3, cmap=colours, figsize=(5, 4), legend_kwds=legend_kwds
    )
    classes = mapclassify.EqualInterval(result.cells["population"], 3)
    assert fills(ax).tolist() == np.array(colours)[classes.yb[result._theme().rows]].tolist()
    assert legend(ax)[0] == f"≤ {classes.bins[0]:.1f}"
    assert (ax.figure.get_size_inches().tolist(), ax.get_legend().get_title().get_text()) == (
        [5, 4],
        "Births",
    )
    assert len(set(fills(result.plot(k=4)))) == 4
    ax = result.plot("smr", scheme="UserDefined", classification_kwds={"bins": [1, 2]})
    assert legend(ax)[:3] == ["≤ 1", "1 to 2", "> 2"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scheme": "quantile"}, "Did you mean 'quantiles'"),
        ({"column": "label", "k": 3}, "need numbers"),
        ({"cmap": ["red", "nocolour"]}, "list of colours"),
        ({"legend_kwds": {"labels": ["one"]}}, "must list 3"),
    ],
)
def test_bad_options(result, options, message):
    with pytest.raises(gc.InputError, match=message):
        result.plot(**options)


def test_stone_draws_risk_by_distance_and_marks_the_source():
    gdf, source = random_map(1), shapely.Point(1, 2)
    result = gc.stone_test(gdf, "cases", source=source, **FEW)
    order = gdf.distance(source).sort_values()
    within = gdf.loc[order.index, ["cases", "population"]].cumsum()
    ratios = within["cases"] / within["population"] * (gdf["population"].sum() / gdf["cases"].sum())
    np.testing.assert_allclose(result.plot().lines[1].get_xydata(), np.column_stack([order, ratios]))
    ax = result.plot("smr")
    assert (ax.lines[0].get_xydata().tolist(), "source" in legend(ax)) == ([[1, 2]], True)
    assert len(result.plot("null").figure.axes) == 2


def test_a_comparison_shows_each_methods_clusters():
    results = gc.compare_scans(random_map(1, 16, "squares"), "cases", methods=["lass", "walr"], **FEW)
    for ax, result in zip(results.plot(figsize=(8, 3)).axes, results.values(), strict=True):
        shapes = gpd.GeoSeries([shapely.Polygon(path.vertices) for path in ax.collections[0].get_paths()])
        coloured = shapes[fills(ax) != "#efefef"]
        assert coloured.area.sum() == pytest.approx(result.cells[result.cells["cluster"] > 0].area.sum())
        assert len(coloured)
