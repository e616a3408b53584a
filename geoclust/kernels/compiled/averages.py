"""Weighted sums of likelihood ratios in each replicate. These need the score of every window.

Where all replicates have the same total, a window's ratio depends only on its count, and the counts lie in a
narrow range. So a table of that range will do, in which each replicate looks its own up. Of three ways, each
goes on while it can: `series` stands in for long tables, `pages` has short ones, and `ratios` takes the rest.

A cell's sum gets a chain's *tail*: the windows from that cell's on. So the chains are walked backwards.
"""

import numpy as np

from ..._types import Floats, Ints
from ..layout import LANES, Chains, Growth, Likelihood
from .groups import GROUP, Group, Maps
from .jit import helper, kernel
from .pages import add_by_pages
from .plans import Plan, any_rate_counts, new_plans
from .processor import has_avx_512, prefetch
from .ratios import N_TABLES, ROOM, Room, add_by_tables
from .rows import spread
from .series import add_by_series
from .vectors import ABREAST, add, aligned, load, store, use_widest_registers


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
    counted, tails = aligned(ABREAST, whole, size), aligned(ABREAST * n_sets, np.float64, 8)
    plans = new_plans()
    room = Room(
        aligned(GROUP, whole, size), aligned(N_TABLES * ROOM // LANES, np.float64, 8), aligned(1, whole, size)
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
            store(counted, c, running)
            longest = max(longest, chains.lengths[first + c])
        for place in range(len(tails)):
            tails[place] = 0.0
        for start in range((longest - 1) // GROUP * GROUP, -1, -GROUP):
            for c in range(n):
                if start < chains.lengths[first + c]:
                    _add_group(
                        plans[0], room, chains, weights, first + c, start, counted, tails, sums, maps, model
                    )
        for row in range(n * n_sets):
            last = (row % n_sets + 1) * sums.shape[1] - 1
            store(sums, last, add(load(sums, last), load(tails, row)))


@helper
def _add_group(
    plan: Plan,
    room: Room,
    chains: Chains,
    weights: Floats,
    i: int,
    start: int,
    counted: Ints,
    tails: Floats,
    sums: Floats,
    maps: Maps,
    model: Likelihood,
) -> None:
    """Add the windows of chain `i` from column `start` on, last first."""
    use_widest_registers()
    c, sizes, left = i % ABREAST, chains.size[i], min(GROUP, chains.lengths[i] - start)
    own = counted[c * LANES :], tails[c * len(sums) * LANES :]
    group = Group(chains.order[i], weights, np.uintp(i), start, *own, sums)
    for column in range(max(start - GROUP, 0), start, 8):  # for the chain's next group
        prefetch(sizes, column)
        prefetch(weights[0, i], column)
    for g in range(left):
        plan.sizes[g] = sizes[np.uintp(start + g)]

    if has_avx_512() and maps.alike and maps.shift[0] == 0 and any_rate_counts(model):
        left = add_by_series(plan, group, left, chains.scale, maps, model)
        if left > 0:
            left = add_by_pages(plan, group, left, maps, model)
    if left > 0:
        offsets = chains.offset[i % len(chains.offset)]
        for g in range(left):
            plan.offsets[g] = offsets[np.uintp(start + g)]
        add_by_tables(plan, room, group, left, chains.scale, maps, model)
