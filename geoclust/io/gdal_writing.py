"""Write one layer through GDAL.

geopandas writes a date as text or as a time of day, and cannot write a table without geometry. Such layers go
straight to the bindings that it uses: pyogrio, or else fiona.
"""

import importlib.util
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .fields import date_columns
from .paths import gdal_output


def write_layer(table: pd.DataFrame, path: Path, driver: str, **options: str) -> None:
    """Write a table, as `fields.writable` gives it. `options` go to the bindings and to GDAL's driver."""
    with gdal_output(path) as name:
        if isinstance(table, gpd.GeoDataFrame) and not date_columns(table):
            table.to_file(name, driver=driver, index=False, **options)
        elif importlib.util.find_spec("pyogrio"):
            _with_pyogrio(table, name, driver, options)
        else:
            _with_fiona(table, name, driver, options)


def _geometry_type(shapes: gpd.GeoSeries, driver: str) -> str:
    """Return GDAL's name for the layer's type of geometry, without its dimensions."""
    kinds = set(shapes.geom_type.dropna())
    if driver == "FlatGeobuf" and len({kind.removeprefix("Multi") for kind in kinds}) == 1:
        return max(kinds, key=len)  # a mixture of polygons and multipolygons is stored as the latter
    return kinds.pop() if len(kinds) == 1 else "Unknown"


def _with_pyogrio(table: pd.DataFrame, name: str, driver: str, options: dict[str, str]) -> None:
    from pyogrio import raw

    geometry = kind = crs = None
    if isinstance(table, gpd.GeoDataFrame):
        geometry, kind = shapely.to_wkb(table.geometry.to_numpy()), _geometry_type(table.geometry, driver)
        kind += " Z" * (kind != "Unknown" and bool(table.has_z.any()))
        crs = None if table.crs is None else table.crs.to_wkt()
    fields, dates, offsets = table.drop(columns="geometry", errors="ignore"), date_columns(table), {}
    arrays = []
    for column, values in fields.items():
        if isinstance(values.dtype, pd.DatetimeTZDtype):
            values, offsets[column] = values.dt.tz_convert(None), np.full(len(values), 100)  # GDAL's UTC
        if values.dtype.kind == "M":
            arrays.append(values.to_numpy().astype("datetime64[D]" if column in dates else "datetime64[ms]"))
        elif hasattr(values.dtype, "numpy_dtype") and values.dtype.kind in "iub":
            arrays.append(values.to_numpy(values.dtype.numpy_dtype, na_value=0))  # the mask marks the gaps
        else:
            arrays.append(values.to_numpy())
    raw.write(
        name,
        geometry,
        arrays,
        list(fields.columns),
        field_mask=[values.isna().to_numpy() for _, values in fields.items()],
        driver=driver,
        geometry_type=kind,
        crs=crs,
        promote_to_multi=driver == "FlatGeobuf" and str(kind).startswith("Multi"),
        **({"gdal_tz_offsets": offsets} if offsets else {}),
        **options,
    )


def _with_fiona(table: pd.DataFrame, name: str, driver: str, options: dict[str, str]) -> None:
    import fiona

    shapes, kind, crs = [None] * len(table), "None", None
    if isinstance(table, gpd.GeoDataFrame):
        shapes = [None if shape is None else shape.__geo_interface__ for shape in table.geometry]
        kind = _geometry_type(table.geometry, "")  # fiona cannot promote a polygon to a multipolygon
        kind = "3D " * (kind != "Unknown" and bool(table.has_z.any())) + kind
        crs = None if table.crs is None else table.crs.to_wkt()
    fields = pd.DataFrame(table.drop(columns="geometry", errors="ignore"))
    dates = [] if driver == "FlatGeobuf" else date_columns(table)  # which has only times
    kinds = {"f": "float", "i": "int", "u": "int", "b": "bool", "M": "datetime"}
    types = {
        column: "date" if column in dates else kinds.get(values.dtype.kind, "str")
        for column, values in fields.items()
    }
    plain = fields.astype(object).where(fields.notna(), None)
    with fiona.open(
        name, "w", driver, {"geometry": kind, "properties": types}, crs_wkt=crs, **options
    ) as file:
        file.writerecords(
            {"geometry": shape, "properties": {key: _for_fiona(row[key], types[key]) for key in types}}
            for shape, row in zip(shapes, plain.to_dict("records"), strict=True)
        )


def _for_fiona(value: object, kind: str) -> object:
    if isinstance(value, pd.Timestamp):
        return value.date() if kind == "date" else value.to_pydatetime(warn=False)
    return value
