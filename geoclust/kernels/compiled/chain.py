"""The sampler, compiled. Two of its helpers are loops here: numba is slow to compile indexed assignment."""

import inspect

import numpy as np
from numba.extending import overload, register_jitable

from ..._types import Floats, Ints
from .. import sampler
from ..sampler import Candidates, State, members
from .jit import kernel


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


_LOOPS = {"commit": commit, "contrast": contrast}
for _name, _function in inspect.getmembers(sampler, inspect.isfunction):
    if _name in _LOOPS:
        overload(_function, strict=False)(lambda *_, loop=_LOOPS[_name]: loop)
    elif _function.__module__ == sampler.__name__:
        register_jitable(error_model="numpy", no_cfunc_wrapper=True)(_function)

advance = kernel(sampler.advance, fastmath=False)  # which would take every number for finite
