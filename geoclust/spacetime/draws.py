"""The null models over time.

Each draws intervals x cells x LANES counts, from the last interval backwards. Only the intervals that a
cylinder can reach are drawn: the earlier ones are a single category, so a longer baseline costs nothing.
"""

from functools import partial

import numpy as np

from .._threads import checkpoint
from .._types import Floats, Ints
from ..kernels.cylinders import cylinder_backend
from ..kernels.layout import LANES
from ..simulation.alias import alias_table
from ..simulation.engine import Null
from ..simulation.nulls import deal_among, steady
from .events import Events


def count_type(total: float) -> type[np.signedinteger]:
    """Return the narrowest integers that reach above any count."""
    return np.int16 if total < 2**15 - 2 else np.int32


def in_proportion(expected: Floats, total: float, kept: Floats | None) -> Null:
    """Spread the cases as cells x intervals `expected`, with the intervals' totals drawn or else `kept`."""
    sums = expected.sum(axis=0)
    # Up to 20 cases a cell, a draw for each case is cheaper than one for each cell.
    tables = [
        None if not some else alias_table(column) if some <= 20 * len(column) + 0.1 else steady(column / some)
        for column, some in zip(expected.T, sums, strict=True)
    ]
    earlier = total - sums.sum()
    shares = steady(np.append(sums, earlier if earlier > 1e-9 * total else 0) / total)
    return partial(_in_proportion, tables, len(expected), shares, round(total), kept)


def _in_proportion(
    tables: list[Floats | Ints | None],
    n_cells: int,
    shares: Floats,
    total: int,
    kept: Floats | None,
    rng: np.random.Generator,
) -> Ints:
    totals = (
        _multinomial(np.full(LANES, total), shares, rng).T if kept is None else np.tile(kept, (LANES, 1)).T
    )
    counts = np.zeros((len(tables), n_cells, LANES), count_type(total))
    for interval, table, cases in zip(counts, tables, totals.astype(np.int64, order="C"), strict=False):
        checkpoint()
        if table is not None and table.ndim == 1:
            interval[:] = _multinomial(cases, table, rng).T
        elif table is not None:
            dealt = np.zeros((LANES, n_cells), np.int32)
            cylinder_backend().deal_each(rng.bit_generator.random_raw(LANES), cases, table, dealt)
            interval[:] = dealt.T
    return counts


def _multinomial(totals: Ints, weights: Floats | Ints, rng: np.random.Generator) -> Ints:
    # NumPy gives its last category whatever rounding leaves over, so that must not be an empty one.
    used, counts = np.flatnonzero(weights), np.zeros((len(totals), len(weights)), np.int64)
    counts[:, used] = rng.multinomial(totals, weights[used] / weights[used].sum())
    return counts


def within_cells(expected: Floats, totals: Floats) -> Null:
    """Spread each cell's own total over time: each interval takes a binomial share of what is left."""
    earlier = totals - expected.sum(axis=1)
    left = expected[:, ::-1].cumsum(axis=1)[:, ::-1] + np.where(earlier > 1e-9 * totals, earlier, 0)[:, None]
    chances = steady(np.minimum(expected / np.where(left > 0, left, np.inf), 1))
    return partial(_within_cells, chances.T.copy(), np.round(totals).astype(np.int64))


def _within_cells(chances: Floats, totals: Ints, rng: np.random.Generator) -> Ints:
    counts, used = np.zeros((*chances.shape, LANES), count_type(totals.sum())), np.flatnonzero(totals)
    left = np.repeat(totals[used, None], LANES, axis=1)
    for interval, chance in zip(counts, chances, strict=True):
        checkpoint()
        interval[used] = drawn = rng.binomial(left, chance[used, None])
        left -= drawn
    return counts


def among_subjects(subjects: Floats, everyone: float, total: float, kept: Floats | None) -> Null:
    """Deal the cases among cells x intervals `subjects`: within the study, or within each interval."""
    flat = subjects.T.ravel().astype(np.int64)
    slots = np.flatnonzero(flat)
    groups: list[tuple[Ints, Ints, int]] = [
        (slots, np.append(flat[slots], int(everyone) - flat.sum()), round(total))
    ]
    if kept is not None:
        parts = np.split(slots, np.searchsorted(slots, len(subjects) * np.arange(1, len(kept))))
        groups = [(part, flat[part], round(cases)) for part, cases in zip(parts, kept, strict=True) if cases]
    return partial(_among_subjects, groups, subjects.T.shape, round(total))


def _among_subjects(
    groups: list[tuple[Ints, Ints, int]], shape: tuple[int, int], total: int, rng: np.random.Generator
) -> Ints:
    counts = np.zeros((shape[0] * shape[1], LANES), count_type(total))
    for slots, subjects, cases in groups:
        for lane in range(LANES):
            checkpoint()
            counts[slots, lane] = deal_among(subjects, cases, rng)[: len(slots)]
    return counts.reshape(*shape, LANES)


def shuffled(events: Events, n_cells: int, n_intervals: int, depth: int) -> Null:
    """Shuffle the dates among the cases of each stratum."""
    order = np.lexsort([events.interval, events.cell, events.stratum])
    stratum, cell, back = (
        np.repeat(values[order], events.cases[order].astype(np.int64))
        for values in (events.stratum, events.cell, n_intervals - 1 - events.interval)
    )
    edges = np.flatnonzero(np.diff(stratum)) + 1
    strata = [
        (cells, np.sort(steps[steps < depth]))
        for cells, steps in zip(np.split(cell, edges), np.split(back, edges), strict=True)
    ]
    return partial(_shuffled, [one for one in strata if len(one[1])], (depth, n_cells), len(cell))


def _shuffled(
    strata: list[tuple[Ints, Ints]], shape: tuple[int, int], total: int, rng: np.random.Generator
) -> Ints:
    counts = np.zeros((*shape, LANES), count_type(total))
    flat, one = counts.reshape(-1), counts.dtype.type(1)
    for cells, steps in strata:
        if len(cells) <= 1000:  # then all lanes at once cost less than a call for each
            chosen = rng.permuted(np.tile(cells, (LANES, 1)), axis=1)[:, : len(steps)]
            np.add.at(flat, ((steps * shape[1] + chosen) * LANES + np.arange(LANES)[:, None]).ravel(), one)
            continue
        for lane in range(LANES):
            checkpoint()
            chosen = rng.choice(cells, len(steps), replace=False)
            np.add.at(flat, (steps * shape[1] + chosen) * LANES + lane, one)
    return counts
