"""The short loops: along the chains of the observed map, and dealing out cases."""

import numpy as np

from ..._types import Bools, Floats, Ints
from ..formulas import LARGEST_EXPONENT, expected_cases, qualifies, random_word, rate_excesses
from ..layout import LANES, Chains, Likelihood
from .elementary import exp
from .jit import kernel


@kernel
def running_sums(order: Ints, values: Floats) -> Floats:
    """Add up the cells' values along each chain."""
    sums = np.empty(order.shape)
    for i in range(order.shape[0]):
        total = 0.0
        for j in range(order.shape[1]):
            total += values[order[i, j]]
            sums[i, j] = total
    return sums


@kernel
def add_by_cell(order: Ints, values: Floats, sums: Floats) -> None:
    """Add each window's value to the sums of the cells that it holds."""
    for i in range(order.shape[0]):
        tail = 0.0
        for j in range(order.shape[1] - 1, -1, -1):
            tail += values[i, j]
            sums[order[i, j]] += tail


@kernel
def max_by_cell(order: Ints, values: Floats, maxima: Floats) -> None:
    """Raise each cell's maximum to the values of the windows that hold it."""
    for i in range(order.shape[0]):
        tail = -np.inf
        for j in range(order.shape[1] - 1, -1, -1):
            tail = max(tail, values[i, j])
            maxima[order[i, j]] = max(maxima[order[i, j]], tail)


@kernel
def first_marked(order: Ints, limits: Ints, marked: Bools) -> Ints:
    """Return the column in which each chain first holds a marked cell, or its limit if that is less."""
    firsts = np.empty(len(order), np.intp)
    for i in range(len(order)):
        j = 0
        while j < limits[i] and not marked[order[i, j]]:
            j += 1
        firsts[i] = j
    return firsts


@kernel
def add_ratios(
    order: Ints, ends: Bools, limits: Ints, weights: Floats, llr: Floats, sums: Floats, largest: Floats
) -> None:
    """Add w LR of each window within the `limits` to its cells' `sums`, and note their `largest` LLR."""
    masses = np.empty(order.shape[1])
    for i in range(len(order)):
        for j in range(limits[i]):
            masses[j] = weights[i, j] * exp(min(llr[i, j], LARGEST_EXPONENT))
        tail, top = 0.0, -1.0
        for j in range(limits[i] - 1, -1, -1):
            tail, top = tail + masses[j], max(top, llr[i, j] if ends[i, j] else -1.0)
            sums[order[i, j]] += tail
            largest[order[i, j]] = max(largest[order[i, j]], top)


@kernel
def largest_mean(sums: Floats, denominators: Floats) -> Floats:
    """Return each replicate's largest sum / denominator, over the cells whose denominator is not 0."""
    best = np.zeros(LANES)
    for cell in np.flatnonzero(denominators):
        factor = 1 / denominators[cell]
        for lane in range(LANES):
            best[lane] = max(best[lane], sums[cell, lane] * factor)
    return best


@kernel
def first_occurrences(keys: Ints) -> Bools:
    """Tell which of some random words come for the first time."""
    size = 2
    while size < 3 * len(keys):
        size *= 2
    first, seen, mask = np.empty(len(keys), np.bool_), np.zeros(size, np.uint32), np.uint64(size - 1)
    for n in range(len(keys)):  # `seen` holds positions, counted from 1
        slot = keys[n] & mask
        while seen[slot] > 0 and keys[seen[slot] - 1] != keys[n]:
            slot = (slot + np.uint64(1)) & mask
        first[n], seen[slot] = seen[slot] == 0, n + 1
    return first


@kernel
def window_llr(chains: Chains, observed: Floats, total: float, model: Likelihood) -> Floats:
    """Return the LLR of every window, given the cases in each. It is 0 between windows."""
    llr = np.zeros(observed.shape)
    for i in range(len(observed)):
        offset = chains.offset[i % len(chains.offset)]
        for j in range(chains.lengths[i]):
            size = chains.size[i, j]
            expected = expected_cases(size, offset[j], total, model)
            if chains.ends[i, j] and qualifies(observed[i, j], expected, size, total, model):
                llr[i, j] = chains.scale * max(model.llr(observed[i, j], expected, size, total), 0.0)
    return llr


def count_llr(observed: Floats, size: Floats, total: float, model: Likelihood) -> Floats:
    """Return the LLR of any windows that expect cases in proportion to their size."""
    llr = np.empty(observed.shape)
    _count_llr(observed.ravel(), size.ravel(), total, model, llr.ravel())
    return llr


@kernel
def _count_llr(observed: Floats, size: Floats, total: float, model: Likelihood, llr: Floats) -> None:
    for n in range(len(llr)):
        expected = expected_cases(size[n], 0.0, total, model)
        value = max(model.llr(observed[n], expected, size[n], total), 0.0)
        llr[n] = value if qualifies(observed[n], expected, size[n], total, model) else 0.0


@kernel
def add_posterior(
    chains: Chains,
    weights: Floats,
    llr: Floats,
    cases: Floats,
    total: float,
    scale: float,
    model: Likelihood,
    sums: Floats,
) -> None:
    """Add to the three rows of `sums`: w, w LR, and w LR times the excess of the cell's rate."""
    width = llr.shape[1]
    observed, masses, inside, outside = np.empty(width), np.empty(width), np.empty(width), np.empty(width)
    for i in range(len(llr)):
        order, offset, length = chains.order[i], chains.offset[i % len(chains.offset)], chains.lengths[i]
        count = 0.0
        for j in range(length):
            observed[j] = count = count + cases[order[j]]
        for j in range(length):
            x = min(llr[i, j] - scale, 0.0)
            masses[j] = weights[i, j] * (exp(max(x, -700.0)) if x > -700.0 else 0.0)
        for j in range(length):
            expected = expected_cases(chains.size[i, j], offset[j], total, model)
            inside[j], outside[j] = rate_excesses(observed[j], expected, llr[i, j], total)
        prior = mass = difference = shared = 0.0
        for j in range(length - 1, -1, -1):
            prior, mass = prior + weights[i, j], mass + masses[j]
            difference, shared = (
                difference + masses[j] * (inside[j] - outside[j]),
                shared + masses[j] * outside[j],
            )
            sums[0, order[j]] += prior
            sums[1, order[j]] += mass
            sums[2, order[j]] += difference
        sums[1, -1] += mass
        sums[2, -1] += shared


@kernel
def deal(starts: Ints, total: int, table: Ints, counts: Ints) -> None:
    """Add `total` cases to each row of `counts`, from the random words that follow its entry in `starts`."""
    slots, words = np.uint64(len(table) - 1), np.empty(256, np.uint64)
    for i in range(len(starts)):
        row = counts[i]
        for first in range(0, total, len(words)):
            for j in range(len(words)):
                words[j] = random_word(starts[i] + np.uint64(first + j))
            for j in range(min(len(words), total - first)):
                slot = (words[j] >> np.uint64(32)) & slots
                cut, alias = table[slot, 0], np.uint64(table[slot, 1])
                # All ones if the slot's own cell is drawn, and else zeros: there is no branch to guess.
                own = ((words[j] & np.uint64(0x7FFFFFFF)) - cut) >> np.uint64(32)
                row[alias ^ ((alias ^ slot) & own)] += 1
