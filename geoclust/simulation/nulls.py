"""The null models. Each draws a batch of replicates: LANES x cells counts."""

from functools import partial

import numpy as np

from .._checks import warn
from .._messages import arg
from .._types import Floats, Ints
from ..kernels import backend
from ..kernels.layout import LANES
from .alias import alias_table
from .engine import Null
from .gamma import fit_gamma

COUNT_NULLS = ("multinomial", "poisson", "negative_binomial")


def for_counts(name: str, observed: Floats, expected: Floats) -> Null:
    """Return one of COUNT_NULLS."""
    if name == "multinomial":
        return multinomial(expected, round(round(observed.sum(), 6)))
    if name == "negative_binomial":
        if (prior := fit_gamma(observed, expected)) is not None:
            return partial(_negative_binomial, steady(expected), *steady(np.array(prior)))
        warn(
            "The counts vary no more than Poisson counts do, so the negative binomial null is the Poisson "
            f"null here. Pass {arg('null', 'poisson')} to silence this."
        )
    return poisson(expected)


def poisson(expected: Floats) -> Null:
    """Draw independent Poisson counts."""
    return partial(_poisson, steady(expected))


def multinomial(weights: Floats, total: int) -> Null:
    """Spread `total` cases over the cells in proportion to `weights`."""
    if total <= 20 * len(weights):  # then a draw for each case is cheaper than one for each cell
        return partial(_deal_cases, alias_table(weights), len(weights), total)
    return partial(_multinomial, steady(weights / weights.sum()), total)


def among_subjects(subjects: Floats, total: int) -> Null:
    """Deal `total` cases among the cells' subjects, at most one each."""
    return partial(_among_subjects, subjects.astype(np.int64), total)


def from_baseline(subjects: Floats, probabilities: Floats, cell: Ints) -> Null:
    """Make each subject a case with its row's probability. `cell` is sorted, and gives each row's cell."""
    first_rows = np.flatnonzero(np.diff(cell, prepend=-1))
    return partial(_from_baseline, subjects.astype(np.int64), probabilities, first_rows)


def steady(values: Floats) -> Floats:
    """Round to 36 bits. NumPy's samplers branch at round numbers, where a change of unit could tip them."""
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.round(mantissa * 2**36), exponent - 36)


def _deal_cases(table: Ints, n_cells: int, total: int, rng: np.random.Generator) -> Ints:
    counts = np.zeros((LANES, n_cells), dtype=np.int32)
    backend().deal(rng.bit_generator.random_raw(LANES), total, table, counts)
    return counts


def _multinomial(weights: Floats, total: int, rng: np.random.Generator) -> Ints:
    # NumPy gives its last cell whatever rounding leaves over, so that must not be an empty one.
    used = np.flatnonzero(weights)
    counts = np.zeros((LANES, len(weights)), dtype=np.int32)
    counts[:, used] = rng.multinomial(total, weights[used] / weights.sum(), size=LANES)
    return counts


def _poisson(expected: Floats, rng: np.random.Generator) -> Ints:
    return rng.poisson(expected, size=(LANES, len(expected)))


def _negative_binomial(expected: Floats, shape: float, rate: float, rng: np.random.Generator) -> Ints:
    return rng.poisson(rng.gamma(shape, 1 / rate, size=(LANES, len(expected))) * expected)


def _among_subjects(subjects: Ints, total: int, rng: np.random.Generator) -> Ints:
    return np.array([deal_among(subjects, total, rng) for _ in range(LANES)], dtype=np.int32)


def deal_among(subjects: Ints, total: int, rng: np.random.Generator) -> Ints:
    """Start from independent draws, then add or take away cases at random until the total is right.

    Every step treats all subjects alike, so every set of `total` subjects is equally likely.
    """
    counts = rng.binomial(subjects, total / subjects.sum()) if total > len(subjects) else 0 * subjects
    lacking = total - int(counts.sum())
    edges = np.cumsum(subjects - counts if lacking > 0 else counts)
    chosen = np.sort(rng.choice(edges[-1], abs(lacking), replace=False, shuffle=False))
    return counts + np.sign(lacking) * np.bincount(edges.searchsorted(chosen, "right"), minlength=len(counts))


def _from_baseline(subjects: Ints, probabilities: Floats, first_rows: Ints, rng: np.random.Generator) -> Ints:
    counts = np.empty((LANES, len(first_rows)), dtype=np.int32)
    one_each = (subjects == 1).all()
    for row in counts:
        cases = (
            rng.random(len(subjects)) < probabilities if one_each else rng.binomial(subjects, probabilities)
        )
        row[:] = np.add.reduceat(cases, first_rows, dtype=np.int64)
    return counts
