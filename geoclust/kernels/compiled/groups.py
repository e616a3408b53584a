"""Add the ratios of a group of windows to their chain's tails, and those to the cells' sums.

Each way of getting the ratios has a loop of its own, which is short enough to keep its numbers in registers.
"""

from typing import NamedTuple

import numpy as np

from ..._types import Floats, Ints, Numeric
from ..formulas import STRIDE
from ..layout import LANES, Growth, Likelihood
from .doubles import accumulate
from .jit import helper
from .plans import GROUP, GROWN, LOGARITHMS, PAGED, SERIES, Maps, Plan
from .processor import has_avx_512, prefetch
from .ratios import ROOM, by_pages, grow, take_logarithms
from .series import PART, logarithms, power_of_two
from .tables import look_up
from .vectors import add, load, store

N_TABLES = 8  # that are made together, so that the processor need not wait for any one


class Room(NamedTuple):
    """Where some chains are worked on."""

    plans: Plan  # an array of one
    running: Ints  # for each chain, a row with the counts of its next window
    tails: Floats  # and a row for each set of weights
    counts: Ints  # a row for each window of a group
    tables: Floats
    spare: Ints  # a row


class Group(NamedTuple):
    """Some windows of a chain, and where their ratios go."""

    order: Ints  # of the whole chain
    weights: Floats  # of all chains
    row: np.uintp  # of the chain among them
    start: int  # the column of the first window
    tails: Floats
    sums: Floats


@helper
def add_group(room: Room, group: Group, stop: int, scale: float, maps: Maps, model: Likelihood) -> None:
    """Add the first `stop` windows, last first. Each loop takes some, and returns how many are left."""
    plan = room.plans[0]
    while stop > 0:
        if has_avx_512() and plan.ways[stop - 1] == SERIES:
            stop = _add_by_series(plan, room.counts, group, stop, maps, model)
        elif has_avx_512() and plan.ways[stop - 1] == PAGED:
            stop = _add_by_pages(plan, room.counts, group, stop, maps.growth)
        else:
            stop = _add_by_tables(room, group, stop, scale, maps, model)


@helper
def _add_by_series(plan: Plan, counts: Ints, group: Group, stop: int, maps: Maps, model: Likelihood) -> int:
    while stop > 0 and plan.ways[np.uintp(stop - 1)] == SERIES:
        stop -= 1
        g, j = np.uintp(stop), group.start + stop
        if plan.weights[g] == 0:
            _pass_on(group, g)
            continue
        # On maps with such windows, the rows of counts and sums seldom fit the cache.
        for lane in range(0, LANES, 32):
            prefetch(maps.counts, group.order[np.uintp(max(j - GROUP, 0))] * LANES + lane)
        following = group.order[np.uintp(max(j - 1, 0))] * LANES if group.sums.shape[1] > 1 else 0
        for lane in range(0, LANES, PART):
            exponents = logarithms(counts, stop * LANES + lane, plan.expected[g], plan.terms, g, model)
            for line in range(0, PART, 8):
                prefetch(group.sums, following + lane + line)
            for k in range(1, len(group.sums)):
                _add_powers(exponents, group, k, g, lane)
            _add_powers(exponents, group, 0, g, lane)
    return stop


@helper
def _add_by_pages(plan: Plan, counts: Ints, group: Group, stop: int, growth: Growth) -> int:
    while stop > 0 and plan.ways[np.uintp(stop - 1)] == PAGED:
        stop -= 1
        g = np.uintp(stop)
        if plan.weights[g] == 0:
            _pass_on(group, g)
            continue
        soon = STRIDE * plan.lows[np.uintp(max(stop - 2, 0))]
        prefetch(growth.near, soon)
        prefetch(growth.near, soon + 8)
        _add_ratios(by_pages(load(counts, g), plan, g, growth), group, g)
    return stop


@helper
def _add_by_tables(room: Room, group: Group, stop: int, scale: float, maps: Maps, model: Likelihood) -> int:
    plan, start = room.plans[0], stop
    while start > max(stop - N_TABLES, 0) and plan.ways[np.uintp(start - 1)] >= GROWN:
        start -= 1
        g, table, places = (
            np.uintp(start),
            room.tables[start % N_TABLES * ROOM :],
            room.counts[start * LANES :],
        )
        if plan.weights[g] > 0 and plan.ways[g] == LOGARITHMS:
            take_logarithms(table, places, room.spare, plan, g, scale, maps, model)
        elif plan.weights[g] > 0:
            grow(table, places, plan, g, maps, model)
    for n in range(stop - 1, start - 1, -1):
        g, table, places = np.uintp(n), room.tables[n % N_TABLES * ROOM :], room.counts[n * LANES :]
        if plan.weights[g] == 0:
            _pass_on(group, g)
        else:
            _add_ratios(look_up(table, plan.highs[g] - plan.lows[g], places), group, g)
    return start


@helper
def _add_ratios(ratios: Numeric, group: Group, g: np.uintp) -> None:
    for k in range(1, len(group.sums)):
        _add_products(ratios, _weight(group, k, g), group, k, g, 0)
    # The usual single set goes last, as it may then overwrite the ratios in their registers.
    _add_products(ratios, _weight(group, 0, g), group, 0, g, 0)


@helper
def _add_powers(exponents: Numeric, group: Group, k: int, g: np.uintp, lane: int) -> None:
    left, right = power_of_two(exponents, _weight(group, k, g))
    _add_products(left, right, group, k, g, lane)


@helper
def _weight(group: Group, k: int, g: np.uintp) -> float:
    return group.weights[np.uintp(k), group.row, np.uintp(group.start) + g]


@helper
def _add_products(left: Numeric, right: Numeric, group: Group, k: int, g: np.uintp, lane: int) -> None:
    """Add to the tails of set `k` from `lane` on, and those to the sums of the last cell of window `g`."""
    n_rows = group.sums.shape[1]
    if n_rows > 1:
        row = k * n_rows + group.order[np.uintp(group.start) + g]
        accumulate(left, right, group.tails, k * LANES + lane, group.sums, row * LANES + lane)
    else:
        accumulate(left, right, group.tails, k * LANES + lane, None, 0)


@helper
def _pass_on(group: Group, g: np.uintp) -> None:
    """Give the tails as they are to the last cell of a column that has no weight."""
    n_rows = group.sums.shape[1]
    for k in range(len(group.sums) if n_rows > 1 else 0):
        row = k * n_rows + group.order[np.uintp(group.start) + g]
        store(group.sums, row, add(load(group.sums, row), load(group.tails, k)))
