"""The sampler's sweep, compiled. Two helpers are loops here: numba is slow to compile indexed assignment."""

import inspect
from collections.abc import Callable
from types import ModuleType

import numpy as np
from numba.extending import overload, register_jitable
from numpy.random import Generator

from ..._types import Floats, Ints
from ..sampler import clusters, shifts, sweeps
from ..sampler import state as basics
from ..sampler.state import Candidates, State, Target, members
from .jit import kernel

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def register(module: ModuleType, *loops: Callable[..., object]) -> None:
    """Let kernels call a module's functions, with each of `loops` in place of the function of its name."""
    by_name = {loop.__name__: loop for loop in loops}
    for name, function in inspect.getmembers(module, inspect.isfunction):
        if name in by_name:
            overload(function, strict=False, jit_options=_OPTIONS)(lambda *_, loop=by_name[name]: loop)
        elif function.__module__ == module.__name__:
            register_jitable(**_OPTIONS)(function)


def commit(state: State, units: Ints, mean: Floats, epsilon: Floats) -> None:
    """Adopt the units' new values."""
    for j, unit in enumerate(units):
        state.mean[unit], state.epsilon[unit] = mean[j], epsilon[j]


def contrast(candidates: Candidates, state: State, plus: int, minus: int) -> tuple[Ints, Floats]:
    """Return the units that lie in just one of two windows, and 1 or -1 for each."""
    added = members(candidates, plus)
    removed = members(candidates, minus) if minus >= 0 else added[:0]
    for unit in added:
        state.work[unit] += 1
    for unit in removed:
        state.work[unit] -= 1
    units, u, n = np.empty(len(added) + len(removed), np.intp), np.empty(len(added) + len(removed)), 0
    for part in (added, removed):
        for unit in part:
            if state.work[unit]:
                units[n], u[n], state.work[unit] = unit, state.work[unit], 0
                n += 1
    return units[:n], u[:n]


def _sweep(
    target: Target, candidates: Candidates, state: State, rng: Generator, trace: Floats, start: int
) -> None:
    sweeps.sweep(target, candidates, state, rng, trace, start)


register(shifts, commit, contrast)
for _module in (basics, clusters, sweeps):
    register(_module)

sweep = kernel(_sweep, fastmath=False)  # which would take every number for finite
