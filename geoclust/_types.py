"""Names for the types that the annotations use."""

import os
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

if TYPE_CHECKING:
    from libpysal.graph import Graph
    from libpysal.weights import W

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Geometries = NDArray[np.object_]
Numeric = Any  # a number of any precision, or an array of them: what a shared formula takes
Array = NDArray[np.generic]


class DaskClient(Protocol):
    """A `dask.distributed.Client`."""

    scatter: Callable[..., Any]
    submit: Callable[..., Any]


class Distribution(Protocol):
    """A frozen distribution of `scipy.stats`."""

    cdf: Callable[..., Any]


# The public arguments
RadiusPrior: TypeAlias = Distribution | Callable[[Floats], Floats]
File: TypeAlias = str | os.PathLike[str]
Column: TypeAlias = Hashable | pd.Series | np.ndarray | Sequence[float]  # its name, or a value for each row
Distance: TypeAlias = float | str  # in the CRS's unit, or such as "20 km"
Shape: TypeAlias = shapely.Geometry | gpd.GeoSeries | gpd.GeoDataFrame
Place: TypeAlias = Hashable | Shape  # an index label, or a geometry
Centers: TypeAlias = str | gpd.GeoSeries | gpd.GeoDataFrame
Weights: TypeAlias = "Graph | W"
Direction: TypeAlias = Literal["high", "low", "both"]
Missing: TypeAlias = Literal["raise", "drop", "zero"]
Seed: TypeAlias = int | np.random.Generator | None
Pool: TypeAlias = Executor | DaskClient
Progress: TypeAlias = bool | Callable[[float], object] | None
