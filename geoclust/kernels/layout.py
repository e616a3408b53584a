"""The arguments of the kernels."""

from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats, Ints

LANES = 128  # replicates that lie side by side in memory, and are scored together

POISSON, BERNOULLI, BASELINE = range(3)


class Model(NamedTuple):
    """How a window's counts become a log likelihood ratio."""

    kind: int
    size: float  # of the whole map: people, subjects, or under BASELINE the variance V
    high: bool
    low: bool
    min_cases: float


class Chains(NamedTuple):
    """Nested windows, one chain a row. Column j stands for the row's first j + 1 cells.

    With T cases on the map, a window expects ``offset + size / model.size * T`` of them. Where `offset` or
    `penalty` is zero throughout, it has a single row.
    """

    order: Ints  # the cells, as they enter
    lengths: Ints  # the columns beyond these are padding
    ends: Bools  # whether the column is a window
    size: Floats
    offset: Floats
    penalty: Floats
    scale: float  # the factor on every LLR: at most 1


class Score(NamedTuple):
    """What is maximised: the LLR or, if `adjusted`, minus the log of its p-value, less a penalty."""

    adjusted: bool = False
    least_penalty: float = 0.0
    most_penalty: float = 0.0


def pack(counts: Ints, most: int) -> Ints:
    """Copy cells x LANES counts to the narrowest integers that reach above `most`, aligned to cache lines."""
    dtype = np.dtype(np.int16 if most < 2**15 - 1 else np.int32)
    n_bytes = counts.size * dtype.itemsize
    memory = np.empty(n_bytes + 64, dtype=np.uint8)
    start = -memory.ctypes.data % 64
    packed = memory[start : start + n_bytes].view(dtype).reshape(counts.shape)
    packed[:] = counts
    return packed
