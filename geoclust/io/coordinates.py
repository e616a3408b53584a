"""Give a table its geometry and its CRS, and catch coordinates that cannot be right."""

import re
from collections.abc import Hashable
from typing import Final, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from .._checks import InputError, folded, warn
from .._messages import arg
from .._types import Floats, Geometries
from ..region.columns import column_named, read_numbers, reject_rows

_LONGITUDES, _LATITUDES = ("longitude", "lon", "long", "lng"), ("latitude", "lat")
_PAIRS = [(_LONGITUDES, _LATITUDES), (("x",), ("y",)), (("easting",), ("northing",))]
_WKT = ("wkt", "geometry", "geom", "thegeom")
_NO_VALUE = re.compile(r"\W*|#?n/?a|nan|null|none", re.IGNORECASE)
PLANAR: Final = "planar"  # as `crs`: there is none, and that is meant
Crs: TypeAlias = pyproj.CRS | str | int | None  # whatever pyproj understands, or "planar"


def read_crs(crs: Crs) -> Crs:
    """Return a pyproj CRS, PLANAR or None."""
    if crs is None or (isinstance(crs, str) and crs.lower() == PLANAR):
        return None if crs is None else PLANAR
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f'{arg("crs", crs)} is unknown. Give one such as "EPSG:4326", or "planar" for none.'
        ) from None


def locate(
    table: pd.DataFrame, x: Hashable, y: Hashable, wkt: Hashable, crs: Crs, name: str
) -> gpd.GeoDataFrame:
    """Make points of two columns, or shapes of a column of WKT or WKB. The usual names are found."""
    if (x is None) != (y is None) or (x is not None and wkt is not None):
        raise InputError(f"Give both {arg('x', ...)} and {arg('y', ...)}, or else {arg('wkt', ...)}.")
    if x is None and wkt is None:
        projected = isinstance(crs, pyproj.CRS) and not crs.is_geographic
        pairs = [(_find(table, xs), _find(table, ys)) for xs, ys in _PAIRS[projected:]]
        x, y = next((pair for pair in pairs if None not in pair), (None, None))
        wkt = _find(table, _WKT)
        if x is None and wkt is None:
            raise InputError(
                f"{name} has no columns of coordinates with the usual names, only "
                f"{', '.join(map(str, table.columns[:12]))}. Name them with {arg('x', ...)} and "
                f"{arg('y', ...)}, or {arg('wkt', ...)}; or join the table to {arg('boundaries', ...)} by "
                f"{arg('on', ...)}."
            )
    if wkt is not None:
        wkt = column_named(table, wkt, "wkt")
        shapes = _shapes(table[wkt], beside_coordinates=x is not None)
        if shapes is not None:
            crs, table = crs or _embedded_crs(shapes), table.drop(columns=wkt)
    if wkt is None or shapes is None:
        x, y = column_named(table, x, "x"), column_named(table, y, "y")
        if folded(x) in _LATITUDES or folded(y) in _LONGITUDES:
            raise InputError(
                f"{arg('x', x)} and {arg('y', y)} are swapped: x is the longitude, and y the latitude."
            )
        if crs is None and folded(x) in _LONGITUDES:
            crs = pyproj.CRS(4326)
        xs, ys = _coordinate(table, x, "x"), _coordinate(table, y, "y")
        shapes = shapely.points(xs, ys)
        shapes[np.isnan(xs + ys)] = None
    # Handing over the array itself spares geopandas a check of each shape.
    geometry = gpd.array.GeometryArray(shapes)
    return with_crs(
        gpd.GeoDataFrame(table.rename(columns={"geometry": "geometry_in"}), geometry=geometry), crs, name
    )


