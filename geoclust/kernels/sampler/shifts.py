"""Shift the linear predictor of some units by t times a direction u, as most moves do.

Where counts are large the data pin each unit's total log risk, and such a shift would never be accepted. So
the unit's own ε takes up the share a = O / (O + τ) of it, and the log risk moves only by the rest, b = 1 - a.
That is a translation, whose Jacobian is 1, and it nearly integrates ε out.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..._types import Floats, Ints
from .state import COEFFICIENT_VARIANCE, Candidates, State, Target, accept, members


class Shift(NamedTuple):
    """A direction in which to move the linear predictor."""

    units: Ints
    u: Floats
    intercept: float  # the part of u that is a change in the intercept


def walk(
    target: Target, state: State, rng: Generator, shift: Shift, value: float, variance: float, move: int
) -> float:
    """Take a random-walk step in a parameter with a normal prior. Return the step, or 0 if it is refused."""
    information = (shift.u**2 * state.kept[shift.units] * target.observed[shift.units]).sum() + 1 / variance
    t = 2 * rng.standard_normal() / math.sqrt(information)
    gain, mean, epsilon = shifted(target, state, shift, t)
    if not accept(state, rng, move, gain - t * (value + t / 2) / variance):
        return 0.0
    commit(state, shift.units, mean, epsilon)
    state.coefficients[0] += shift.intercept * t
    return t


def shifted(target: Target, state: State, shift: Shift, t: float) -> tuple[float, Floats, Floats]:
    """Return the gain in log density from a shift by t u, and the units' new means and ε."""
    units, u, change = shift.units, shift.u, t * shift.intercept
    mean, epsilon = state.mean[units], state.epsilon[units]
    if t == 0:
        return 0.0, mean, epsilon
    step = t * u * state.kept[units]
    taken = t * u - step
    moved = mean * np.exp(np.minimum(step, 200.0))
    gain = target.observed[units] * step - (moved - mean) + state.tau[0] * taken * (epsilon - taken / 2)
    prior = -change * (state.coefficients[0] + change / 2) / COEFFICIENT_VARIANCE
    return gain.sum() + prior, moved, epsilon - taken


def fit_theta(
    target: Target,
    state: State,
    units: Ints,
    u: Floats,
    mean: Floats,
    epsilon: Floats,
    pull: float,
    precision: float,
) -> tuple[float, float]:
    """Return the centre and spread of a normal proposal for a new cluster's θ.

    The prior adds `pull` to the slope of the log density at θ = 0, and `precision` to its curvature.
    """
    b, tau = state.kept[units], state.tau[0]
    slope = (u * (b * (target.observed[units] - mean) + tau * (1 - b) * epsilon)).sum() + pull
    curvature = (u * u * (b * b * mean + tau * (1 - b) * (1 - b))).sum() + precision
    # Newton's step, bent as if the curvature grew exponentially. That is exact for plain Poisson counts.
    bend = ((u * b) ** 3 * mean).sum() / curvature
    growth = max(bend * slope / curvature, -0.95)
    centre = math.log1p(growth) / bend if abs(bend) > 1e-9 else slope / curvature
    return centre, 1.1 / math.sqrt(max(curvature * (1 + growth), precision))


def balanced(candidates: Candidates, state: State, plus: int, minus: int) -> Shift:
    """Return the shift that raises one window and lowers another.

    Where that would move much of the map, the intercept moves against it.
    """
    units, u = contrast(candidates, state, plus, minus)
    share = (u * state.influence[units]).sum()
    if abs(share) < 0.08 or len(units) < 0.05 * len(state.mean):
        return Shift(units, u, 0.0)
    whole = np.full(len(state.mean), -share)
    for j in range(len(units)):
        whole[units[j]] += u[j]
    return Shift(np.arange(len(whole)), whole, -share)


def along(target: Target, candidates: Candidates, state: State, window: int, modifier: int) -> Shift:
    """Return the shift that follows a covariate inside a window."""
    units, _ = contrast(candidates, state, window, -1)
    return Shift(units, target.modifiers[modifier][units], 0.0)


def tilt(
    target: Target, candidates: Candidates, state: State, window: int, slopes: Floats, sign: float
) -> float:
    """Add a window's term δ·x to its units, or with the sign -1 take it away. Return the gain in log density.

    The state changes at once, so a move that is then refused must tilt it back.
    """
    total = 0.0
    for m in range(len(slopes)):
        shift = along(target, candidates, state, window, m)
        gain, mean, epsilon = shifted(target, state, shift, sign * slopes[m])
        commit(state, shift.units, mean, epsilon)
        total += gain
    return total


def contrast(candidates: Candidates, state: State, plus: int, minus: int) -> tuple[Ints, Floats]:
    """Return the units that lie in just one of two windows, and 1 or -1 for each. `minus` may be -1: none."""
    added = members(candidates, plus).astype(np.intp)
    if minus < 0:
        return added, np.ones(len(added))
    removed = members(candidates, minus).astype(np.intp)
    state.work[added] += 1
    state.work[removed] -= 1
    units = np.concatenate((added, removed))
    units = units[state.work[units] != 0]
    u = state.work[units]
    state.work[units] = 0
    return units, u


def commit(state: State, units: Ints, mean: Floats, epsilon: Floats) -> None:
    """Adopt the units' new values."""
    state.mean[units] = mean
    state.epsilon[units] = epsilon
