"""Distances, areas, tiles and contiguity."""

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely
from brute_force import tile_areas
from hypothesis import given
from hypothesis import strategies as st
from maps_for_tests import assert_same, points, random_map
from numpy.testing import assert_allclose

import geoclust as gc
from geoclust.region.reading import read_region

GLOBE = pyproj.Geod(a=6_371_008.8, f=0)


def scan(gdf, **options):
    return gc.scan(gdf, "cases", population="population", n_simulations=99, rng=1, **options)


def around(longitude, layout="points", latitude=55):
    """A map ten degrees wide, with longitudes between -180 and 180."""
    gdf = random_map(1, 25, layout)
    shapes = shapely.transform(
        gdf.geometry.to_numpy(),
        lambda xy: np.c_[(xy[:, 0] + longitude - 4 + 180) % 360 - 180, xy[:, 1] + latitude],
    )
    return gdf.set_geometry(shapes, crs=4326)


@pytest.mark.parametrize("crs", [4326, 3857])
@pytest.mark.parametrize("longitude", [10, 180])
def test_great_circle_distances(crs, longitude):
    gdf = around(longitude)
    result = scan(gdf.to_crs(crs), max_radius="300 km", max_population=1)
    lon, lat = gdf.geometry.x.to_numpy(), gdf.geometry.y.to_numpy()
    distances = GLOBE.inv(*np.broadcast_arrays(lon[:, None], lat[:, None], lon, lat))[2]
    assert result.n_windows == (distances <= 300_000).sum()
    for number, cluster in result.clusters.iterrows():
        assert cluster["radius"] == pytest.approx(distances[cluster["center"], result.members(number)].max())


@pytest.mark.parametrize("layout", ["points", "squares"])
def test_the_date_line_changes_nothing(layout):
    here, there = (scan(around(longitude, layout), method="walrs") for longitude in (10, 180))
    assert here.statistic == pytest.approx(there.statistic)
    assert_allclose(here.cells[["prior", "posterior"]], there.cells[["prior", "posterior"]], rtol=1e-5)
    areas = [shapely.area(result.clusters.geometry.to_numpy()) for result in (here, there)]
    assert_allclose(*areas, rtol=1e-5)


@pytest.mark.parametrize("crs", [4326, 3857])
def test_true_areas(crs):
    south = np.array([0, 30, 60, 80])
    region = read_region(gpd.GeoSeries(shapely.box(10, south, 13, south + 2), crs=4326).to_crs(crs), {})
    exact = 6_371_008.8**2 * np.radians(3) * (np.sin(np.radians(south + 2)) - np.sin(np.radians(south)))
    assert_allclose(region.areas()[region.cell], exact[region.rows], rtol=1e-4)


def test_feet_and_metres():
    gdf = random_map(2)
    metres = gdf.set_geometry(gdf.scale(1000, 1000, origin=(0, 0)).translate(3e5, 5e4)).set_crs(32118)
    result = scan(metres, max_radius=3218.688)
    for radius in ("2 mi", "3.218688 km", "10560 ft", 3218.688 * 3937 / 1200):
        in_feet = scan(metres.to_crs(2263), max_radius=radius)
        assert_same(result, in_feet, rtol=1e-6)
        assert_allclose(result.clusters["radius"], in_feet.clusters["radius"])
    assert in_feet.clusters.crs == in_feet.cells.crs == 2263


@pytest.mark.filterwarnings("ignore:.*hardly anything but single cells")
def test_awkward_polygons():
    shapes = [
        shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]),  # a bow tie, of area 2
        shapely.MultiPolygon([shapely.box(3, 0, 4, 1), shapely.box(3, 2, 4, 4)]),
        shapely.force_3d(shapely.box(5, 0, 7, 2), 100),
        shapely.box(50, 50, 51, 51),
    ]
    gdf = gpd.GeoDataFrame({"cases": [20, 3, 4, 1], "population": 100}, geometry=shapes)
    result = scan(gdf, max_radius=0.1)
    assert_allclose(result.cells["prior"], [0.2, 0.3, 0.4, 0.1])
    assert result.clusters.geometry[1].is_valid
    assert result.clusters.area[1] == 2
    assert [shape.wkt for shape in result.cells.geometry] == [shape.wkt for shape in shapes]


