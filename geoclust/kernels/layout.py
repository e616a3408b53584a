"""The arguments of the kernels."""

import math
from typing import NamedTuple

import numpy as np

from .._checks import InputError
from .._messages import arg
from .._types import Bools, Floats, Ints, Numeric

LANES = 128  # replicates that lie side by side in memory, and are scored together


class Likelihood(NamedTuple):
    """How a window's count becomes a log likelihood ratio. Each model has a subclass, in its own file.

    numba compiles the methods into the kernels, and NumPy runs them as they stand. So they take numbers or
    arrays alike, and call only NumPy and `formulas`.
    """

    size: float  # of the whole map
    high: bool  # whether a window above its expected count can be a cluster
    low: bool
    min_cases: float
    min_rr: float = 0.0  # of a high window
    max_rr: float = math.inf  # of a low one

    def llr(self, observed: Numeric, expected: Numeric, size: Numeric, total: Numeric) -> Numeric:
        """Return the LLR of a window of this `size`, on a map with `total` cases."""
        raise NotImplementedError

    def variance(self, total: Numeric) -> Numeric:
        """Return S, where a window with the share e of the map has the variance e (1 - e) S: see `bounds`."""
        raise NotImplementedError

    def fewest(self, least_total: float, most_total: float) -> tuple[float, float]:
        """Return the fewest cases, and the fewest controls, on any map in this range of totals."""
        raise NotImplementedError

    def growth(self, totals: Floats) -> "Growth":
        """Return what speeds up the averages: nothing, unless a model says otherwise."""
        return Growth()


class Growth(NamedTuple):
    """How a likelihood ratio grows with the count O, where it has the form c H(O) ((1 - e) / e)ᴼ.

    Only c and the share e may depend on the window. The tables may stop short of the largest counts.
    """

    near: Floats = np.empty(0)  # H(O + k) / H(O) at STRIDE O + k, for each k under STRIDE
    far: Floats = np.empty(0)  # H(O + STRIDE) / H(O); both go 2 STRIDE or more past the counts served
    is_deviance: bool = False  # whether the LLR is Σ O ln(O / E), as in `bounds`; that needs no array
    lows: Ints = np.empty((0, 0), np.int32)  # a back end may add the least count in each window's table
    firsts: Floats = np.empty((0, 0))  # and its ratio


class Chains(NamedTuple):
    """Nested windows, one chain a row. Column j stands for the row's first j + 1 cells.

    With T cases on the map, a window expects ``offset + size / whole size * T`` of them. Where `offset` or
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


class Batch:
    """LANES replicates, laid out for the kernels."""

    def __init__(self, counts: Ints, widest: int) -> None:
        """Take LANES x cells counts, for windows of up to `widest` cells."""
        self.totals = counts.sum(axis=1, dtype=np.int64).astype(float)
        most = min(int(self.totals.max()), widest * int(counts.max()))
        if most >= 2**31 - 1:
            raise InputError(f"A replicate has over two billion cases. Pass {arg('null', 'multinomial')}.")
        self.counts = pack(counts.T, most)
        self.sums: dict[str, Floats] = {}  # of weighted ratios, by the name of the weights


def pack(counts: Ints, most: int) -> Ints:
    """Copy rows of LANES counts to the narrowest integers that reach above `most`."""
    packed = aligned_zeros(counts.shape, np.int16 if most < 2**15 - 1 else np.int32)
    packed[:] = counts
    return packed


def aligned_zeros(shape: tuple[int, ...], dtype: type[np.number]) -> np.ndarray:
    """Return zeros that start on a cache line."""
    n_bytes = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(n_bytes + 64, dtype=np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + n_bytes].view(dtype).reshape(shape)
