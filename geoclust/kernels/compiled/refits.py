"""The sampler's refits, compiled. What NumPy does with arrays is a loop here, and allocates nothing."""

import math

from numpy.random import Generator

from ..sampler import atoms as atom_steps
from ..sampler import refits
from ..sampler.atoms import Atoms
from ..sampler.state import Candidates, State, Target
from .jit import kernel
from .sweeps import register


def normal_equations(atoms: Atoms, n_slots: int) -> None:
    """Set up the lower half of the normal fit."""
    b = atoms.kept[0]
    for i in range(n_slots + 1):
        atoms.vector[i] = 0
        for j in range(i + 1):
            atoms.matrix[i, j] = 0
    for label in range(1 << n_slots):
        sums, row = atoms.tried_sums[label], 2 * label + 1
        observed, mean, pull, stiffness = sums[0], sums[1], sums[2], sums[3]
        if observed + mean + stiffness > 0:
            weight = b * (observed + 0.5 * mean / (mean + 0.5))
            response = weight * math.log((observed + 0.5) / (mean + 0.5)) + pull
            for i in range(n_slots + 1):
                if row >> i & 1:
                    atoms.vector[i] += response
                    for j in range(i + 1):
                        atoms.matrix[i, j] += (b * weight + stiffness) * (row >> j & 1)


def log_likelihood(atoms: Atoms, n_slots: int) -> float:
    """Return the tried atoms' part of the log density, at the tried values."""
    total, b = 0.0, atoms.kept[0]
    for label in range(1 << n_slots):
        sums = atoms.tried_sums[label]
        observed, mean, pull, stiffness = sums[0], sums[1], sums[2], sums[3]
        if observed + mean + stiffness > 0:
            eta = atoms.tried_values[0]
            for slot in range(n_slots):
                eta += atoms.tried_values[1 + slot] * (label >> slot & 1)
            total += (b * observed + pull - stiffness * eta / 2) * eta - mean * math.exp(min(b * eta, 200.0))
    return total


def try_window(atoms: Atoms, candidates: Candidates, n_slots: int, slot: int, window: int) -> None:
    """Find the sums that the atoms would have if a slot had another window, or none."""
    bit, tried, sums = 1 << slot, atoms.tried_sums, atoms.sums
    for label in range(1 << n_slots):
        for column in range(4):
            tried[label, column] = 0.0
    if window >= 0:
        for unit in candidates.units[candidates.first[window] :][: candidates.size[window]]:
            label = (atoms.label[unit] | bit) & 0xFF  # the mask tells the compiler that it is not negative
            for column in range(4):
                tried[label, column] += atoms.units[unit, column]
    for label in range(1 << n_slots):
        if not label & bit:
            for column in range(4):
                rest = sums[label, column] + sums[label | bit, column] - tried[label | bit, column]
                tried[label, column] = max(rest, 0.0) if column < 2 else rest


def toggle(atoms: Atoms, candidates: Candidates, slot: int, window: int) -> None:
    """Flip a slot's bit in the labels of a window's units."""
    for unit in candidates.units[candidates.first[window] :][: candidates.size[window]]:
        atoms.label[unit] ^= 1 << slot


def position(candidates: Candidates, window: int, unit: int) -> int:
    """Return how many units enter a window before this one, or -1 if it lies outside."""
    for rank in range(candidates.size[window]):
        if candidates.units[candidates.first[window] + rank] == unit:
            return rank
    return -1


def _refit(target: Target, candidates: Candidates, state: State, rng: Generator, atoms: Atoms) -> None:
    refits.refit(target, candidates, state, rng, atoms)


register(atom_steps, normal_equations, log_likelihood, try_window, toggle, position)
register(refits)

# Counting references to the arrays would cost more than the moves do.
refit = kernel(_refit, fastmath=False, _nrt=False)
