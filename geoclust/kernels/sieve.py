"""A cheap upper bound on the scores of replicates, for the models whose windows are scored from several sums.

Only each replicate's largest LLR matters. So a chain is cut into short stretches of windows, and a stretch is
scored only in the replicates where a bound on all its windows exceeds their best so far. There the compiled
kernel first bounds each window alone.

The bound is a sum of `Part`s. In a part, a window has the share e of something, and departs from its
expectation by δ. Take C counts, of which O = C (e + δ) lie inside. Then O ln(O / E) - (O - E) is at most
(O - E)² / (E + min(O, E)), and likewise outside. So for δ > 0 the two terms of the LLR are at most

    C δ² (1 / (2 e) + 1 / (2 (1 - e) - δ)),

and for δ < 0 inside and outside swap. Without the last δ, this is the normal model's sum of squares.

Both e and δ add up over cells. They are rounded to short integers, so that many replicates fit a register,
and the most that this rounding can do is added back. The bound is strict: no maximum is lost.
"""

import importlib
import sys
from collections.abc import Sequence
from functools import cache
from types import ModuleType
from typing import NamedTuple, Self

import numpy as np

from .._types import Bools, Floats, Ints, Numeric
from . import backend
from .layout import LANES, aligned_zeros

LONGEST = 32  # windows in a stretch
_AT_ONCE = 200  # stretches that NumPy bounds at a time, so that they stay in the processor's cache


class Part(NamedTuple):
    """One term of the bound. Its arrays are replicates x cells, or have one row for all."""

    departure: Floats  # δ
    share: Floats  # e; parts may have the very same array
    rising: float  # the factor C where δ > 0, or 0 if such a window does not count
    falling: float
    of_counts: bool = True  # whether the last δ is needed
    least_rise: float = 0.0  # a window counts only if δ / e is at least this
    least_fall: float = 0.0  # or -δ / e at least this


class Sieve(NamedTuple):
    """The parts of LANES replicates, laid out for `sift`."""

    words: Ints  # arrays x cells x LANES; a further cell holds zeros
    units: Floats  # what 1 stands for in each array
    is_share: Bools  # of each array: then it holds no negative number
    arrays: Ints  # for each part, which are its departure and its share
    factors: Floats  # for each part, its other fields

    @classmethod
    def of(cls, parts: Sequence[Part]) -> Self:
        """Round the parts, so that no stretch overflows its integers, and no chain 32 bits."""
        distinct = {id(values): values for part in parts for values in part[:2]}
        sizes = [_sizes(values) for values in distinct.values()]
        (largest, total), n_cells = np.array(sizes).T, parts[0].share.shape[1]
        # Beside one huge cell, 16 bits would leave nothing of the others.
        kind = np.int16 if (largest * n_cells <= 128 * total).all() else np.int32
        most = np.iinfo(kind).max // LONGEST
        units = np.maximum(np.maximum(largest / most, total / 2**30), 1e-18)
        words = aligned_zeros((len(units), n_cells + 1, LANES), kind)
        for rounded, values, unit in zip(words, distinct.values(), units, strict=True):
            rounded[:-1] = np.concatenate([np.rint(rows / unit).astype(kind) for rows in _slabs(values)]).T
        return cls(
            words,
            units.astype(np.float32),
            np.array([any(values is part.share for part in parts) for values in distinct.values()]),
            np.array([[list(distinct).index(id(values)) for values in part[:2]] for part in parts]),
            np.array([part[2:] for part in parts], np.float32),
        )


def _sizes(values: Floats) -> Floats:
    """Return the largest magnitude, and the largest sum of magnitudes in one replicate."""
    return np.max([(rows.max(), rows.sum(axis=1).max()) for rows in map(np.abs, _slabs(values))], axis=0)


def _slabs(values: Floats) -> list[Floats]:
    """Split replicates into as many as fit the processor's cache."""
    step = 1 + 2**15 // values.shape[1]
    return [values[start : start + step] for start in range(0, len(values), step)]


def sieve_backend() -> ModuleType:
    """Return this module, or its compiled twin."""
    compiled = backend().NAME != "numpy"
    return importlib.import_module(".compiled.sieve", __package__) if compiled else sys.modules[__name__]


