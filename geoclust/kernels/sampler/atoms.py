"""The clusters' intercept and θ, given their windows and everything else.

The windows cut the map into atoms: sets of units that lie in the same clusters. An atom's label has bit j
set if slot j holds it, and its level η is the intercept plus those slots' θ.

As in `shifts`, ε takes up a share a of any change in η, and the log risk the rest, b = 1 - a. But here the
share is the same in all units. With u = ε + a η held fixed, an atom adds to the log density

    O b η - M exp(b η) + P η - S η² / 2,

where O is its cases, M its mean at η = 0, P = Σ τ a u and S = Σ τ a². The last two terms are the prior of ε.
That is a regression with a handful of rows, whatever the size of the map.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..._types import Floats, Ints
from .state import COEFFICIENT_VARIANCE, Candidates, State, Target, n_clusters

SLOTS = 8  # the most clusters that are refitted together
_DESIGN = ((2 * np.arange(2**SLOTS)[:, None] + 1 >> np.arange(SLOTS + 1)) & 1).astype(
    float
)  # 1, then the bits


class Atoms(NamedTuple):
    """The atoms of the current clusters, and room to try others."""

    window: Ints  # in each slot, or -1
    label: Ints  # of each unit
    kept: Floats  # one value: b
    units: Floats  # O, M, P and S of each unit
    sums: Floats  # and of each label
    values: Floats  # the intercept's departure from a reference, then each slot's θ
    tried_sums: Floats
    tried_values: Floats
    matrix: Floats
    vector: Floats

    @classmethod
    def empty(cls, n_units: int) -> "Atoms":
        """Make room for a map."""
        sums, values = np.zeros((2, 2**SLOTS, 4)), np.zeros((3, SLOTS + 1))
        window, label = np.zeros(SLOTS, np.int64), np.zeros(n_units, np.uint8)
        units, matrix = np.zeros((n_units, 4)), np.zeros((SLOTS + 1, SLOTS + 1))
        return cls(
            window, label, np.ones(1), units, sums[0], values[0], sums[1], values[1], matrix, values[2]
        )


def log_weight(
    atoms: Atoms, n_slots: int, variance: float, reference: float, rng: Generator, drawing: bool
) -> float:
    """Return the log of the posterior density of the tried values, over their density under a normal fit.

    If `drawing`, they are first drawn from that fit. The weight is then nearly the marginal likelihood of the
    tried windows. An empty slot's θ has its prior in both densities, and so drops out.
    """
    factor, vector, values, n = atoms.matrix, atoms.vector, atoms.tried_values, n_slots + 1
    normal_equations(atoms, n_slots)
    vector[0] -= reference / COEFFICIENT_VARIANCE
    # Add the prior to the precision, and factor it as L Lᵀ. The fit is then Lᵀ values = L⁻¹ vector + noise.
    for i in range(n):
        factor[i, i] += 1 / (variance if i else COEFFICIENT_VARIANCE)
        for j in range(i + 1):
            rest = factor[i, j]
            for m in range(j):
                rest -= factor[i, m] * factor[j, m]
            factor[i, j] = rest / factor[j, j] if j < i else math.sqrt(max(rest, 1e-30))
        for j in range(i):
            vector[i] -= factor[i, j] * vector[j]
        vector[i] /= factor[i, i]

    squares, determinant = 0.0, 1.0
    for i in range(n - 1, -1, -1):
        rest = vector[i]
        for j in range(i + 1, n):
            rest -= factor[j, i] * values[j]
        if drawing:
            values[i] = (rest + rng.standard_normal()) / factor[i, i]
        squares += (factor[i, i] * values[i] - rest) ** 2
        squares -= values[i] ** 2 / variance if i else (reference + values[0]) ** 2 / COEFFICIENT_VARIANCE
        determinant *= factor[i, i] * (math.sqrt(variance) if i else 1.0)
    return log_likelihood(atoms, n_slots) + squares / 2 - math.log(determinant)


def normal_equations(atoms: Atoms, n_slots: int) -> None:
    """Set up the normal fit. It takes b η to be about ln(O / M), with a precision near O.

    Half a case steadies small atoms.
    """
    observed, mean, pull, stiffness = atoms.tried_sums[: 1 << n_slots].T
    design, b = _DESIGN[: 1 << n_slots, : n_slots + 1], atoms.kept[0]
    weight = b * (observed + 0.5 * mean / (mean + 0.5))
    atoms.matrix[: n_slots + 1, : n_slots + 1] = (design.T * (b * weight + stiffness)) @ design
    atoms.vector[: n_slots + 1] = (weight * np.log((observed + 0.5) / (mean + 0.5)) + pull) @ design


def log_likelihood(atoms: Atoms, n_slots: int) -> float:
    """Return the tried atoms' part of the log density, at the tried values."""
    observed, mean, pull, stiffness = atoms.tried_sums[: 1 << n_slots].T
    eta, b = _DESIGN[: 1 << n_slots, : n_slots + 1] @ atoms.tried_values[: n_slots + 1], atoms.kept[0]
    return (b * observed + pull - stiffness * eta / 2) @ eta - mean @ np.exp(np.minimum(b * eta, 200.0))


