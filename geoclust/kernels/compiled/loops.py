"""The short loops: along the chains of the observed map, and dealing out cases."""

import numpy as np

from ..._arrays import Floats, Ints
from ..formulas import expected_cases, log_likelihood_ratio, qualifies
from ..layout import Chains, Model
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
def window_llr(chains: Chains, observed: Floats, total: float, model: Model) -> Floats:
    """Return the LLR of every window, given the cases in each. It is 0 between windows."""
    llr = np.zeros(observed.shape)
    for i in range(len(observed)):
        offset = chains.offset[i % len(chains.offset)]
        for j in range(chains.lengths[i]):
            size = chains.size[i, j]
            expected = expected_cases(size, offset[j], total, model)
            if chains.ends[i, j] and qualifies(observed[i, j], expected, size, model):
                llr[i, j] = log_likelihood_ratio(observed[i, j], expected, size, total, model)
    return llr


@kernel
def deal(bits: Ints, table: Ints, counts: Ints) -> None:
    """Fill each row of `counts` with one case for each random word in that row of `bits`."""
    slots = np.uint64(len(table) - 1)
    for i in range(len(bits)):
        row = counts[i]
        for cell in range(len(row)):
            row[cell] = 0
        for j in range(bits.shape[1]):
            slot = (bits[i, j] >> np.uint64(32)) & slots
            cut, alias = table[slot, 0], np.uint64(table[slot, 1])
            row[slot if bits[i, j] & np.uint64(0x7FFFFFFF) < cut else alias] += 1
