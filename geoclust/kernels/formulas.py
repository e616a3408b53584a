"""The formulas that both back ends use. They take numbers or arrays alike."""

import numpy as np

from .._types import Numeric
from .layout import Likelihood

TINY = 1e-100  # keeps a division finite in windows that do not count
LARGEST_EXPONENT = 600.0  # sums of exp(LLR) are safe in double precision up to here
PLENTY = 1e30  # stands for a count that cannot run out
STRIDE = 16  # a ratio is worked out from that of so many cases fewer


def expected_cases(size: Numeric, offset: Numeric, total: Numeric, model: Likelihood) -> Numeric:
    """Return the cases that a window expects when the map has `total`."""
    return offset + size * (total / model.size)


def qualifies(
    observed: Numeric, expected: Numeric, size: Numeric, total: Numeric, model: Likelihood
) -> Numeric:
    """Tell whether a window departs from its expected count, in a direction and by a ratio that count."""
    rounding = 1e-10 * np.abs(expected)
    high = model.high & (observed - expected > rounding) & (observed >= model.min_cases - 1e-9)
    low = model.low & (expected - observed > rounding)
    if model.min_rr > 0 or model.max_rr < np.inf:
        inside, outside = (
            observed * (total - expected),
            expected * (total - observed),
        )  # the rates, times both sizes
        high = high & (inside >= model.min_rr * outside * (1 - 1e-10))
        low = low & (inside / model.max_rr <= outside * (1 + 1e-10))
    return (high | low) & (size < model.size * (1 - 1e-12))


def log_term(observed: Numeric, expected: Numeric, excess: Numeric) -> Numeric:
    """Return O ln(O / E), which is 0 for O = 0. Using the excess O - E keeps it exact for large counts."""
    return observed * np.log1p(np.maximum(excess / np.maximum(expected, TINY), 2e-16 - 1))


def rate_excesses(
    observed: Numeric, expected: Numeric, llr: Numeric, total: float
) -> tuple[Numeric, Numeric]:
    """Return the rates inside and outside a window, relative to the overall rate, less 1."""
    # A baseline that fits badly can expect under 0 cases. Such a window has no relative rate.
    excess = (observed - expected) * ((llr > 0) & (expected > 0) & (expected < total))
    return excess / np.maximum(expected, TINY), -excess / np.maximum(total - expected, TINY)


def random_word(counter: Numeric) -> Numeric:
    """Return word number `counter` of Steele, Lea and Flood's generator SplitMix64."""
    word = counter * np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))
