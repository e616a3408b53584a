"""Merge rows with the same centre into cells, and put the cells in one canonical order."""

import numpy as np

from .._types import Floats, Ints

_ROUNDING = 1e-12  # coordinates closer than this share of the largest one are the same


def find_cells(positions: Floats, spherical: bool) -> Ints:
    """Number each row's cell along a Hilbert curve.

    The curve runs over the ranks of the coordinates, so neither the order of the rows nor the unit of
    length changes it, and near cells get near numbers however unevenly they are spread.
    """
    x, y = positions.T
    tolerance = _ROUNDING * (360 if spherical else np.abs(positions).max())
    if spherical:
        x = np.where(np.abs(y) < 90 - tolerance, (x + 180 + tolerance) % 360, 0)
    return np.unique(_hilbert(_ranks(x, tolerance), _ranks(y, tolerance)), return_inverse=True)[1]


def _ranks(values: Floats, tolerance: float) -> Ints:
    order = np.argsort(values)
    ranks = np.empty(len(values), dtype=np.int64)
    ranks[order] = np.cumsum(np.diff(values[order], prepend=values[order[0]]) > tolerance)
    return ranks


def _hilbert(x: Ints, y: Ints) -> Ints:
    """Return the distance along the curve of whole coordinates; distinct points get distinct values."""
    distance = np.zeros(len(x), dtype=np.int64)
    for bit in reversed(range(int(max(x.max(), y.max())).bit_length())):
        right, up = (x >> bit) & 1, (y >> bit) & 1
        distance = 4 * distance + ((3 * right) ^ up)
        # In the two lower quadrants the curve is reflected in one diagonal or the other.
        flip = -(right & (1 - up))
        x, y = np.where(up, x, y ^ flip), np.where(up, y, x ^ flip)
    return distance
