"""Geometry on a sphere: unit vectors, great circles and an equal-area plane."""

import numpy as np

from .._types import Floats

EARTH_RADIUS = 6_371_008.8  # the mean radius, in metres


def to_vectors(lonlat: Floats) -> Floats:
    """Return the unit vectors of longitudes and latitudes in degrees."""
    lon, lat = np.radians(lonlat).T
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def to_lonlat(vectors: Floats) -> Floats:
    """Return the longitudes and latitudes towards which `vectors` point."""
    x, y, z = vectors.T
    return np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))


def arc(chord: Floats) -> Floats:
    """Return the great-circle distance for a straight line through the Earth, both in metres."""
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS), 1))


def chord(length: float) -> float:
    """Undo `arc`."""
    return float(2 * EARTH_RADIUS * np.sin(min(length / (2 * EARTH_RADIUS), np.pi / 2)))


def project(lonlat: Floats, origin: Floats) -> Floats:
    """Map points to Lambert's azimuthal equal-area plane about `origin` (one, or one for each point)."""
    vectors = to_vectors(lonlat)
    east, north, up = ((vectors * axis).sum(axis=-1) for axis in axes(origin))
    stretch = EARTH_RADIUS * np.sqrt(2 / np.maximum(1 + up, 1e-12))
    return np.stack([stretch * east, stretch * north], axis=-1)


def unproject(xy: Floats, origin: Floats) -> Floats:
    """Undo `project`."""
    east, north, up = axes(origin)
    x, y = xy[:, :1] / EARTH_RADIUS, xy[:, 1:] / EARTH_RADIUS
    squared = np.minimum(x**2 + y**2, 4)
    return to_lonlat((1 - squared / 2) * up + np.sqrt(1 - squared / 4) * (x * east + y * north))


def axes(origin: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the unit vectors east, north and up at a place."""
    return to_vectors(origin * [1, 0] + [90, 0]), to_vectors(np.add(origin, [0, 90])), to_vectors(origin)
