"""Write the formats that hold one layer."""

import re
from collections.abc import Callable
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .._checks import warn
from .fields import date_columns, writable
from .gdal_writing import write_layer

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def _finite(table: pd.DataFrame) -> pd.DataFrame:
    """Shapefiles and JSON have no infinity."""
    floats = [name for name, values in table.items() if values.dtype.kind == "f" and np.isinf(values).any()]
    return table.assign(**{name: table[name].where(np.isfinite(table[name])) for name in floats})


def _write_shapefile(layer: gpd.GeoDataFrame, path: Path) -> None:
    table = _finite(writable(layer, longest_name=10))
    dates = date_columns(table)
    times = {  # a shapefile has dates, but no times of day
        name: values.astype(str).where(values.notna())
        for name, values in table.items()
        if values.dtype.kind == "M" and name not in dates
    }
    write_layer(table.assign(**times), path.with_suffix(".shp"), "ESRI Shapefile", encoding="utf-8")
    path.with_suffix(".shp").rename(path)  # GDAL writes every extension in lower case


def _write_geojson(layer: gpd.GeoDataFrame, path: Path) -> None:
    table = _finite(writable(layer))
    if table.crs is None and len(table):
        warn(
            f"The map has no CRS, and programs will take {path.name} for longitude and latitude. Prefer a "
            "GeoPackage."
        )
    write_layer(table if table.crs is None else table.to_crs(4326), path, "GeoJSON")


def _write_flatgeobuf(layer: gpd.GeoDataFrame, path: Path) -> None:
    # GDAL takes any other extension for a folder. A spatial index would reorder the rows.
    write_layer(writable(layer), path.with_suffix(".fgb"), "FlatGeobuf", SPATIAL_INDEX="NO")
    path.with_suffix(".fgb").rename(path)


def _write_parquet(layer: pd.DataFrame, path: Path) -> None:
    table = writable(layer)
    dates = {name: table[name].dt.date for name in date_columns(table) if table[name].notna().any()}
    with path.open("wb") as file:
        table.assign(**dates).to_parquet(file, index=False)


def _write_csv(layer: pd.DataFrame, path: Path) -> None:
    table = pd.DataFrame(writable(layer))
    for name, values in table.items():
        if name != "geometry" and values.dtype.kind not in "biufM":
            table[name] = values.map({text: _defused(text) for text in values.dropna().unique()})
    if "geometry" in table:
        table["geometry"] = shapely.to_wkt(table["geometry"].to_numpy(), rounding_precision=-1)
    # With a byte-order mark, Excel reads the accents right.
    table.rename(columns=_defused).to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n")


def _defused(text: str) -> str:
    """Keep a spreadsheet from running text as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not re.fullmatch(r"[+-]?\d*\.?\d*", text) else text


WRITERS: dict[str, Callable[[pd.DataFrame, Path], None]] = {
    ".shp": _write_shapefile,
    ".geojson": _write_geojson,
    ".fgb": _write_flatgeobuf,
    ".parquet": _write_parquet,
    ".csv": _write_csv,
}