def test_centers_replace_centroids():
    gdf = gc.datasets.north_carolina().to_crs(32119)
    inside = gdf.representative_point()
    as_points = scan(gdf.set_geometry(inside), prior=gdf.area)
    assert_same(as_points, scan(gdf, centers=inside.to_crs(4267).iloc[::-1]), rtol=1e-4)
    assert_same(as_points, scan(gdf.assign(seat=inside), centers="seat"))


def test_boundary_clips_the_tiles():
    gdf = points([1, 3], [1, 1], cases=[5, 1], population=10)
    assert_allclose(scan(gdf, boundary=shapely.box(0, 0, 8, 2)).cells["prior"], [0.25, 0.75])
    assert_allclose(scan(gdf).cells["prior"], [0.5, 0.5])


@given(
    st.integers(3, 7),
    st.sampled_from([0, 0.5]),
    st.sampled_from([0, 0.3, 1.1]),
    st.sampled_from([0.1, 1 / 3, 1000]),
    st.sampled_from([0, 4.5e6]),
    st.integers(0, 99),
)
def test_tiles_of_grids(side, stagger, angle, spacing, origin, seed):
    x, y = np.divmod(np.random.default_rng(seed).permutation(side**2)[: side**2 * 4 // 5], side)
    xy = np.c_[x + stagger * (y % 2), y] @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
    tiles = gc.voronoi(gpd.GeoSeries.from_xy(*(xy * spacing + origin).T))
    assert tiles.is_valid.all()
    assert_allclose(tiles.area / spacing**2, tile_areas(xy), rtol=1e-4)


def test_tiles_of_points_on_a_circle_and_points_that_almost_coincide():
    angles = np.arange(24) * np.pi / 12
    xy = np.vstack([np.c_[np.cos(angles), np.sin(angles)], [[0.5, 0], [0.5 + 1e-10, 0]]])
    assert_allclose(gc.voronoi(gpd.GeoSeries.from_xy(*xy.T)).area, tile_areas(xy), rtol=1e-4)


@pytest.mark.parametrize("longitude", [10, 180])
def test_tiles_on_the_sphere_hold_their_points(longitude):
    gdf = around(longitude).set_axis(list("abcdefghijklmnopqrstuvwxy"))
    tiles = gc.voronoi(gdf)
    assert tiles.index.equals(gdf.index)
    assert tiles.crs == gdf.crs
    assert (shapely.distance(tiles.to_numpy(), gdf.geometry.to_numpy()) < 1e-6).all()


def test_contiguity_of_north_carolina():
    counties = gc.datasets.north_carolina().set_index("county")
    graph = gc.contiguity(counties)
    assert graph.sparse.sum() == 490
    row = graph.sparse.toarray()[counties.index.get_loc("Ashe")]
    assert sorted(counties.index[row > 0]) == ["Alleghany", "Watauga", "Wilkes"]


def test_contiguity_with_islands_and_corners():
    shapes = shapely.box([0, 1, 9, 0.2], [0, 1, 9, -1], [1, 2, 10, 0.7], [1, 2, 10, 0])
    graph = gc.contiguity(gpd.GeoSeries(shapes, index=["z", "corner", "island", "edge"]))
    assert graph.sparse.toarray().tolist() == [[0, 1, 0, 1], [1, 0, 0, 0], [0, 0, 0, 0], [1, 0, 0, 0]]
    assert list(graph.isolates) == ["island"]
    with pytest.raises(gc.InputError, match="unique index"):
        gc.contiguity(gpd.GeoSeries(shapes, index=[1, 1, 2, 3]))


def test_contiguity_of_points():
    x, y = np.divmod([*range(16), 5], 4)
    queen = (np.maximum(abs(x - x[:, None]), abs(y - y[:, None])) <= 1) & ~np.eye(17, dtype=bool)
    assert (gc.contiguity(points(x * 0.1 + 7, y * 0.1)).sparse.toarray() == queen).all()
    assert gc.contiguity(points([0, 1, 5, 2], [0, 2, 10, 4])).cardinalities.tolist() == [1, 2, 1, 2]


def test_contiguity_across_the_date_line():
    assert (gc.contiguity(around(180)).sparse != gc.contiguity(around(10)).sparse).sum() == 0