def try_window(atoms: Atoms, candidates: Candidates, n_slots: int, slot: int, window: int) -> None:
    """Find the tried sums: those that the atoms would have if a slot had another window, or none."""
    shape = (-1, 2, 1 << slot, 4)  # the second axis is the slot's bit
    tried = atoms.tried_sums[: 1 << n_slots].reshape(shape)
    both = atoms.sums[: 1 << n_slots].reshape(shape).sum(axis=1)
    tried[:] = 0
    if window >= 0:
        units = candidates.units[candidates.first[window] :][: candidates.size[window]]
        labels, values = atoms.label.take(units) | (1 << slot), atoms.units.take(units, axis=0)
        for column in range(4):
            atoms.tried_sums[: 1 << n_slots, column] = np.bincount(labels, values[:, column], 1 << n_slots)
    tried[:, 0] = both - tried[:, 1]
    np.maximum(tried[..., :2], 0, out=tried[..., :2])  # rounding must leave no count below zero


def toggle(atoms: Atoms, candidates: Candidates, slot: int, window: int) -> None:
    """Flip a slot's bit in the labels of a window's units."""
    atoms.label[candidates.units[candidates.first[window] :][: candidates.size[window]]] ^= 1 << slot


def position(candidates: Candidates, window: int, unit: int) -> int:
    """Return how many units enter a window before this one, or -1 if it lies outside."""
    found = candidates.units[candidates.first[window] :][: candidates.size[window]] == unit
    return int(found.argmax()) if found.any() else -1


def nth_slot(atoms: Atoms, n: int, filled: bool, skipped: int) -> int:
    """Return the slot that has n filled slots, or n empty ones, before it."""
    for slot in range(SLOTS):
        if (atoms.window[slot] >= 0) == filled and slot != skipped:
            if n == 0:
                return slot
            n -= 1
    return -1


def adopt(candidates: Candidates, atoms: Atoms, n_slots: int, slot: int, new: int) -> None:
    """Make what was tried the current state."""
    if atoms.window[slot] >= 0:
        toggle(atoms, candidates, slot, atoms.window[slot])
    if new >= 0:
        toggle(atoms, candidates, slot, new)
    atoms.window[slot] = new
    copy_fit(atoms.tried_sums, atoms.tried_values, atoms.sums, atoms.values, n_slots)


def copy_fit(sums: Floats, values: Floats, to_sums: Floats, to_values: Floats, n_slots: int) -> None:
    """Copy as much of the sums and values as so many slots use."""
    for label in range(1 << n_slots):
        for column in range(4):
            to_sums[label, column] = sums[label, column]
    for j in range(n_slots + 1):
        to_values[j] = values[j]


def take_clusters_out(target: Target, candidates: Candidates, state: State, atoms: Atoms) -> float:
    """Fill in the atoms, and try them as they are. Return the intercept at which M adds up to the cases.

    That reference does not depend on the clusters, so neither does the normal fit that proposes their θ.
    """
    n, n_units, tau = n_clusters(state), len(state.mean), state.tau[0]
    atoms.label[:] = 0
    atoms.window[:] = -1
    for j in range(n):
        atoms.window[j], atoms.values[1 + j] = state.window[j], state.theta[j]
        toggle(atoms, candidates, j, state.window[j])
    observed = mean = 0.0
    for unit in range(n_units):
        observed += target.observed[unit]
    a = observed / (observed + n_units * tau) if target.heterogeneity else 0.0
    atoms.kept[0], atoms.values[0] = 1 - a, 0.0
    tabulate_levels(atoms)
    for unit in range(n_units):
        mean += state.mean[unit] / atoms.tried_sums[atoms.label[unit], 1]
    atoms.values[0] = math.log(mean / observed) / (1 - a) if mean > 0 else 0.0

    tabulate_levels(atoms)
    atoms.sums[:] = 0.0
    for unit in range(n_units):
        label, row = atoms.label[unit], atoms.units[unit]
        state.epsilon[unit] += a * atoms.tried_sums[label, 0]  # it holds u until the clusters are put back
        row[0], row[1] = target.observed[unit], state.mean[unit] / atoms.tried_sums[label, 1]
        row[2], row[3] = tau * a * state.epsilon[unit], tau * a * a
        for column in range(4):
            atoms.sums[label, column] += row[column]
    copy_fit(atoms.sums, atoms.values, atoms.tried_sums, atoms.tried_values, n)
    return state.coefficients[0] - atoms.values[0]


def put_clusters_back(state: State, atoms: Atoms, reference: float) -> None:
    """Write the clusters, the intercept, ε and the means into the chain's state."""
    tabulate_levels(atoms)
    for unit in range(len(state.mean)):
        state.epsilon[unit] -= (1 - atoms.kept[0]) * atoms.tried_sums[atoms.label[unit], 0]
        state.mean[unit] = atoms.units[unit, 1] * atoms.tried_sums[atoms.label[unit], 1]
    state.coefficients[0], n = reference + atoms.values[0], 0
    state.window[:] = -1
    state.theta[:] = 0.0
    for slot in range(SLOTS):
        if atoms.window[slot] >= 0:
            state.window[n], state.theta[n] = atoms.window[slot], atoms.values[1 + slot]
            n += 1


def tabulate_levels(atoms: Atoms) -> None:
    """Put η and exp(b η) for each label in the tried sums, which are free between moves."""
    table, b = atoms.tried_sums, atoms.kept[0]
    table[0, 0], table[0, 1] = atoms.values[0], math.exp(b * atoms.values[0])
    for slot in range(SLOTS):
        if atoms.window[slot] >= 0:
            theta, factor = atoms.values[1 + slot], math.exp(b * atoms.values[1 + slot])
            for label in range(1 << slot):
                table[label | 1 << slot, 0] = table[label, 0] + theta
                table[label | 1 << slot, 1] = table[label, 1] * factor
