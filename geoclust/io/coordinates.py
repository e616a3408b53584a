"""Give a table its geometry and its CRS, and catch coordinates that cannot be right."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from .._checks import InputError, folded, warn
from ..region.columns import column_named, read_numbers, reject_rows
from .numbers import BLANKS

_LONGITUDES, _LATITUDES = ("longitude", "lon", "long", "lng"), ("latitude", "lat")
_PAIRS = [(_LONGITUDES, _LATITUDES), (("x",), ("y",)), (("easting",), ("northing",))]
_WKT = ("wkt", "geometry", "geom", "thegeom")
PLANAR = "planar"  # as `crs`: there is none, and that is meant


def read_crs(crs: Any) -> Any:
    """Return a pyproj CRS, PLANAR or None."""
    if crs is None or (isinstance(crs, str) and crs.lower() == PLANAR):
        return crs and PLANAR
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f'crs={crs!r} is unknown. Give one such as "EPSG:4326", or "planar" for none.'
        ) from None


def locate(table: pd.DataFrame, x: Any, y: Any, wkt: Any, crs: Any, name: str) -> gpd.GeoDataFrame:
    """Make points of two columns, or shapes of a column of WKT. Columns with the usual names are found."""
    if (x is None) != (y is None) or (x is not None and wkt is not None):
        raise InputError("Give both x= and y=, or else wkt=.")
    if x is None and wkt is None:
        projected = isinstance(crs, pyproj.CRS) and not crs.is_geographic
        pairs = [(_find(table, xs), _find(table, ys)) for xs, ys in _PAIRS[projected:]]
        x, y = next((pair for pair in pairs if None not in pair), (None, None))
        wkt = _find(table, _WKT)
        if x is None and wkt is None:
            raise InputError(
                f"{name} has no columns of coordinates with the usual names, only "
                f"{', '.join(map(str, table.columns[:12]))}. Name them with x= and y=, or wkt=; or join the "
                "table to boundaries= by on=."
            )
    if wkt is not None:
        wkt = column_named(table, wkt, "wkt")
        shapes, table = _from_wkt(table[wkt]), table.drop(columns=wkt)
    else:
        x, y = column_named(table, x, "x"), column_named(table, y, "y")
        if folded(x) in _LATITUDES or folded(y) in _LONGITUDES:
            raise InputError(f"x={x!r} and y={y!r} are swapped: x is the longitude, and y the latitude.")
        if crs is None and folded(x) in _LONGITUDES:
            crs = pyproj.CRS(4326)
        xs, ys = _coordinate(table, x, "x"), _coordinate(table, y, "y")
        shapes = shapely.points(xs, ys)
        shapes[np.isnan(xs + ys)] = None
    return with_crs(
        gpd.GeoDataFrame(table.rename(columns={"geometry": "geometry_in"}), geometry=shapes), crs, name
    )


def with_crs(gdf: gpd.GeoDataFrame, crs: Any, name: str) -> gpd.GeoDataFrame:
    """Set the CRS that the user gave, and check the coordinates against it."""
    if crs is not None:
        if gdf.crs is not None and crs is not PLANAR and not gdf.crs.equals(crs, ignore_axis_order=True):
            warn(
                f"{name} says that its CRS is {gdf.crs.name}. Its coordinates are taken to be in {crs.name}, "
                "as crs= says."
            )
        gdf.geometry.array.crs = None
        gdf = gdf if crs is PLANAR else gdf.set_crs(crs)
    if gdf.crs is not None and not (
        gdf.crs.is_geographic and gdf.crs.axis_info[0].unit_name.lower() == "degree"
    ):
        return gdf
    bounds = shapely.bounds(gdf.geometry.to_numpy())
    x, y = bounds[np.isfinite(bounds).all(axis=1)].reshape(-1, 2).T
    if not len(x):
        raise InputError(f"{name} has no row with coordinates. Check the columns, or the layer.")
    possible = np.abs(x).max() <= 360 and np.abs(y).max() <= 90
    if gdf.crs is None:
        if crs is None and (possible or (np.abs(x).max() <= 90 and np.abs(y).max() <= 180)):
            warn(
                f"{name} has no CRS, so distances are planar. If its coordinates are longitude and latitude, "
                "pass "
                'crs="EPSG:4326"; if not, crs="planar" silences this.'
            )
        return gdf
    if np.abs(x).max() <= 90 and np.abs(y).max() <= 360 and _look_swapped(x, y, gdf.crs):
        raise InputError(
            f"{name} has latitudes from {y.min():.4g} to {y.max():.4g}, and longitudes from {x.min():.4g} to "
            f"{x.max():.4g}. They look swapped: x= is the longitude, and y= the latitude."
        )
    impossible = (np.abs(bounds) > np.array([360, 90, 360, 90]) + 1e-6).any(axis=1)
    reject_rows(
        gdf.index,
        impossible,
        f"{name} has an impossible longitude or latitude",
        "Correct it or, if the coordinates are projected, pass their crs=.",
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


def _look_swapped(x: Any, y: Any, crs: pyproj.CRS) -> bool:
    """Tell whether most points lie where nobody lives or uses the CRS, but would not if swapped."""
    area = crs.area_of_use
    south, north = max(area.south - 5 if area else -90, -60), min(area.north + 5 if area else 90, 80)
    return bool(((y < south) | (y > north)).mean() > 0.5 and ((x >= south) & (x <= north)).mean() > 0.5)


def _find(table: pd.DataFrame, names: tuple[str, ...]) -> Any:
    return next((label for name in names for label in table.columns if folded(label) == name), None)


def _coordinate(table: pd.DataFrame, label: Any, argument: str) -> Any:
    column = read_numbers(table, label, argument, signed=True)
    unread = np.isnan(column.values)
    unread[unread] = [not pd.isna(item) and str(item).lower() not in BLANKS for item in column.given[unread]]
    column.reject(
        unread,
        "is not a number",
        "Give decimal coordinates, without degree signs or letters; remove any notes.",
    )
    return column.values


def _from_wkt(texts: pd.Series) -> Any:
    shapes = shapely.from_wkt(
        [item if isinstance(item, str) else None for item in texts], on_invalid="ignore"
    )
    unread = shapely.is_missing(shapes) & texts.notna().to_numpy()
    reject_rows(
        texts.index,
        unread,
        f"Column {texts.name!r} is not WKT",
        "A spreadsheet cuts off long text: export it again.",
    )
    return shapes
