"""Walker's alias table: a weighted choice among cells from one random word."""

import numpy as np

from .._types import Floats, Ints

CAPACITY = 2**31  # the weight that each slot holds


def alias_table(weights: Floats) -> Ints:
    """Return, for each slot, how much of it goes to its own cell, and the cell that gets the rest.

    The slots number a power of two, so that random bits pick one without bias. The arithmetic is exact, and
    a cell of weight 0 is never drawn.
    """
    n_slots = 1 << (len(weights) - 1).bit_length()
    cumulative = np.cumsum(weights)
    whole = np.zeros(n_slots, dtype=np.int64)
    whole[: len(weights)] = np.diff(np.round(cumulative / cumulative[-1] * (n_slots * CAPACITY)), prepend=0)
    cut, alias = np.minimum(whole, CAPACITY), np.arange(n_slots)

    # Lay the light slots' gaps end to end, and the heavy cells' surpluses beside them. A gap is filled whole
    # by the cell in whose surplus it begins. What that cell overpays, the next one pays back into its slot.
    light, heavy = np.flatnonzero(whole < CAPACITY), np.flatnonzero(whole > CAPACITY)
    gaps = np.concatenate([[0], np.cumsum(CAPACITY - whole[light])])
    surpluses = np.cumsum(whole[heavy] - CAPACITY)
    alias[light] = heavy[np.searchsorted(surpluses, gaps[:-1], side="right")]
    cut[heavy] -= gaps[np.searchsorted(gaps, surpluses)] - surpluses
    alias[heavy[:-1]] = heavy[1:]
    return np.column_stack([cut, alias]).astype(np.uint32)
