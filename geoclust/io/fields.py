"""Make a table fit for a file: its index as columns, distinct names, and types that GIS formats have."""

import datetime
from contextlib import suppress

import geopandas as gpd
import numpy as np
import pandas as pd

from .._checks import warn
from ..region.output import unused_name


def writable(layer: pd.DataFrame, longest_name: int | None = None) -> pd.DataFrame:
    """Return a copy to write. A name that is taken, in any letter case, gains an underscore.

    The index comes first, unless it only counts 0, 1, 2....
    """
    spatial, index = isinstance(layer, gpd.GeoDataFrame), layer.index
    columns = [(name, values) for name, values in layer.items() if not spatial or name != layer.geometry.name]
    levels = []
    if index.names != [None] or not index.equals(pd.RangeIndex(len(index))):
        levels = [
            ("index" if name is None else name, index.get_level_values(j))
            for j, name in enumerate(index.names)
        ]
    taken = {"geometry"}
    names = [unused_name(str(name), "_", taken) for name, _ in columns + levels]
    names = names[len(columns) :] + names[: len(columns)]
    if longest_name is not None:
        names = _shortened(names, longest_name)
    table = pd.DataFrame(
        {name: _field(v) for name, (_, v) in zip(names, levels + columns, strict=True)},
        pd.RangeIndex(len(layer)),
        copy=False,
    )
    return gpd.GeoDataFrame(table, geometry=layer.geometry.array) if spatial else table


def date_columns(table: pd.DataFrame) -> list[str]:
    """Return the columns that hold days. pandas has no type for those but a time, at midnight."""
    return [
        name
        for name, values in table.items()
        if values.dtype.kind == "M" and values.dt.tz is None and not (values > values.dt.normalize()).any()
    ]


def _shortened(names: list[str], longest: int) -> list[str]:
    taken, changed = {name.lower() for name in names if len(name.encode()) <= longest}, {}
    for name in (name for name in names if len(name.encode()) > longest):
        for suffix in ("", *(f"_{n}" for n in range(1, 1000))):
            changed[name] = name.encode()[: longest - len(suffix)].decode(errors="ignore") + suffix
            if changed[name].lower() not in taken:
                break
        taken.add(changed[name].lower())
    if changed:
        warn(f"A shapefile's names have {longest} characters at most, so some were shortened: {changed}.")
    return [changed.get(name, name) for name in names]


def _field(values: pd.Series) -> pd.Series:
    values = pd.Series(values).reset_index(drop=True)
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(object).infer_objects()
    if pd.api.types.infer_dtype(values) == "string":
        return (
            values
            if values.dtype == object or values.dtype.name == "str"
            else values.astype(object).where(values.notna(), None)
        )
    if pd.api.types.infer_dtype(values) == "date":
        with suppress(ValueError, TypeError):  # pandas 1 ends in 2262; such dates become text
            return pd.to_datetime(values.astype(object).where(values.notna(), None))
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


def _as_text(item: object) -> str | None:
    if pd.api.types.is_scalar(item) and pd.isna(item):
        return None
    if isinstance(item, tuple):
        item = tuple(part.item() if isinstance(part, np.generic) else part for part in item)
    return item.isoformat() if isinstance(item, datetime.date) else str(item)
