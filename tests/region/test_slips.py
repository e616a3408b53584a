"""Analyses that cannot mean what the user thinks get the right answer, or a warning that names the slip."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from maps_for_tests import points, squares

import geoclust as gc


def scan(gdf, cases="cases", **options):
    return gc.scan(gdf, cases, **{"population": "population", "n_simulations": 0, **options})


@pytest.fixture(scope="module")
def towns():
    tracts = gc.datasets.new_york()
    return tracts.set_geometry(tracts.centroid).to_crs(4326)


@pytest.mark.parametrize("crs", [4087, 6933, 3395, "ESRI:54003", "ESRI:54016"])
def test_cylindrical_world_projections_give_true_distances(towns, crs):
    assert scan(towns.to_crs(crs), max_radius="20 km").statistic == pytest.approx(
        scan(towns, max_radius="20 km").statistic
    )


@pytest.mark.parametrize("crs", ["ESRI:54009", "ESRI:54008", "ESRI:54030", 8857, 3035, 32610])
def test_other_projections_that_stretch_this_map_warn(towns, crs):
    stretched = towns.to_crs(crs)
    for analyse in (
        scan,
        lambda gdf: gc.whittemore_test(gdf, "cases", population="population", n_simulations=0),
    ):
        with pytest.warns(UserWarning, match=r"times their true length.*to_crs\(4326\)"):
            analyse(stretched)
    gc.chi_square_test(stretched, "cases", population="population", n_simulations=0)  # it measures nothing


@pytest.mark.parametrize("crs", [5070, 2261, 32617, "ESRI:102004"])
def test_suitable_projections_draw_no_warning(towns, crs):
    assert scan(towns.to_crs(crs), max_radius="20 km").statistic == pytest.approx(
        scan(towns, max_radius="20 km").statistic, 0.05
    )


def test_an_undefined_crs_is_not_taken_for_metres():
    gdf = squares().set_crs('LOCAL_CS["Undefined Cartesian SRS",UNIT["Meter",1]]', allow_override=True)
    assert " km" not in scan(gdf, max_radius=2000).summary()
    with pytest.warns(UserWarning, match="takes its coordinates for metres"):
        scan(gdf, max_radius="2 km")


@pytest.mark.parametrize("gap", [0.01, 1])
@pytest.mark.parametrize("rows", [[0, 1, 8, 9], list(range(64))])
def test_hairline_gaps_part_no_neighbours(gap, rows):
    gdf = squares()
    gdf.loc[rows, "geometry"] = gdf.loc[rows].buffer(-gap, join_style="mitre")
    assert gc.contiguity(gdf).adjacency.equals(gc.contiguity(squares()).adjacency)


def test_a_thin_polygon_and_a_near_corner_are_no_gaps():
    boxes = [(0, 0, 1000, 1000), (1000, 0, 1002, 1000), (1002, 0, 2000, 1000), (2001, 1001, 3000, 2000)]
    neighbours = gc.contiguity(gpd.GeoSeries([shapely.box(*box) for box in boxes])).neighbors
    assert {row: list(others) for row, others in neighbours.items()} == {0: [1], 1: [0, 2], 2: [1], 3: []}


def test_the_shipped_maps_keep_libpysals_neighbours():
    from libpysal.graph import Graph

    counties = gc.datasets.north_carolina()
    assert gc.contiguity(counties).n_edges == Graph.build_contiguity(counties, rook=False).n_edges == 490


@pytest.mark.parametrize(
    ("function", "argument"), [(gc.scan, "max_radius"), (gc.openshaw_gam, "radius"), (gc.tango_test, "scale")]
)
def test_kilometres_given_as_metres(function, argument):
    with pytest.warns(UserWarning, match=f"{argument} is 50 m.*typically 1 km"):
        function(squares(), "cases", population="population", n_simulations=0, **{argument: 50})


def test_swapped_columns():
    with pytest.warns(UserWarning, match="more cases.*swapped"):
        scan(squares(), "population", population="cases")


def test_restricted_windows_that_no_cell_can_enter():
    rng = np.random.default_rng(0)
    subjects = points(*rng.random((2, 100)), cases=np.arange(100) % 2)
    with pytest.warns(UserWarning, match="too small ever to stand out"):
        scan(subjects, population=None, model="bernoulli", windows=gc.Flexible(10, alpha=0.2))


def test_degrees_taken_for_metres(towns):
    with pytest.warns(UserWarning, match="look like longitude and latitude"):
        scan(towns.set_crs(32618, allow_override=True), max_radius="20 km")
    with pytest.raises(gc.InputError, match="far outside"):
        scan(towns.to_crs(32618), centers=gpd.GeoSeries.from_xy(towns.geometry.x, towns.geometry.y))


def test_networks_that_do_not_fit_the_map():
    gdf, edges = squares(), pd.DataFrame({"from": range(63), "to": range(1, 64)})
    with pytest.warns(UserWarning, match="far shorter than the straight lines"):
        scan(gdf, windows=gc.Network(edges.assign(length=1.0)))
    with pytest.raises(gc.InputError, match="no column length, but has 'distance'"):
        scan(gdf, windows=gc.Network(edges.assign(distance=1000.0)))
    with pytest.warns(UserWarning, match="covers the whole map"):
        scan(gdf, windows=gc.Network(gdf[:1].boundary))
