"""Clusters to plant in simulated data."""

import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import shapely

from .._checks import InputError, is_number, positive
from .._messages import arg
from .._types import Distance, Floats, Ints, Place, Shape
from ..models.base import Model
from ..region.places import distances_from, read_geometry, require_near, rows_named
from ..region.region import Region
from ..region.ties import TIE


@dataclass(frozen=True, eq=False, kw_only=True)
class PlantedCluster:
    """A place, and its risk.

    Give one of `geometry`, `labels` and `center`. A dict with these keys will do in place of this class.

    Parameters
    ----------
    geometry : polygon or GeoSeries, optional
        The cluster is the cells whose centres it covers.
    labels : collection of index labels, optional
        The cluster is these rows' cells.
    center : index label or geometry, optional
        The cluster is a circle, with a `radius` or a `population`.
    radius : distance, optional
    population : float, optional
        The people in the circle, or its expected cases if the map has those. The cell that crosses this
        number has its risk raised in proportion.
    relative_risk : float, optional
        The rate inside over the background rate. For the Poisson model.
    odds_ratio : float, optional
        The odds inside over the baseline odds. For the Bernoulli model.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> hot = gc.PlantedCluster(center="Wake", radius="40 km", relative_risk=3)
    >>> cases = gc.simulate_cases(counties, population="population", n_cases=600, clusters=hot, rng=1)
    >>> cases[0].idxmax()
    'Wake'
    """

    __module__ = "geoclust"

    geometry: Shape | None = None
    labels: Collection[Hashable] | None = None
    center: Place | None = None
    radius: Distance | None = None
    population: float | None = None
    relative_risk: float | None = None
    odds_ratio: float | None = None

    def __post_init__(self) -> None:
        places = sum(place is not None for place in (self.geometry, self.labels, self.center))
        sizes = (self.radius is not None) + (self.population is not None)
        if places != 1 or sizes != (self.center is not None) or isinstance(self.labels, str):
            raise InputError(
                "A planted cluster takes a geometry, a list of labels, or a center with a radius or a "
                "population."
            )
        if self.population is not None:
            positive("population", self.population, 30_000)


OneCluster: TypeAlias = PlantedCluster | Mapping[str, Any]
Planted: TypeAlias = OneCluster | Sequence[OneCluster] | None


class Scenario(NamedTuple):
    """The cells whose risk is changed."""

    cells: Ints
    share: Floats  # of each that lies in a cluster
    factor: Floats  # on its rate or its odds
    centres: tuple[int, ...] = ()  # a cell for each cluster


def plant(clusters: Planted, region: Region, sizes: Floats, model: Model) -> Scenario:
    """Read none, one or several clusters. Where they overlap, their risks multiply."""
    share, factor = np.zeros(region.n_cells), np.ones(region.n_cells)
    centres = []
    for given in [] if clusters is None else clusters if isinstance(clusters, list | tuple) else [clusters]:
        known = {field.name for field in fields(PlantedCluster)}
        cluster = PlantedCluster(**given) if isinstance(given, Mapping) and given.keys() <= known else given
        if not isinstance(cluster, PlantedCluster):
            raise InputError(
                f"A cluster must be a PlantedCluster, or a dict with some of the keys {sorted(known)}; got "
                f"{given!r}."
            )
        inside = _shares(cluster, region, sizes)
        if not inside @ sizes > 0:
            raise InputError("A planted cluster holds nobody. Enlarge it, or check its CRS.")
        share, factor = np.maximum(share, inside), factor * (1 + (ratio_of(cluster, model) - 1) * inside)
        centres.append(_centre(cluster, region, np.flatnonzero(inside)))
    cells = np.flatnonzero(share)
    return Scenario(cells, share[cells], factor[cells], tuple(centres))


def around(distances: Floats, sizes: Floats, population: float) -> Floats:
    """Return each cell's share in the nearest `population` people. Cells at one distance share alike."""
    if population >= sizes.sum():
        raise InputError(
            f"The planted cluster's population, {population:,g}, is not less than the map's. Lower it."
        )
    order = np.argsort(distances)
    rim = distances[order[np.searchsorted(np.cumsum(sizes[order]), population * (1 - 1e-12))]]
    inside = distances < rim * (1 - TIE)
    on_rim = ~inside & (distances <= rim * (1 + TIE))
    return inside + on_rim * min((population - sizes[inside].sum()) / sizes[on_rim].sum(), 1)


def ratio_of(cluster: PlantedCluster, model: Model) -> float:
    """Return the relative risk or the odds ratio, whichever the model takes."""
    (other,) = {"relative_risk", "odds_ratio"} - {model.effect}
    ratio = getattr(cluster, model.effect)
    if getattr(cluster, other) is not None or not (is_number(ratio) and 0 <= ratio < math.inf):
        raise InputError(
            f"Under the {model.title} a planted cluster takes {arg(model.effect, ...)}, a number from 0 up, "
            f"and no {arg(other)}."
        )
    return float(ratio)


def _centre(cluster: PlantedCluster, region: Region, cells: Ints) -> int:
    """Return the cell nearest to the cluster's centre or, if none was given, to its middle."""
    if cluster.center is None:
        return region.middle(cells)
    return int(distances_from(region, cluster.center, "A planted cluster's center").argmin())


def _shares(cluster: PlantedCluster, region: Region, sizes: Floats) -> Floats:
    if cluster.labels is not None:
        rows = rows_named(region, list(cluster.labels), "A planted cluster")
        return np.isin(np.arange(region.n_cells), region.cell[rows[rows >= 0]]) * 1.0
    if cluster.geometry is not None:
        xy = region.space.to_coordinates(region.tiling.positions)
        return (
            shapely.intersects_xy(read_geometry(region, cluster.geometry, "A planted cluster"), *xy.T) * 1.0
        )
    distances = distances_from(region, cluster.center, "A planted cluster's center")
    require_near(region, distances, "A planted cluster's center")
    if cluster.population is not None:
        return around(distances, sizes, cluster.population)
    return ~region.ties.exceeds(distances, region.space.length(cluster.radius, "radius")) * 1.0
