"""How the kernels are compiled."""

from collections.abc import Callable
from typing import Any

import numba
from numba.extending import register_jitable

from .. import bounds, formulas

# Not all of fastmath: reassociation would undo the rounding in `elementary`, and infinity marks an overflow.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "arcp", "nsz", "nnan"}}


def kernel(function: Callable[..., Any], **changes: Any) -> Callable[..., Any]:
    """Compile a function on first use, to run without the GIL, and keep the code on disk if possible."""
    try:
        return numba.njit(nogil=True, cache=True, **_OPTIONS | changes)(function)
    except RuntimeError:  # no folder for the cache can be written
        return numba.njit(nogil=True, **_OPTIONS | changes)(function)


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let kernels call a function at no cost. It counts no references, so it cannot make an array."""
    return register_jitable(forceinline=True, _nrt=False, **_OPTIONS)(function)


for _shared in (
    formulas.expected_cases,
    formulas.qualifies,
    formulas.log_likelihood_ratio,
    formulas.log_term,
    formulas.random_word,
    formulas.rate_excesses,
    bounds.variance,
    bounds.reach,
    bounds.fewest,
    bounds.safe_spread,
):
    helper(_shared)
