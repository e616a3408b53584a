"""Weighted sums of likelihood ratios in each replicate. These need the score of every window.

Where all replicates have the same total, a window's ratio depends only on its count, and the counts lie in a
narrow range. So `ratios` makes a table of that range, in which each replicate looks its own up, or `series`
stands in for a long one. `plans` chooses.

A cell's sum gets a chain's *tail*: the windows from that cell's on. So the chains are walked backwards.
"""

import numpy as np

from ..._types import Floats, Ints
from ..layout import LANES, Chains, Growth, Likelihood
from .groups import N_TABLES, Group, Room, add_group
from .jit import helper, kernel
from .plans import GROUP, PLAN, Maps, complete
from .processor import prefetch
from .ratios import ROOM
from .rows import spread
from .vectors import ABREAST, add, aligned, least, load, most, store, subtract, use_widest_registers


@kernel
def add_weighted_ratios(
    chains: Chains,
    weights: Floats,
    counts: Ints,
    totals: Floats,
    growth: Growth,
    shift: Floats,
    model: Likelihood,
    sums: Floats,
) -> None:
    """Add w exp(LLR - shift) of each window to the `sums` of the cells that it holds."""
    use_widest_registers()
    whole, size, n_sets = counts.dtype, counts.itemsize, len(sums)
    room = Room(
        np.zeros(1, PLAN),
        aligned(ABREAST, whole, size),
        aligned(ABREAST * n_sets, np.float64, 8),
        aligned(GROUP, whole, size),
        aligned(N_TABLES * ROOM // LANES, np.float64, 8),
        aligned(1, whole, size),
    )
    alike = True
    for lane in range(LANES):
        alike &= totals[lane] == totals[0] and shift[lane] == shift[0]
    maps = Maps(counts, totals, shift, alike, growth)

    for first in range(0, len(chains.order), ABREAST):
        n, longest = min(ABREAST, len(chains.order) - first), 0
        for c in range(n):
            running = spread(counts, 0)
            for j in range(chains.lengths[first + c]):
                running = add(running, load(counts, chains.order[first + c, j]))
            store(room.running, c, running)
            longest = max(longest, chains.lengths[first + c])
        for place in range(len(room.tails)):
            room.tails[place] = 0.0
        for start in range((longest - 1) // GROUP * GROUP, -1, -GROUP):
            for c in range(n):
                if start < chains.lengths[first + c]:
                    _take_group(room, c, chains, first + c, start, weights, maps, model, sums)
        for row in range(n * n_sets):
            last = (row % n_sets + 1) * sums.shape[1] - 1
            store(sums, last, add(load(sums, last), load(room.tails, row)))


@helper
def _take_group(
    room: Room,
    c: int,
    chains: Chains,
    i: int,
    start: int,
    weights: Floats,
    maps: Maps,
    model: Likelihood,
    sums: Floats,
) -> None:
    """Count, plan and add the windows of chain `i` from column `start` on. It has row `c` of the room."""
    use_widest_registers()
    plan, running, width = room.plans[0], load(room.running, c), min(GROUP, chains.lengths[i] - start)
    order, sizes, offsets = chains.order[i], chains.size[i], chains.offset[i % len(chains.offset)]
    for n in range(width):
        back = np.uintp(width - 1 - n)
        store(room.counts, back, running)
        plan.highs[back] = most(running)
        if model.low:
            plan.lows[back] = least(running)
        running = subtract(running, load(maps.counts, order[np.uintp(start) + back]))
    store(room.running, c, running)

    for column in range(max(start - GROUP, 0), start, 8):  # for the chain's next group
        prefetch(sizes, column)
        prefetch(weights[0, i], column)
    for g in range(width):
        j = np.uintp(start + g)
        plan.sizes[g], plan.offsets[g], plan.weights[g] = sizes[j], offsets[j], weights[0, i, j]
    for k in range(1, len(weights)):
        for g in range(width):
            plan.weights[g] += weights[k, i, np.uintp(start + g)]
    complete(plan, chains.scale, maps, model)

    group = Group(order, weights, np.uintp(i), start, room.tails[c * len(sums) * LANES :], sums)
    add_group(room, group, width, chains.scale, maps, model)
