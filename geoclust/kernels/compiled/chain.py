"""The sampler, compiled."""

import inspect

from numba.extending import register_jitable

from .. import sampler
from .jit import kernel

for _, _function in inspect.getmembers(sampler, inspect.isfunction):
    if _function.__module__ == sampler.__name__:
        register_jitable(error_model="numpy")(_function)

advance = kernel(sampler.advance)
