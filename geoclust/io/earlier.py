"""Recognise what geoclust wrote earlier. Only that may be replaced without being named.

A GeoPackage's layer carries the record of its analysis. A file with one layer cannot, so it is known by the
record beside it together with its columns. The record alone would not do: ``towns.settings.json`` may belong
to ``towns.geojson``, while ``towns.csv`` is the user's data.
"""

import codecs
import csv
import json
import os
import warnings
from collections.abc import Collection
from pathlib import Path

import geopandas as gpd

from .paths import gdal_path

ONE_LAYER = (".shp", ".geojson", ".fgb", ".parquet", ".csv")

# A layer of that name has all the columns of one of these sets. Few maps but a result have those of _ANSWERS.
_ANSWERS = [{name} for name in ("p_adj", "local_stat", "post_rr", "eb_rr", "cum_smr")]
_COLUMNS = {
    "cells": [*_ANSWERS, {"observed", "expected", "smr"}, {"scenario", "method", "power"}],
    "clusters": [{"cluster", "n_cells", "pvalue"}, {"cluster", "n_cells", "posterior"}],
    "circles": [{"n_cells", "p_adj", "radius"}],
}


def settings_in(text: str | bytes) -> dict[str, object] | None:
    """Return the settings, if the text is geoclust's record of an analysis."""
    try:
        settings = json.loads(text)["settings"]
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    ours = isinstance(settings, dict) and isinstance(settings.get("version"), str)
    return settings if ours and {"cases", "missing", "seed"} & settings.keys() else None


def settings_of(record: Path) -> dict[str, object] | None:
    """Return the settings in a ``.settings.json``, if it is there and geoclust's."""
    try:
        return settings_in(record.read_bytes())
    except OSError:
        return None


def is_result(file: Path, columns: Collection[str] = (), strict: bool = False) -> bool:
    """Tell whether a file with one layer is part of an earlier result.

    `columns` are those that are to be written there, by which a new kind of layer is known. `strict` is for
    an input: it doubts commonplace columns, such as ``expected``, if the record may be another file's.
    """
    signs: list[set[str]] = []
    if settings := settings_of(file.with_name(f"{file.stem}.settings.json")):
        others = [file.with_suffix(suffix) for suffix in ONE_LAYER if suffix != file.suffix.lower()]
        signs += _COLUMNS["cells"] + _signs_from(settings)
        if strict and any(_written_later(other, file) for other in others):
            signs = list(_ANSWERS)
    stem, _, layer = file.stem.rpartition("_")
    beside = settings_of(file.with_name(f"{stem}.settings.json")) is not None
    if beside:
        signs += _COLUMNS.get(layer, [set(columns)] if columns else [])
    if not signs or (found := _columns(file)) is None:
        return False
    # An empty GeoJSON file, as of a result without clusters, does not name its columns.
    return any(sign <= found for sign in signs) or (beside and not found)


def _signs_from(settings: dict[str, object]) -> list[set[str]]:
    if isinstance(methods := settings.get("methods"), list) and methods:  # a power map has a column for each
        return [set(map(str, methods))]
    return [{"expected"}] if {"rates", "by"} <= settings.keys() else []  # the command expected-counts


def _written_later(other: Path, file: Path) -> bool:
    return os.path.exists(other) and other.stat().st_mtime_ns >= file.stat().st_mtime_ns


def _columns(file: Path) -> set[str] | None:
    """Return the names of the columns, or None if geoclust cannot have written the file."""
    try:
        if file.suffix.lower() == ".csv":
            with file.open("rb") as text:
                header = text.readline(2**22)
            if not header.startswith(codecs.BOM_UTF8):
                return None
            return set(next(csv.reader([header.decode("utf-8-sig")]))) or None
        if file.suffix.lower() == ".parquet":
            from pyarrow import parquet

            with file.open("rb") as data:
                return set(parquet.read_schema(data).names)
        with gdal_path(file) as name, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            first = gpd.read_file(name, rows=1)
        return set(first.columns) - ({"geometry"} if first.empty else set())
    except Exception:  # GDAL's bindings and Arrow each have their own errors
        return None
