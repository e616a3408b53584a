"""What a CRS means for distances: a plane with a unit, or the sphere."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj

from .._checks import InputError, is_number
from .._types import Floats
from . import sphere

_METRES = {
    **dict.fromkeys(["m", "metre", "metres", "meter", "meters"], 1.0),
    **dict.fromkeys(["km", "kilometre", "kilometres", "kilometer", "kilometers"], 1000.0),
    **dict.fromkeys(["mi", "mile", "miles"], 1609.344),
    **dict.fromkeys(["yd", "yard", "yards"], 0.9144),
    **dict.fromkeys(["ft", "foot", "feet"], 0.3048),
}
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

    @classmethod
    def of(cls, crs: Any) -> "Space":
        """Return the space of a map. Mercator maps count as spherical: their scale varies too much."""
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
        if method.startswith(("Mercator", "Popular Visualisation")):
            forward = pyproj.Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True)
            step = abs(forward.transform(0.5, 0)[0] - forward.transform(0.25, 0)[0])
            return cls(crs, 1.0, step * 4 * 360)
        return cls(crs, None if axis.unit_name.lower() == "unknown" else axis.unit_conversion_factor)

    @property
    def spherical(self) -> bool:
        """Whether distances are great circles."""
        return self.period is not None

    @property
    def geographic(self) -> bool:
        """Whether the coordinates are angles."""
        return self.crs is not None and self.crs.is_geographic

    def length(self, value: Any, argument: str) -> float:
        """Read a distance: a number in the CRS's unit, or text such as "20 km"."""
        match = _DISTANCE.fullmatch(value.strip().lower()) if isinstance(value, str) else None
        number, unit = (float(match[1]), match[2]) if match else (value, "")
        if not is_number(number) or (unit and unit not in _METRES):
            raise InputError(
                f'{argument}={value!r} is not a distance. Give a number, or text such as "20 km" '
                "(units: m, km, mi, yd, ft)."
            )
        if not 0 < number < math.inf:
            raise InputError(f"{argument} must be above zero and finite; got {value!r}.")
        if not unit:
            if self.geographic:
                raise InputError(
                    f"{argument}={value!r} has no unit, and the map is in longitude and latitude. "
                    f'Give one, as in "{number:g} km".'
                )
            return float(number)
        if self.metres is None:
            raise InputError(
                f"{argument}={value!r} has a unit, but the map has no CRS to tell the unit of its "
                "coordinates. Call set_crs() first, or give a bare number in that unit."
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
