"""Sort all cells by their distance from a centre."""

import math

import numpy as np

from ..._types import Floats, Ints
from .jit import kernel

_DIGIT = 9  # bits of a distance that one pass sorts by
_PASSES = 3


@kernel
def sort_by_distance(points: Floats, centres: Ints, k: int) -> tuple[Ints, Floats]:
    """Return the `k` nearest points to each centre, and their distances.

    A radix sort orders the leading bits of the squared distances, and insertion finishes the job.
    """
    n, mask = len(points), np.uint32(2**_DIGIT - 1)
    order, distances = np.empty((len(centres), k), np.uint32), np.empty((len(centres), k))
    squares, keys = np.empty(n), np.empty(n, np.uint32)
    bits = squares.view(np.uint64)
    source, target = np.empty(n, np.uint32), np.empty(n, np.uint32)
    starts = np.empty((_PASSES, 2**_DIGIT), np.uint32)

    for i in range(len(centres)):
        for cell in range(n):
            squares[cell], source[cell] = 0.0, cell
        for axis in range(points.shape[1]):
            origin = points[centres[i], axis]
            for cell in range(n):
                squares[cell] += (points[cell, axis] - origin) ** 2
        # Positive floats sort like their bits. The key keeps 21 of the mantissa, and 64 powers of two.
        largest = np.int64(0)
        for cell in range(n):
            largest = max(largest, np.int64(bits[cell]))
        lowest = (largest >> 31) - (2 ** (_DIGIT * _PASSES) - 1)
        for cell in range(n):
            keys[cell] = max((np.int64(bits[cell]) >> 31) - lowest, 0)

        for digit in range(_PASSES):
            for value in range(2**_DIGIT):
                starts[digit, value] = 0
        for cell in range(n):
            for digit in range(_PASSES):
                starts[digit, (keys[cell] >> np.uint32(_DIGIT * digit)) & mask] += 1
        for digit in range(_PASSES):
            total = 0
            for value in range(2**_DIGIT):
                starts[digit, value], total = total, total + starts[digit, value]
            for j in range(n):
                bucket = (keys[source[j]] >> np.uint32(_DIGIT * digit)) & mask
                target[starts[digit, bucket]] = source[j]
                starts[digit, bucket] += 1
            source, target = target, source

        for j in range(1, n):
            if j > k and keys[source[j]] > keys[source[k - 1]]:
                break
            moving, place = source[j], j
            while place and squares[source[place - 1]] > squares[moving]:
                source[place], place = source[place - 1], place - 1
            source[place] = moving
        for j in range(k):
            order[i, j], distances[i, j] = source[j], math.sqrt(squares[source[j]])
    return order, distances