@cache
def stretches(width: int) -> Ints:
    """Return the columns at which stretches start, and `width`. Those of small windows are short."""
    edges = [0]
    while edges[-1] < LONGEST * 8:
        edges.append(edges[-1] + 1 + edges[-1] // 8)
    starts = np.r_[edges[:-1], edges[-1] : width : LONGEST]
    return np.append(starts[starts < width], width)


def part_bound(
    rise: Numeric, fall: Numeric, least: Numeric, most: Numeric, factors: Numeric, closely: bool
) -> Numeric:
    """Bound a part where -`fall` ≤ δ ≤ `rise` and `least` ≤ e ≤ `most`, in single precision."""
    rising, falling, of_counts, least_rise, least_fall = factors
    tiny = np.float32(1e-12)
    inside, outside = np.maximum(least, tiny), np.maximum(np.float32(1 - 1e-6) - most, tiny)
    bound = rising * one_side(rise * (rise >= least_rise * inside), inside, outside, of_counts, closely)
    if falling > 0:
        below = falling * one_side(fall * (fall >= least_fall * inside), outside, inside, of_counts, closely)
        bound = np.maximum(bound, below)
    return bound


def one_side(
    departure: Numeric, gaining: Numeric, losing: Numeric, of_counts: Numeric, closely: bool
) -> Numeric:
    """Return δ² (1 / (2 e) + 1 / (2 (1 - e) - δ)), where the share e gains. No more than all can be lost.

    For small counts the first term is far too large. Taken `closely`, it is (e + δ) ln(1 + δ / e) - δ itself.
    """
    first, second = gaining + gaining, losing + np.maximum(losing - of_counts * departure, np.float32(0))
    if closely and of_counts:
        x = np.float64(departure) / gaining
        return np.float32(gaining * ((1 + x) * np.log1p(x) - x) + departure * departure / second)
    return departure * departure * (first + second) / (first * second)


def sift(
    order: Ints,
    lengths: Ints,
    ends: Bools,
    edges: Ints,
    sieve: Sieve,
    needed: Floats,
    found: Ints,
    bounds: Floats,
) -> int:
    """List the windows that may exceed `needed`, and count them.

    `found` gets their places in chains x LANES x columns, and `bounds` their bounds.
    """
    step, n = 1 + _AT_ONCE // len(edges), 0
    for start in range(0, len(order), step):
        rows = slice(start, start + step)
        own = _bounds(order[rows], lengths[rows], edges, sieve)
        passed = np.flatnonzero(own > needed)
        row, stretch, lane = np.unravel_index(passed, own.shape)
        spans = np.diff(edges)[stretch]
        owner = np.arange(len(spans)).repeat(spans)
        column = np.arange(len(owner)) + (edges[stretch] + spans - spans.cumsum())[owner]
        kept = ends[start + row[owner], column]
        owner, part = owner[kept], slice(n, n := n + int(kept.sum()))
        found[part] = ((start + row) * LANES + lane)[owner] * order.shape[1] + column[kept]
        bounds[part] = own.ravel()[passed[owner]]
    return n


def _bounds(order: Ints, lengths: Ints, edges: Ints, sieve: Sieve) -> Floats:
    padding, spans = sieve.words.shape[1] - 1, np.diff(edges)
    order = np.where(np.arange(order.shape[1]) < lengths[:, None], order, padding)
    order = np.pad(order, [(0, 0), (0, LONGEST)], constant_values=padding)
    slack, highs, lows = (edges[1:, None] / 2).astype(np.float32), [], []
    for words, unit in zip(sieve.words, sieve.units, strict=True):
        running = words.take(order[:, edges[:-1]], axis=0)
        top, bottom = running.copy(), running.copy()
        for step in range(1, spans.max()):
            longer = np.s_[:, (first := np.argmax(spans > step)) :]  # only the last one may have ended
            running[longer] += words.take(order[:, edges[first:-1] + step], axis=0)
            np.maximum(top[longer], running[longer], out=top[longer])
            np.minimum(bottom[longer], running[longer], out=bottom[longer])
        before = running.cumsum(axis=1, dtype=np.int32) - running
        highs.append(((before + top).astype(np.float32) + slack) * unit)
        lows.append(((before + bottom).astype(np.float32) - slack) * unit)
    bounds = np.zeros_like(highs[0])
    for (departure, share), factors in zip(sieve.arrays, sieve.factors, strict=True):
        bounds += part_bound(highs[departure], -lows[departure], lows[share], highs[share], factors, False)
    return bounds


def sums_at(order: Ints, values: Numeric, places: Ints) -> Floats:
    """Return the sums at some of `sift`'s places. `values` has a row for each replicate, or one for all."""
    rows, lanes, columns = np.unravel_index(places, (len(order), LANES, order.shape[1]))
    sums, lanes, sizes = np.empty(len(rows)), lanes % len(values), np.frexp(columns // 16)[1]
    for size in np.unique(sizes):  # short chains go apart from long ones
        own = np.flatnonzero(sizes == size)
        pairs, pair = np.unique(rows[own] * LANES + lanes[own], return_inverse=True)
        cells = order[pairs // LANES, : columns[own].max() + 1]
        sums[own] = values[pairs[:, None] % LANES, cells].cumsum(axis=1, dtype=float)[pair, columns[own]]
    return sums
