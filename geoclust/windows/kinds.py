"""What a user can pass as `windows`."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd

from .._checks import InputError, fraction, is_number, whole_number
from .._messages import arg
from .._types import Floats, Weights
from .rounded import Shape

MOST_NEIGHBOURS = 40  # a set, and its centre's place in a group, must fit in 63 bits


@dataclass(frozen=True)
class Ellipses:
    """Elliptic windows, for long clusters. `max_radius` limits the short semi-axis.

    Parameters
    ----------
    penalty : float
        The LLR of an ellipse whose axes have the ratio s is multiplied by (4s / (s + 1)²) ** penalty.
        `cluster_model` has no LLR, and ignores it.
    shapes : list of float
        The ratios of the axes. The defaults, here and for `angles`, are SaTScan's.
    angles : int or list of int, optional
        How many equally spaced angles each shape takes. By default a circle has one, and any other shape
        three times its ratio, rounded down.
    start_angle : float
        The first angle of the long axis, in degrees clockwise from north. SaTScan's is 90, along x.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina()
    >>> result = gc.scan(counties, "cases", population="population", windows=gc.Ellipses(), rng=1)
    >>> bool(result.clusters.loc[1, "semi_major"] > result.clusters.loc[1, "semi_minor"])
    True
    """

    __module__ = "geoclust"

    penalty: float = 0.5
    shapes: Sequence[float] = (1, 1.5, 2, 3, 4, 5)
    angles: int | Sequence[int] | None = None
    start_angle: float = 0

    def __post_init__(self) -> None:
        self._shapes()

    def _shapes(self) -> tuple[Shape, ...]:
        if not (is_number(self.penalty) and 0 <= self.penalty <= 10):
            raise InputError(
                f"{arg('penalty')} must be a number from 0 to 10, such as 0.5; got {self.penalty!r}."
            )
        if not (is_number(self.start_angle) and math.isfinite(self.start_angle)):
            raise InputError(
                f"{arg('start_angle')} must be in degrees, such as 90; got {self.start_angle!r}."
            )
        ratios = np.ravel(self.shapes).tolist()
        if (
            not ratios
            or len(set(ratios)) < len(ratios)
            or not all(is_number(s) and 1 <= s <= 1000 for s in ratios)
        ):
            raise InputError(
                "shapes must list distinct ratios of the long axis to the short, 1 or more; got "
                f"{self.shapes!r}."
            )
        counts = [int(3 * s) for s in ratios] if self.angles is None else np.ravel(self.angles).tolist()
        counts = counts * len(ratios) if is_number(self.angles) else counts
        if len(counts) != len(ratios):
            raise InputError(
                f"angles must give a number for each of the {len(ratios)} shapes; got {self.angles!r}."
            )
        counts = [
            min(whole_number("angles", n, 1), 1 if s == 1 else n) for s, n in zip(ratios, counts, strict=True)
        ]
        return tuple(
            Shape(
                float(s),
                (self.start_angle + 180 * j / n) % 180 if s > 1 else 0.0,
                (4 * s / (s + 1) ** 2) ** self.penalty,
            )
            for s, n in zip(ratios, counts, strict=True)
            for j in range(int(n))
        )

    def _describe(self) -> str:
        return repr(self)


@dataclass(frozen=True, eq=False)
class Flexible:
    """Windows of any connected shape, after Tango and Takahashi.

    Parameters
    ----------
    k : int
        A window holds its centre, and lies within that cell's k nearest, itself counted. The windows about
        double with each step of k: 15 is a lot.
    alpha : float, optional
        For Tango's restricted scan, usually 0.2: only cells whose own mid-p value is below it may enter. It
        allows a k of about 30, but only ``method="kulldorff"``, and gives no posterior.
    weights : libpysal Graph or W, optional
        Which cells are neighbours, by index label; queen contiguity by default.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> result = gc.scan(counties, "cases", population="population", windows=gc.Flexible(k=10), rng=1)
    >>> len(result.members(1)) <= 10
    True
    """

    __module__ = "geoclust"

    k: int = 10
    alpha: float | None = None
    weights: "Weights | None" = None

    def __post_init__(self) -> None:
        if whole_number("k", self.k, 1) > MOST_NEIGHBOURS:
            raise InputError(
                f"{arg('k')} can be {MOST_NEIGHBOURS} at most, as the connected sets explode; got {self.k}."
            )
        if self.alpha is not None:
            fraction("alpha", self.alpha, 0.2)

    def _describe(self) -> str:
        return f"Flexible(k={self.k}, alpha={self.alpha}{'' if self.weights is None else ', weights=...'})"


@dataclass(frozen=True, eq=False)
class Zones:
    """Your own windows, such as catchments or districts. The limits on size do not apply to them.

    Parameters
    ----------
    zones : list, dict or Series of collections of index labels
        They may overlap. The column ``zone`` of a result's clusters gives a zone's key, or its position.
    weights : list, dict or Series of float, optional
        Their prior weights; equal by default.

    Examples
    --------
    >>> import geoclust as gc
    >>> tracts = gc.datasets.new_york()
    >>> by_county = gc.Zones(tracts.groupby("county").groups)
    >>> gc.scan(tracts, "cases", population="population", windows=by_county, rng=1).clusters.loc[1, "zone"]
    'Cortland'
    """

    __module__ = "geoclust"

    zones: Sequence[Collection[Any]] | Mapping[Any, Collection[Any]]
    weights: Sequence[float] | Mapping[Any, float] | pd.Series | None = None

    def __post_init__(self) -> None:
        named = self.zones if isinstance(self.zones, Mapping | pd.Series) else None
        if named is None and (
            isinstance(self.zones, pd.DataFrame) or not pd.api.types.is_list_like(self.zones)
        ):
            raise InputError(
                "windows must be Ellipses(), Flexible(), Network(), Zones() or a list of lists of index "
                f"labels; got {self.zones!r}."
            )
        zones = {}
        for name, zone in enumerate(self.zones) if named is None else named.items():
            if not pd.api.types.is_list_like(zone):
                raise InputError(f"Zone {name!r} is {zone!r}. Each zone must be a list of index labels.")
            zones[name] = list(zone)
            if not zones[name]:
                raise InputError(f"Zone {name!r} is empty. Leave it out.")
        if not zones or (named is not None and len(zones) < len(named)):
            raise InputError(
                "There are no zones, or two have one name. Give at least one, and distinct names."
            )
        object.__setattr__(self, "zones", zones)
        self._weights()

    def _weights(self) -> Floats:
        given = np.ones(len(self.zones)) if self.weights is None else self.weights
        if isinstance(given, Mapping | pd.Series):
            given = [given.get(name, math.nan) for name in self.zones]
        weights = pd.to_numeric(pd.Series(np.ravel(given)), errors="coerce").to_numpy(float)
        if len(weights) != len(self.zones) or not (
            np.isfinite(weights).all() and weights.min() >= 0 < weights.max()
        ):
            raise InputError(
                f"weights must give each of the {len(self.zones)} zones a number, none negative and not all "
                "0."
            )
        return weights

    def _describe(self) -> str:
        return f"Zones(<{len(self.zones)} zones>{'' if self.weights is None else ', weights=...'})"


@dataclass(frozen=True, eq=False)
class Network:
    """Windows that grow by the shortest path along roads, rivers or any other network.

    `max_radius` and a cluster's ``radius`` are lengths along it. A window never leaves its connected part.

    Parameters
    ----------
    edges : DataFrame, libpysal Graph or W, or a layer of lines
        A table has the columns ``from`` and ``to``, with index labels, and ``length``, in the unit of a bare
        `max_radius` (metres on longitude and latitude); where that is missing, the straight distance. A
        Graph's weights are lengths too, unless they are binary or row-standardised. Lines join wherever they
        meet, and each cell moves to the nearest point on them.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> by_land = gc.Network(gc.contiguity(counties))
    >>> gc.scan(counties, "cases", population="population", windows=by_land, rng=1).pvalue
    0.001
    """

    __module__ = "geoclust"

    edges: "pd.DataFrame | gpd.GeoSeries | Weights"

    def _describe(self) -> str:
        return f"Network(<{type(self.edges).__name__}>)"


Windows: TypeAlias = (
    Network | Ellipses | Flexible | Zones | Sequence[Collection[Any]] | Mapping[Any, Collection[Any]]
)
