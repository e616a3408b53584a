"""How the kernels are compiled."""

from collections.abc import Callable
from typing import Any

import numba
from numba.extending import register_jitable

from .. import bounds, formulas

# Fused multiply-adds change only the last bit. The rest of fastmath would break the tests for overflow.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "arcp", "nsz"}}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function on first use, to run without the GIL, and keep the code on disk if possible."""
    try:
        return numba.njit(nogil=True, cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder for the cache can be written
        return numba.njit(nogil=True, **_OPTIONS)(function)


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let kernels call a function, at no cost."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


for _shared in (
    formulas.expected_cases,
    formulas.qualifies,
    formulas.log_likelihood_ratio,
    formulas.log_term,
    bounds.variance,
    bounds.reach,
    bounds.fewest,
    bounds.room,
    bounds.least_excess,
):
    helper(_shared)
