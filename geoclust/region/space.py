"""What a CRS means for distances: a plane with a unit, or the sphere."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj

from .._checks import InputError, is_number, warn
from .._messages import arg
from .._types import Distance, Floats
from . import sphere

_METRES = {
    **dict.fromkeys(["m", "metre", "metres", "meter", "meters"], 1.0),
    **dict.fromkeys(["km", "kilometre", "kilometres", "kilometer", "kilometers"], 1000.0),
    **dict.fromkeys(["mi", "mile", "miles"], 1609.344),
    **dict.fromkeys(["yd", "yard", "yards"], 0.9144),
    **dict.fromkeys(["ft", "foot", "feet"], 0.3048),
}
# World projections on which x is proportional to the longitude: made for display, not for measuring
_CYLINDRICAL = (
    "Mercator",
    "Popular Visualisation",
    "Equidistant Cylindrical",
    "Lambert Cylindrical",
    "Miller",
    "Gall",
)
_DISTANCE = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]*)")


@dataclass(frozen=True)
class Space:
    """The surface on which distances are measured.

    A *position* is x and y in the CRS's unit on a plane, and longitude and latitude in degrees on the
    sphere. A *length* is in the CRS's unit on a plane, and in metres on the sphere.
    """

    crs: pyproj.CRS | None = None
    metres: float | None = None  # in one unit of length; None where that is unknown
    period: float | None = None  # on the sphere, the range of x that goes once around it
    latitude_first: bool = (
        False  # whether the map came without a CRS from files that may list the latitude first
    )

    @classmethod
    def of(cls, crs: Any) -> "Space":
        """Return the space of a map. One in a cylindrical world projection counts as spherical."""
        if crs is None:
            return cls()
        while crs.is_compound or crs.is_bound:
            crs = crs.sub_crs_list[0] if crs.is_compound else crs.source_crs
        if crs.is_geocentric:
            raise InputError(f"The CRS {crs.name!r} is geocentric. Call to_crs(4326) first.")
        axis = crs.axis_info[0]
        if crs.is_geographic:
            return cls(crs, 1.0, round(2 * math.pi / axis.unit_conversion_factor, 6))
        method = crs.coordinate_operation.method_name if crs.coordinate_operation else ""
        if method.startswith(_CYLINDRICAL):
            forward = pyproj.Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True)
            step = abs(forward.transform(0.5, 0)[0] - forward.transform(0.25, 0)[0])
            return cls(crs, 1.0, step * 4 * 360)
        return cls(
            crs,
            None
            if axis.unit_name.lower() == "unknown" or _is_undefined(crs)
            else axis.unit_conversion_factor,
        )

    @property
    def spherical(self) -> bool:
        """Whether distances are great circles."""
        return self.period is not None

    @property
    def geographic(self) -> bool:
        """Whether the coordinates are angles."""
        return self.crs is not None and self.crs.is_geographic

    @property
    def giving_a_crs(self) -> str:
        """How to give this map a CRS."""
        if self.latitude_first:
            return f"Read its files again with their CRS, such as {arg('crs', 'EPSG:4326')}"
        return f"Say what its coordinates are in, with {arg('crs', ..., python='set_crs()')}"

    def length(self, value: Distance | None, argument: str) -> float:
        """Read a distance: a number in the CRS's unit, or text such as "20 km"."""
        match = _DISTANCE.fullmatch(value.strip().lower()) if isinstance(value, str) else None
        number, unit = (float(match[1]), match[2]) if match else (value, "")
        given = arg(argument, value, python=f"{argument}={value!r}")
        if not is_number(number) or (unit and unit not in _METRES):
            raise InputError(
                f'{given} is not a distance. Give a number, or text such as "20 km" '
                "(units: m, km, mi, yd, ft)."
            )
        if not 0 < number < math.inf:
            raise InputError(f"{arg(argument)} must be above zero and finite; got {value!r}.")
        if not unit:
            if self.geographic:  # the number may be meant as degrees, kilometres or metres
                raise InputError(
                    f"{given} has no unit, and the map is in longitude and latitude. Add the one that you "
                    "mean: km, m or mi. A degree of latitude is 111 km."
                )
            return float(number)
        if self.crs is not None and _is_undefined(self.crs):
            warn(
                f"The map's CRS is {self.crs.name!r}, which stands for none, so {given} takes its "
                "coordinates for metres. If they are not, the distance is wrong: set the true CRS, or give "
                "a bare number in their unit."
            )
            return number * _METRES[unit]
        if self.metres is None:
            raise InputError(
                f"{given} has a unit, but the map has no CRS to tell the unit of its coordinates. "
                f"{self.giving_a_crs}; or convert the distance to their unit, and give that as a bare number."
            )
        return number * _METRES[unit] / self.metres

    def to_positions(self, xy: Floats) -> Floats:
        """Turn coordinates of the CRS into positions."""
        return self._convert(xy, inverse=False)

    def to_coordinates(self, positions: Floats) -> Floats:
        """Turn positions into coordinates of the CRS."""
        return self._convert(positions, inverse=True)

    def _convert(self, xy: Floats, inverse: bool) -> Floats:
        if self.crs is None or self.period is None:
            return xy
        if self.geographic:
            return xy * (self.period / 360 if inverse else 360 / self.period)
        transformer = pyproj.Transformer.from_crs(self.crs, self.crs.geodetic_crs, always_xy=True)
        x, y = xy.T.tolist()
        x, y = transformer.transform(x, y, direction="INVERSE" if inverse else "FORWARD")
        return np.column_stack([x, y])

    def embed(self, positions: Floats) -> Floats:
        """Return points whose straight-line distances, through `along_surface`, are the true ones."""
        return sphere.EARTH_RADIUS * sphere.to_vectors(positions) if self.spherical else positions

    def along_surface(self, straight: Floats) -> Floats:
        """Turn straight-line distances between embedded points into lengths."""
        return sphere.arc(straight) if self.spherical else straight

    def straight(self, length: float) -> float:
        """Undo `along_surface`."""
        return sphere.chord(length) if self.spherical else length


def _is_undefined(crs: pyproj.CRS) -> bool:
    """GeoPackages and GDAL write a placeholder, nominally in metres, for a layer that has no CRS."""
    return crs.is_engineering and crs.name.lower().startswith(("undefined", "unknown", "unnamed"))
