"""The sampler, compiled. Each of its parts is compiled only when a fit first needs it."""

from ..sampler import Sampler
from .refits import refit
from .sweeps import sweep

advance = Sampler(refit, sweep)
