"""`gdf.geoclust`: the analyses as methods of a GeoDataFrame, each returning its per-cell answers."""

import inspect
from collections.abc import Callable
from typing import Any

import geopandas as gpd
import pandas as pd

from .catalogue import ANALYSES


def _returning_cells(function: Callable[..., Any]) -> Callable[..., gpd.GeoDataFrame]:
    def method(self: "Accessor", *args: object, **options: object) -> gpd.GeoDataFrame:
        return function(self._gdf, *args, **options).cells

    method.__name__, method.__qualname__ = function.__name__, f"Accessor.{function.__name__}"
    method.__doc__ = f"Return the `cells` of `geoclust.{function.__name__}`, which describes the arguments."
    method.__signature__ = inspect.signature(function).replace(return_annotation=gpd.GeoDataFrame)  # type: ignore[attr-defined]
    return method


@pd.api.extensions.register_dataframe_accessor("geoclust")
class Accessor:
    """Each method takes the arguments of the function of the same name, and returns the result's `cells`.

    Examples
    --------
    >>> import geoclust as gc
    >>> cells = gc.datasets.north_carolina().geoclust.scan("cases", population="population", rng=1)
    >>> cells.set_index("county").loc["Robeson", "label"]
    'high'
    """

    def __init__(self, gdf: gpd.GeoDataFrame) -> None:
        """Keep the map."""
        self._gdf = gdf


for _analysis in ANALYSES.values():
    if _analysis.takes("gdf") and _analysis.has_cells:
        setattr(Accessor, _analysis.name, _returning_cells(_analysis.function))
