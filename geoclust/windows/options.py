"""From the user's arguments to a family of windows."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from .._checks import InputError, fraction
from .._messages import arg
from .._types import Column, Distance, Floats, RadiusPrior
from ..region.network import read_network
from ..region.places import read_points, require_near
from ..region.region import Region
from ..region.slips import check_projection, check_reach
from .family import Family
from .flexible import FlexibleFamily, cell_links
from .grid import CirclesOnGrid, EllipsesOnGrid
from .kinds import Ellipses, Flexible, Network, Windows, Zones
from .network import NetworkFamily
from .rounded import Circles, EllipseFamily, Shape
from .zones import ZoneFamily, zone_cells


@dataclass(frozen=True)
class WindowOptions:
    """The arguments of `scan` that say which windows to try, and how to weigh them."""

    windows: Windows | None
    max_radius: Distance | None
    max_population: float | None
    prior: Column | None
    grid: gpd.GeoSeries | gpd.GeoDataFrame | None = None
    radius_prior: RadiusPrior | None = None

    def columns(self) -> dict[str, Column]:
        """Return the prior, if it is a column of the map."""
        named = self.prior is None or (isinstance(self.prior, str) and self.prior in ("area", "uniform"))
        return {} if named else {"prior": self.prior}

    def family(self, region: Region, sizes: Floats) -> Family:
        """Return the family of windows. `sizes` is what `max_population` caps, for each cell."""
        windows, cap = self.windows, self.max_population
        radius = math.inf if self.max_radius is None else region.space.length(self.max_radius, "max_radius")
        cap = 1.0 if cap is None else fraction("max_population", cap, 0.5, one_allowed=True)
        default = "area" if windows is None and self.grid is None else "uniform"
        common = (region, sizes, radius, cap, "column" if self.columns() else str(self.prior or default))
        if self.grid is not None and not isinstance(windows, Ellipses | None):
            raise InputError(
                f"{arg('grid')} gives the centres of circles or ellipses. Leave it out, or {arg('windows')}."
            )
        if self.radius_prior is not None and (windows is not None or self.grid is not None):
            raise InputError(
                f"{arg('radius_prior')} weighs circles around the cells. Leave it out for other windows."
            )
        if not (windows is None or isinstance(windows, Ellipses | Flexible | Network)):
            self._require_uniform("zones have no centres. In Python, pass Zones(zones, weights=...)")
            zones = windows if isinstance(windows, Zones) else Zones(windows)
            assert isinstance(zones.zones, dict)  # nosec B101
            return ZoneFamily(*common, *zone_cells(region, zones.zones, zones._weights()))

        check_projection(region)
        if isinstance(windows, Network):
            return NetworkFamily(*common, edges=read_network(region, windows.edges))
        shapes = windows._shapes() if isinstance(windows, Ellipses) else (Shape(),)
        longest = max(shape.ratio for shape in shapes)
        if radius < math.inf:  # two cells may lie on either side of a grid's point
            check_reach(region, radius, "max_radius", longest * (1 if self.grid is None else 2))
        if isinstance(windows, Flexible):
            return FlexibleFamily(*common, int(windows.k), windows.alpha, cell_links(region, windows.weights))
        if self.grid is None:
            survival = getattr(self.radius_prior, "sf", getattr(self.radius_prior, "ccdf", None))
            return (Circles if windows is None else EllipseFamily)(
                *common, shapes, self._radius_cdf(region, radius), survival
            )
        self._require_uniform("a grid's points all weigh the same")
        positions, labels = read_points(region, self.grid, "grid")
        require_near(region, np.linalg.norm(region.space.embed(positions) - region.points[0], axis=1), "grid")
        kind = CirclesOnGrid if windows is None else EllipsesOnGrid
        return kind(*common, shapes, positions=positions, labels=labels)

    def _radius_cdf(self, region: Region, radius: float) -> Callable[[Floats], Floats] | None:
        cdf = getattr(self.radius_prior, "cdf", self.radius_prior)
        if not (cdf is None or callable(cdf)):
            raise InputError(
                f"{arg('radius_prior')} must be a scipy distribution, such as "
                f"scipy.stats.expon(scale=5000), or a cumulative distribution function; got {cdf!r}."
            )
        # A prior in the wrong unit would make every cluster one cell, or the largest circle.
        if cdf is not None:
            step = np.median(region.distances(np.arange(region.n_cells - 1), np.arange(1, region.n_cells)))
            start, near, far = cdf(
                np.array([0, step / 20, min(radius, np.linalg.norm(np.ptp(region.points, axis=0)))])
            )
            if not far - near > 0.01 * (1 - start):
                raise InputError(
                    f"{arg('radius_prior')} gives next to no weight to the radii of this map's circles. "
                    "Check its unit, which is that of a bare distance: here neighbours lie about "
                    f"{step:.3g} apart."
                )
        return cdf

    def _require_uniform(self, reason: str) -> None:
        if self.columns() or self.prior == "area":
            raise InputError(f"Leave out {arg('prior')}: it weighs the cells as centres, but {reason}.")
