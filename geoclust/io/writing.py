"""Write a result's layers, and the record of how they were made."""

import json
import math
import shutil
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from .._checks import InputError, needs
from .._types import File
from ..region.output import unused_name
from . import earlier, geopackage, protection
from .atomic import drafts, writable_path
from .excel_writing import write_workbook
from .fields import writable
from .gdal_writing import write_layer
from .layer_files import WRITERS

FORMATS = (".gpkg", *earlier.ONE_LAYER, ".xlsx")

Layers = Mapping[str, pd.DataFrame]


def write_result(
    path: File, layers: Layers, record: Mapping[str, object], styles: Mapping[str, str] | None = None
) -> None:
    """Write the first layer to `path`, and the others into it or beside it.

    A GeoPackage also stores the `styles`: QML text by the layer's name.
    """
    target = check_output(path)
    suffix = target.suffix.lower()
    if suffix not in (".csv", ".xlsx") and not isinstance(next(iter(layers.values())), gpd.GeoDataFrame):
        raise InputError(
            f"Cannot write {path}: this table has no geometry, so the name must end in .csv or .xlsx."
        )
    if "members" in layers and "cells" in layers and layers["cells"].index.names == [None]:
        # The members refer to the index, so it is written even if it only counts the rows.
        layers = {**layers, "cells": layers["cells"].rename_axis("index")}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided|You are attempting to write an empty")
        try:
            if suffix == ".gpkg":
                _write_geopackage(target, layers, as_json(record), styles or {})
            elif suffix == ".xlsx":
                _write_sheets(target, layers, as_json(record))
            else:
                _write_files(target, layers, record)
        except (InputError, Warning):
            raise
        except (OSError, RuntimeError, ValueError) as error:  # GDAL's bindings raise the last two
            other = "" if suffix == ".gpkg" else ", or try a GeoPackage"
            raise InputError(f"Cannot write {path}: {error}. Check the disk{other}.") from None


def check_output(path: File, layers: Sequence[str] = ()) -> Path:
    """Raise now what writing these layers would raise later, as far as that can be known."""
    target = writable_path(path, FORMATS)
    suffix = target.suffix.lower()
    if suffix == ".parquet":
        needs("pyarrow", "Writing GeoParquet")
    if suffix == ".xlsx":
        needs("openpyxl", "Writing an Excel workbook")
    protection.protect_inputs(target)
    if suffix == ".gpkg":
        protection.protect_geopackage(target, layers)
    elif suffix == ".xlsx":
        protection.protect_workbook(target)
    else:
        protection.protect_record(target, _record_file(target))
        for position, name in enumerate(layers):
            protection.protect_layer_file(target, _beside(target, name) if position else target)
    return target


def as_json(record: object) -> str:
    """Return strict JSON: a table becomes a list of its rows, and NaN or infinity becomes null."""

    def plain(value: object) -> object:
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


def _write_geopackage(target: Path, layers: Layers, description: str, styles: Mapping[str, str]) -> None:
    """Add the layers to a copy of the file, which then takes its place."""
    protection.protect_geopackage(target, layers)
    with drafts(target.parent) as folder:
        draft, before = folder / target.name, {}
        if target.exists() and target.stat().st_size:
            shutil.copyfile(target, draft)
            before = geopackage.descriptions(draft)
        for name, layer in layers.items():
            table = writable(layer)
            taken = {column.lower() for column in table.columns}
            # The format's own two columns must not swallow the user's.
            own = {"FID": unused_name("fid", "_", taken), "GEOMETRY_NAME": unused_name("geom", "_", taken)}
            # An older QGIS warns about newer versions of the format, none of whose additions are used.
            write_layer(
                table,
                draft,
                "GPKG",
                layer=name,
                VERSION="1.2",
                OVERWRITE="YES",
                DESCRIPTION=description,
                **own,
            )
        # The bindings start afresh, without a word, if GDAL cannot open the file.
        after = {name.lower() for name in geopackage.descriptions(draft)}
        if any(name.lower() not in after for name in before):
            raise InputError(f"Cannot write {target} and keep its other layers. Choose another name.")
        # An earlier result's members would seem to be those of the new clusters.
        if (
            "clusters" in layers
            and "members" not in layers
            and earlier.settings_in(before.get("members", ""))
        ):
            geopackage.drop_table(draft, "members")
        geopackage.store_styles(draft, {name: styles.get(name) for name in layers})


def _write_sheets(target: Path, layers: Layers, record: str) -> None:
    """Put the short tables, which hold the findings, before the cells."""
    tables = {
        name: pd.DataFrame(writable(layer))
        for name, layer in sorted(layers.items(), key=lambda item: item[0] == "cells")
    }
    with drafts(target.parent) as folder:
        flat = {name: table.drop(columns="geometry", errors="ignore") for name, table in tables.items()}
        write_workbook(folder / target.name, flat, record)


def _write_files(target: Path, layers: Layers, record: Mapping[str, object]) -> None:
    """Write a file for each layer, and one for the record."""
    files: dict[str, Path] = {}
    for name, layer in layers.items():
        files[name] = _beside(target, name, isinstance(layer, gpd.GeoDataFrame)) if files else target
        columns = {str(column) for column in [*layer.index.names, *layer.columns] if column is not None}
        protection.protect_layer_file(target, files[name], columns - {"geometry"})
    outdated = [part.name for file in files.values() for part in protection.parts(file)]
    with drafts(target.parent, outdated) as folder:
        for name, file in files.items():
            WRITERS[file.suffix.lower()](layers[name], folder / file.name)
        crs = getattr(next(iter(layers.values())), "crs", None)
        extra = {"crs": crs.to_string()} if target.suffix.lower() == ".csv" and crs is not None else {}
        (folder / _record_file(target).name).write_text(as_json({**record, **extra}) + "\n")


def _beside(target: Path, layer: str, has_geometry: bool = True) -> Path:
    """Return a further layer's file. The GIS formats are no place for a plain table."""
    suffix = target.suffix if has_geometry or target.suffix.lower() in (".csv", ".parquet") else ".csv"
    return target.with_name(f"{target.stem}_{layer}{suffix}")


def _record_file(target: Path) -> Path:
    return target.with_name(f"{target.stem}.settings.json")
