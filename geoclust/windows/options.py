"""From the user's arguments to a family of windows."""

import math
from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from .._checks import InputError, fraction
from .._messages import arg
from .._types import Column, Distance, Floats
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
        if not (windows is None or isinstance(windows, Ellipses | Flexible | Network)):
            self._require_uniform("zones have no centres. In Python, pass Zones(zones, weights=...)")
            zones = windows if isinstance(windows, Zones) else Zones(windows)
            assert isinstance(zones.zones, dict)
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
            return (Circles if windows is None else EllipseFamily)(*common, shapes)
        self._require_uniform("a grid's points all weigh the same")
        positions, labels = read_points(region, self.grid, "grid")
        require_near(region, np.linalg.norm(region.space.embed(positions) - region.points[0], axis=1), "grid")
        kind = CirclesOnGrid if windows is None else EllipsesOnGrid
        return kind(*common, shapes, positions=positions, labels=labels)

    def _require_uniform(self, reason: str) -> None:
        if self.columns() or self.prior == "area":
            raise InputError(f"Leave out {arg('prior')}: it weighs the cells as centres, but {reason}.")
