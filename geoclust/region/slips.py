"""Warnings for distances that cannot mean what the user thinks."""

import numpy as np
import pyproj

from .. import _text
from .._checks import warn
from .._messages import arg
from .._types import Floats
from .region import Region

MOST_STRETCH = 1.1  # a national projection stays well within this on its own ground
FEWEST_REACHED = 0.01  # of the cells


def check_projection(region: Region) -> None:
    """Warn if the map's projection stretches the distances on this map, at all or in one direction."""
    crs = region.space.crs
    if crs is None or region.space.spherical or not crs.is_projected:
        return
    xy = region.tiling.positions[:: 1 + region.n_cells // 200]
    try:
        projection = pyproj.Proj(crs)
        factors = projection.get_factors(*projection(xy[:, 0].tolist(), xy[:, 1].tolist(), inverse=True))
    except pyproj.exceptions.ProjError:  # it has no inverse
        return
    scales = np.array([factors.tissot_semiminor, factors.tissot_semimajor])
    scales = scales[np.isfinite(scales) & (scales > 0)]
    if len(scales) and max(scales.max(), 1) / min(scales.min(), 1) > MOST_STRETCH:
        warn(
            f"On this map the projection {crs.name!r} makes distances {scales.min():.2f} to "
            f"{scales.max():.2f} times their true length, so circles are not round or not of their stated "
            "size. Reproject the map to longitude and latitude, with to_crs(4326), for true distances."
        )


def nearest_gaps(region: Region) -> Floats:
    """Return the straight distance from each cell to its nearest neighbour."""
    from scipy.spatial import cKDTree

    return cKDTree(region.points).query(region.points, 2)[0][:, 1]


def check_reach(region: Region, length: float, argument: str, reach: float = 1.0) -> None:
    """Warn if next to no cell has another within `reach` times this length: its unit is probably wrong."""
    points, space, straight = region.points, region.space, region.space.straight(length * reach)
    tiny = (
        space.crs is not None
        and not space.geographic
        and straight > 100 * np.linalg.norm(np.ptp(points, axis=0))
    )
    if tiny and (np.abs(space.to_coordinates(region.tiling.positions)) <= [180, 90]).all():
        warn(
            f"{arg(argument)} is over 100 times as wide as the map, whose coordinates look like longitude "
            "and latitude although its CRS is projected. Correct the CRS, with set_crs(4326, "
            "allow_override=True)."
        )
    # Cells that follow each other are near, which settles most maps without a search.
    if (
        np.mean(~region.ties.exceeds(np.linalg.norm(np.diff(points, axis=0), axis=1), straight))
        > FEWEST_REACHED
    ):
        return
    gaps = nearest_gaps(region)
    if np.mean(~region.ties.exceeds(gaps, straight)) <= FEWEST_REACHED:
        given, usual = (
            _text.distance(value * (space.metres or 1), space.metres is not None)
            for value in (length, float(np.median(space.along_surface(gaps))))
        )
        warn(
            f"{arg(argument)} is {given}, and a cell's nearest neighbour is typically {usual} away, so the "
            "analysis sees hardly anything but single cells. Check its unit: a bare number is in the unit "
            "of the map's "
            'coordinates, unlike "20 km".'
        )
