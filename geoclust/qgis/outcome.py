"""A result as plain values, with nothing of pyproj in it: see `apart`."""

from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd
import shapely

from ..io.fields import writable
from .features import crs_text


@dataclass(frozen=True)
class Layer:
    """One of a result's tables."""

    table: pd.DataFrame
    style: str = ""  # QML
    joined: bool = False  # the table holds only new columns, for the input's features in their order
    shapes: list[shapely.Geometry | None] | None = None
    crs: str = ""

    @classmethod
    def whole(cls, table: pd.DataFrame, style: str) -> "Layer":
        """Take every column, and any geometry."""
        table = writable(table)
        if not isinstance(table, gpd.GeoDataFrame):
            return cls(table, style)
        columns = pd.DataFrame(table).drop(columns="geometry")
        return cls(columns, style, shapes=list(table.geometry), crs=crs_text(table))

    @classmethod
    def added(cls, cells: gpd.GeoDataFrame, names: list[str], style: str = "") -> "Layer":
        """Take the columns that an analysis added to the input."""
        return cls(pd.DataFrame({name: cells[name].array for name in names}), style, joined=True)


@dataclass(frozen=True)
class Outcome:
    """What an algorithm writes and says."""

    layers: dict[str, Layer]  # by output
    summary: str
    numbers: dict[str, float] = field(default_factory=dict)  # by output
