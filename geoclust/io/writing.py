"""Write a result's layers, and the record of how they were made."""

import json
import math
import os
import re
import shutil
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .._checks import InputError, needs, warn
from ..region.output import unused_name
from .atomic import drafts, writable_path
from .fields import writable

FORMATS = (".gpkg", ".shp", ".geojson", ".fgb", ".parquet", ".csv")
_SHAPEFILE_PARTS = (".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qpj")  # old ones would misdescribe a new file
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def write_result(
    path: str | os.PathLike[str], layers: Mapping[str, pd.DataFrame], record: Mapping[str, Any]
) -> None:
    """Write the first layer to `path`, and the others into it or beside it."""
    target = check_output(path)
    suffix, first = target.suffix.lower(), next(iter(layers.values()))
    stems = {
        name: target.stem if layer is first else f"{target.stem}_{name}" for name, layer in layers.items()
    }
    crs = getattr(first, "crs", None)
    if suffix != ".csv" and not isinstance(first, gpd.GeoDataFrame):
        raise InputError(f"Cannot write {path}: this table has no geometry, so the name must end in .csv.")
    outdated = [stem + part for stem in stems.values() for part in _SHAPEFILE_PARTS if suffix == ".shp"]
    with drafts(target.parent, outdated) as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided|You are attempting to write an empty")
        try:
            if suffix == ".gpkg":
                _write_geopackage(target, folder / target.name, layers, as_json(record))
                return
            for name, layer in layers.items():
                _WRITERS[suffix](layer, folder / (stems[name] + target.suffix))
        except (InputError, Warning):
            raise
        except (OSError, RuntimeError, ValueError) as error:  # GDAL's bindings raise the last two
            raise InputError(f"Cannot write {path}: {error}. Check the disk, or try a GeoPackage.") from None
        extra = {"crs": crs.to_string()} if suffix == ".csv" and crs is not None else {}
        (folder / f"{target.stem}.settings.json").write_text(as_json({**record, **extra}) + "\n")


def check_output(path: str | os.PathLike[str]) -> Path:
    """Raise now what writing would raise later, as far as that can be known."""
    target = writable_path(path, FORMATS)
    if target.suffix.lower() == ".parquet":
        needs("pyarrow", "Writing GeoParquet")
    if target.suffix.lower() == ".gpkg" and target.exists() and target.stat().st_size:
        if Path(f"{target}-wal").exists():  # a copy would lack that program's latest changes
            raise InputError(
                f"Cannot write {path}: another program has it open. Close it, or choose another name."
            )
        with target.open("rb") as file:
            header = file.read(72)
        if not (header.startswith(b"SQLite format 3") and header[68:70] == b"GP"):
            raise InputError(f"Cannot write {path}: it exists, and is no GeoPackage. Choose another name.")
    return target


def as_json(record: Any) -> str:
    """Return strict JSON: a table becomes a list of its rows, and NaN or infinity becomes null."""

    def plain(value: Any) -> Any:
        if isinstance(value, pd.DataFrame):
            shapes = [value.geometry.name] if isinstance(value, gpd.GeoDataFrame) else []
            return plain(
                pd.DataFrame(value)
                .drop(columns=shapes)
                .reset_index(drop=value.index.names == [None])
                .to_dict("records")
            )
        if isinstance(value, Mapping):
            return {str(key): plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        value = value.item() if isinstance(value, np.generic) else value
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(plain(record), indent=2, default=str)


def _write_geopackage(
    target: Path, draft: Path, layers: Mapping[str, pd.DataFrame], description: str
) -> None:
    if target.exists() and target.stat().st_size:
        shutil.copyfile(target, draft)
    for name, layer in layers.items():
        table = writable(layer)
        taken = {column.lower() for column in table.columns}
        # The format's own two columns must not swallow the user's.
        own = {"FID": unused_name("fid", "_", taken), "GEOMETRY_NAME": unused_name("geom", "_", taken)}
        # An older QGIS warns about newer versions of the format, none of whose additions are used.
        table.to_file(
            draft, layer=name, driver="GPKG", VERSION="1.2", index=False, DESCRIPTION=description, **own
        )


def _finite(table: pd.DataFrame) -> pd.DataFrame:
    """Shapefiles and JSON have no infinity."""
    floats = [name for name, values in table.items() if values.dtype.kind == "f" and np.isinf(values).any()]
    return table.assign(**{name: table[name].where(np.isfinite(table[name])) for name in floats})


def _write_shapefile(layer: gpd.GeoDataFrame, path: Path) -> None:
    table = _finite(writable(layer, longest_name=10))
    dates = {
        name: values.astype(str).where(values.notna())
        for name, values in table.items()
        if values.dtype.kind == "M"
    }
    table.assign(**dates).to_file(path, driver="ESRI Shapefile", index=False, encoding="utf-8")


def _write_geojson(layer: gpd.GeoDataFrame, path: Path) -> None:
    table = _finite(writable(layer))
    if table.crs is None and len(table):
        warn(
            f"The map has no CRS, and programs will take {path.name} for longitude and latitude. Prefer a "
            "GeoPackage."
        )
    (table if table.crs is None else table.to_crs(4326)).to_file(path, driver="GeoJSON", index=False)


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


_WRITERS: dict[str, Any] = {
    ".shp": _write_shapefile,
    ".geojson": _write_geojson,
    # An index would reorder the rows.
    ".fgb": lambda layer, path: writable(layer).to_file(
        path, driver="FlatGeobuf", index=False, SPATIAL_INDEX="NO"
    ),
    ".parquet": lambda layer, path: writable(layer).to_parquet(path, index=False),
    ".csv": _write_csv,
}
