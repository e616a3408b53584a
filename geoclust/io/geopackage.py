"""Write layers to a GeoPackage."""

import datetime
import os
import shutil
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from .._checks import InputError
from ..region.output import unused_name
from .atomic import replacing


def write_layers(path: str | os.PathLike[str], layers: Mapping[str, gpd.GeoDataFrame]) -> None:
    """Add or replace layers, and keep any others that the file has."""
    target = Path(path).expanduser().resolve()
    if target.suffix.lower() != ".gpkg":
        raise InputError(
            f"Cannot write {path}: to_file writes a GeoPackage, so the name must end in .gpkg. "
            "For another format, use result.cells.to_file()."
        )
    if Path(f"{target}-wal").exists():  # a copy would lack that program's latest changes
        raise InputError(
            f"Cannot write {path}: another program has it open. Close it, or choose another name."
        )
    with replacing(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided|You are attempting to write an empty")
        if target.exists() and target.stat().st_size:
            with target.open("rb") as file:
                header = file.read(72)
            if not (header.startswith(b"SQLite format 3") and header[68:70] == b"GP"):
                raise InputError(
                    f"Cannot write {path}: it exists, and is no GeoPackage. Choose another name."
                )
            shutil.copyfile(target, draft)
        for name, layer in layers.items():
            table = _writable(layer)
            taken = {column.lower() for column in table.columns}
            # The format's own two columns must not swallow the user's.
            own = {"FID": unused_name("fid", "_", taken), "GEOMETRY_NAME": unused_name("geom", "_", taken)}
            table.to_file(draft, layer=name, driver="GPKG", index=False, **own)


def _writable(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Turn the index into columns, and give every column a distinct name and a type that the format has."""
    geometry, index = layer.geometry, layer.index
    taken, columns = {"geometry"}, {}
    for name, values in layer.items():
        if name != geometry.name:
            columns[unused_name(str(name), "_", taken)] = _field(values)
    levels = {}
    if index.names != [None] or not index.equals(pd.RangeIndex(len(index))):
        for level, name in enumerate(index.names):
            values = pd.Series(index.get_level_values(level))
            levels[unused_name("index" if name is None else str(name), "_", taken)] = _field(values)
    return gpd.GeoDataFrame({**levels, **columns}, geometry=geometry.to_numpy(), crs=layer.crs)


def _field(values: pd.Series) -> pd.Series:
    values = pd.Series(values).reset_index(drop=True)
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(object).infer_objects()
    if values.dtype == object:
        values = values.convert_dtypes()
    kind = values.dtype.kind
    if kind == "f":
        return values.astype("float64")
    if kind in "iub":
        plain = isinstance(values.dtype, np.dtype)
        return values if plain else values.astype("boolean" if kind == "b" else "Int64")
    if kind == "M" and not hasattr(values.dtype, "pyarrow_dtype"):
        return values
    return pd.Series([_as_text(item) for item in values], dtype=object)


def _as_text(item: Any) -> str | None:
    if pd.api.types.is_scalar(item) and pd.isna(item):
        return None
    if isinstance(item, tuple):
        item = tuple(part.item() if isinstance(part, np.generic) else part for part in item)
    return item.isoformat() if isinstance(item, datetime.date) else str(item)