def with_crs(gdf: gpd.GeoDataFrame, crs: Crs, name: str, latitude_first: bool = False) -> gpd.GeoDataFrame:
    """Set the CRS that the user gave, and check the coordinates against it. `gdf` is changed.

    `latitude_first` says that the file's order of coordinates depends on the CRS, as in SaTScan's.
    """
    if crs is not None:
        given = crs if isinstance(crs, pyproj.CRS) else None
        if gdf.crs is not None and given is not None and not gdf.crs.equals(given, ignore_axis_order=True):
            warn(
                f"{name} says that its CRS is {gdf.crs.name}. Its coordinates are taken to be in "
                f"{given.name}, as {arg('crs', ...)} says, and are not reprojected. If the file is right, "
                "leave that out."
            )
        gdf.geometry.array.crs = None
        gdf = gdf if given is None else gdf.set_crs(given, inplace=True)
    if gdf.crs is not None and not (
        gdf.crs.is_geographic and gdf.crs.axis_info[0].unit_name.lower() == "degree"
    ):
        return gdf
    if gdf.crs is None and crs is not None and not gdf.geometry.isna().all():
        return gdf
    bounds = shapely.bounds(gdf.geometry.to_numpy())
    x, y = bounds[np.isfinite(bounds).all(axis=1)].reshape(-1, 2).T
    if not len(x):
        raise InputError(f"{name} has no row with coordinates. Check the columns, or the layer.")
    possible = np.abs(x).max() <= 360 and np.abs(y).max() <= 90
    if gdf.crs is None:
        if crs is None and (possible or (np.abs(x).max() <= 90 and np.abs(y).max() <= 180)):
            order = " The file has the latitude first, so a CRS set afterwards would swap them."
            warn(
                f"{name} has no CRS, so distances are planar. If its coordinates are degrees, read it with "
                f"{arg('crs', 'EPSG:4326')}; if not, {arg('crs', PLANAR)} silences this."
                + (order if latitude_first else "")
            )
        return gdf
    if np.abs(x).max() <= 90 and np.abs(y).max() <= 360 and _look_swapped(x, y, gdf.crs):
        remedy = (
            "this file must have the latitude first. Exchange its columns"
            if latitude_first
            else f"{arg('x', ...)} is the longitude, and {arg('y', ...)} the latitude"
        )
        raise InputError(
            f"{name} has latitudes from {y.min():.4g} to {y.max():.4g}, and longitudes from {x.min():.4g} to "
            f"{x.max():.4g}. They look swapped: {remedy}."
        )
    impossible = (np.abs(bounds) > np.array([360, 90, 360, 90]) + 1e-6).any(axis=1)
    reject_rows(
        gdf.index,
        impossible,
        f"{name} has an impossible longitude or latitude",
        f"Correct it or, if the coordinates are projected, pass their {arg('crs', ...)}.",
    )
    at_zero = (bounds == 0).all(axis=1)
    if at_zero.any() and np.hypot(x, y)[(x != 0) | (y != 0)].min(initial=np.inf) > 5:
        reject_rows(
            gdf.index,
            at_zero,
            f"{name} has longitude and latitude 0",
            "A failed geocoding leaves that: correct or empty them.",
        )
    return gdf


def _look_swapped(x: Floats, y: Floats, crs: pyproj.CRS) -> bool:
    """Tell whether most points lie where nobody lives or uses the CRS, but would not if swapped."""
    area = crs.area_of_use
    south, north = max(area.south - 5 if area else -90, -60), min(area.north + 5 if area else 90, 80)
    return bool(((y < south) | (y > north)).mean() > 0.5 and ((x >= south) & (x <= north)).mean() > 0.5)


def _find(table: pd.DataFrame, names: tuple[str, ...]) -> Hashable:
    return next((label for name in names for label in table.columns if folded(label) == name), None)


def _coordinate(table: pd.DataFrame, label: Hashable, argument: str) -> Floats:
    column = read_numbers(table, label, argument, signed=True)
    unread = np.isnan(column.values)
    unread[unread] = [not (pd.isna(item) or _NO_VALUE.fullmatch(str(item))) for item in column.given[unread]]
    column.reject(
        unread,
        "is not a number",
        "Give decimal coordinates, without degree signs or letters; remove any notes.",
    )
    return column.values


def _shapes(given: pd.Series, beside_coordinates: bool) -> Geometries | None:
    """Read WKT, or WKB as databases export it. Return None if the coordinates beside it serve better."""
    items = np.array(
        [item if isinstance(item, str | bytes) else None for item in given.tolist()], dtype=object
    )
    binary = np.array(
        [isinstance(item, bytes) or (item or "")[:2] in ("00", "01") for item in items], dtype=bool
    )
    shapes = np.full(len(items), None)
    shapes[~binary] = shapely.from_wkt(items[~binary], on_invalid="ignore")
    blank = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if beside_coordinates and blank.any() and (shapely.get_type_id(shapes[~blank]) == 0).all():
        return None
    shapes[binary] = shapely.from_wkb(items[binary], on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(shapes) & ~binary):
        if extended := re.fullmatch(r"SRID=(\d+);(.*)", items[row] or "", re.DOTALL):  # PostGIS's form of WKT
            shapes[row] = shapely.set_srid(
                shapely.from_wkt(extended[2], on_invalid="ignore"), int(extended[1])
            )
    unread = shapely.is_missing(shapes) & given.notna().to_numpy()
    unread[unread] = [not _NO_VALUE.fullmatch(str(item)) for item in given[unread]]
    reject_rows(
        given.index,
        unread,
        f"Column {given.name!r} is not WKT",
        f"A spreadsheet cuts off long text: export it again. Or name coordinates with {arg('x', ...)} and "
        f"{arg('y', ...)}.",
    )
    return shapes


def _embedded_crs(shapes: Geometries) -> Crs:
    """Return the CRS that PostGIS has written into every shape, if it has."""
    codes = np.unique(shapely.get_srid(shapes[~shapely.is_missing(shapes)]))
    if len(codes) > 1:
        raise InputError(f"The shapes are in several CRSs, such as {codes[-1]}. Export them again in one.")
    return read_crs(int(codes[0])) if len(codes) and codes[0] > 0 else None
