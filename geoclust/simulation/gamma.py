"""The gamma distribution of relative risks that explains a map's overdispersion."""

import numpy as np

from .._types import Floats


def fit_gamma(observed: Floats, expected: Floats) -> tuple[float, float] | None:
    """Return the shape ν and rate α at which Clayton and Kaldor's iteration comes to rest.

    Its fixed point is found directly, as the iteration crawls on maps with little overdispersion. Where
    the counts vary no more than Poisson counts do, there is none, and the result is None.
    """
    from scipy.optimize import brentq

    observed, expected = observed[expected > 0], expected[expected > 0]

    def mean(rate: float) -> float:
        return float(np.sum(observed / (expected + rate)) / np.sum(expected / (expected + rate)))

    def surplus_variance(log_rate: float) -> float:
        rate = np.exp(log_rate)
        squares = (observed - mean(rate) * expected) ** 2 / (expected * (expected + rate))
        return float(rate * squares.sum() / (len(observed) - 1) - mean(rate))

    low, high = np.log(expected.min() * 1e-12), np.log(expected.max() * 1e8)
    if not observed.any() or surplus_variance(high) <= 0:
        return None
    rate = float(np.exp(brentq(surplus_variance, low, high, xtol=1e-13)))
    return mean(rate) * rate, rate
