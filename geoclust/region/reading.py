"""Check a GeoDataFrame, and make a region of it."""

from collections.abc import Mapping
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from .._checks import InputError, warn
from .._messages import arg
from .._types import Bools, Centers, Column, Shape
from . import dateline
from .cells import find_cells
from .columns import read_numbers, reject_rows, select
from .missing import FILL_OR_DROP, settle
from .region import Region
from .shapes import measure, repair
from .space import Space
from .tiles import Tiling

_SIGNED = ("covariate", "value")


def read_region(
    gdf: gpd.GeoDataFrame,
    columns: Mapping[str, Column | None],
    *,
    centers: Centers | None = None,
    boundary: Shape | None = None,
    missing: str | None = None,
) -> Region:
    """Check a map and the `columns` of numbers that go with it, skipping any that are None.

    Only columns whose name starts with "covariate" or "value" may be negative.
    `missing` is None for functions that have no such argument to offer.
    """
    geometry = _active_geometry(gdf)
    if len(gdf) == 0:
        raise InputError("The map has no rows. Check the filter or join that produced it.")
    space = replace(Space.of(geometry.crs), latitude_first=gdf.attrs.get("latitude_first", False))
    if space.latitude_first and space.geographic:
        warn(
            "This map was read from SaTScan's files without a CRS, and those list the latitude first, so its "
            f"longitudes and latitudes are probably swapped. {space.giving_a_crs}."
        )
    numbers = {
        name: settle(read_numbers(gdf, value, name, name.startswith(_SIGNED)), name, missing)
        for name, value in columns.items()
        if value is not None
    }
    sources = {"The geometry": geometry}
    if centers is not None:
        sources["centers"] = _read_centers(gdf, centers, space)

    usable = np.ones(len(gdf), dtype=bool)
    for column in numbers.values():
        usable &= ~np.isnan(column.values)
    for name, series in sources.items():
        absent = _check_coordinates(series, name, space)
        if missing != "drop":
            remedy = FILL_OR_DROP if missing else "Remove these rows first."
            reject_rows(gdf.index, absent, f"{name} is missing or empty", remedy)
        usable &= ~absent
    rows = np.flatnonzero(usable)
    if not len(rows):
        raise InputError("Every row has a missing value. Check that the columns named hold numbers.")

    shapes = repair(geometry.to_numpy()[rows], space)
    positions, areas = measure(shapes, space)
    if centers is not None:
        own, (positions, _) = space.embed(positions), measure(sources["centers"].to_numpy()[rows], space)
        moved, width = (
            np.linalg.norm(space.embed(positions) - own, axis=1),
            np.linalg.norm(np.ptp(own, axis=0)),
        )
        if space.crs is not None and np.median(moved) > width > 0:
            raise InputError(
                f"{arg('centers')} lie far outside the map. Give them as a GeoSeries with their true CRS."
            )
    cell = find_cells(positions, space.spherical)
    if cell.max() == 0:
        raise InputError("The map has only one cell, as all its rows share a centre. Give two or more.")
    order = np.argsort(cell)
    if cell.max() + 1 < len(rows):
        order = np.lexsort([*positions.T, areas, *(column.values[rows] for column in numbers.values()), cell])
    cell = cell[order]
    tiling = Tiling(
        positions[order[np.diff(cell, prepend=-1) > 0]],
        space,
        None if boundary is None else _read_boundary(boundary, geometry, space),
        0.0 if space.period is None else dateline.western_edge(shapes, space.period),
    )
    region = Region(
        space,
        geometry.crs,
        gdf.index,
        gdf.shape[1] if gdf.ndim == 2 else 1,
        numbers,
        rows[order],
        cell,
        shapes[order],
        areas[order],
        tiling,
    )
    if boundary is not None:
        outside = np.zeros(len(gdf), dtype=bool)
        outside[region.rows] = tiling.outside()[cell]
        reject_rows(
            gdf.index,
            outside,
            "The centre lies outside the boundary",
            "Check that the boundary is in the map's CRS, and enlarge it.",
        )
    return region


def _active_geometry(gdf: object) -> gpd.GeoSeries:
    if isinstance(gdf, gpd.GeoDataFrame | gpd.GeoSeries):
        try:
            return gdf.geometry
        except AttributeError:
            raise InputError("The map has no active geometry column. Call set_geometry() first.") from None
    raise InputError(
        f"The map must be a GeoDataFrame, not a {type(gdf).__name__}. For a table with coordinates, use "
        "geopandas.GeoDataFrame(table, geometry=geopandas.points_from_xy(x, y), crs=...)."
    )


def _check_coordinates(series: gpd.GeoSeries, name: str, space: Space) -> Bools:
    """Reject impossible coordinates, and tell which rows have none."""
    shapes = series.to_numpy()
    xy, owner = shapely.get_coordinates(shapes, return_index=True)

    def rows_with(vertices: Bools) -> Bools:
        return np.bincount(owner[vertices.any(axis=1)], minlength=len(shapes)) > 0

    reject_rows(
        series.index,
        rows_with(np.isinf(xy)),
        f"{name} has infinite coordinates",
        "A to_crs() from the wrong CRS does that: check the CRS of the source.",
    )
    if space.geographic:
        reject_rows(
            series.index,
            rows_with(np.abs(space.to_positions(xy)) > [360 + 1e-6, 90 + 1e-6]),
            f"{name} has an impossible longitude or latitude",
            "Check that x is the longitude and y the latitude, and that the map's CRS is the right one.",
        )
    return shapely.is_missing(shapes) | shapely.is_empty(shapes) | rows_with(np.isnan(xy))


def _read_centers(gdf: gpd.GeoDataFrame, centers: Centers, space: Space) -> gpd.GeoSeries:
    if isinstance(centers, gpd.GeoDataFrame):
        centers = centers.geometry
    name, given = select(gdf, centers, "centers")
    try:
        points = gpd.GeoSeries(given)
    except TypeError:
        raise InputError(f"{name} holds no geometry. centers takes a geometry column of points.") from None
    kinds = shapely.get_type_id(points.to_numpy())
    reject_rows(
        gdf.index,
        (kinds > shapely.GeometryType.POINT) & ~shapely.is_empty(points.to_numpy()),
        "centers is not a point",
        "Give points, such as population-weighted centroids.",
    )
    return _in_crs_of(gdf.geometry, points, "centers", space)


def _read_boundary(boundary: Shape, geometry: gpd.GeoSeries, space: Space) -> shapely.Geometry:
    if isinstance(boundary, shapely.Geometry):
        boundary = gpd.GeoSeries([boundary])
    if isinstance(boundary, gpd.GeoDataFrame | gpd.GeoSeries):
        parts = _in_crs_of(geometry, boundary.geometry, "boundary", space)
        parts = repair(parts.to_numpy()[~_check_coordinates(parts, "boundary", space)], space)
        if (shapely.area(parts) > 0).any():
            return shapely.union_all(parts[shapely.area(parts) > 0])
    raise InputError("boundary must enclose an area: give a polygon, or a GeoSeries or GeoDataFrame of them.")


def _in_crs_of(geometry: gpd.GeoSeries, other: gpd.GeoSeries, argument: str, space: Space) -> gpd.GeoSeries:
    if other.crs is None:
        return other
    if geometry.crs is None:
        raise InputError(f"{argument} has a CRS, but the map has none. {space.giving_a_crs}.")
    return other.to_crs(geometry.crs)
