"""The gamma distribution of relative risks that explains a map's overdispersion.

A count is Poisson with mean θ E, and θ has the shape ν and the rate α. For any α, both fits below take the
same mean risk ν / α, so each is one equation in α.
"""

import numpy as np

from .._types import Floats

Gamma = tuple[float, float]  # ν and α; None stands for risks that do not vary

MOST_LOST = 1.0  # of the log likelihood: what Akaike's criterion asks of a whole further parameter


def fit_gamma(observed: Floats, expected: Floats) -> Gamma | None:
    """Return Clayton and Kaldor's fit or, where the likelihood speaks against it, the most likely one.

    Their fit divides each squared residual by E, so one case in a cell with almost no people can wreck it.
    """
    observed, expected = observed[expected > 0], expected[expected > 0]
    if not observed.any():
        return None
    moments, best = _clayton_kaldor(observed, expected), most_likely(observed, expected)
    lost = gain(observed, expected, best) - gain(observed, expected, moments)
    return moments if lost <= MOST_LOST else best


def most_likely(observed: Floats, expected: Floats) -> Gamma | None:
    """Maximise the negative binomial likelihood. Every cell must expect some cases."""
    from scipy.optimize import brentq
    from scipy.special import digamma

    fitted = expected * observed.sum() / expected.sum()
    surplus = ((observed - fitted) ** 2 - observed).sum()
    if surplus <= 0:  # the likelihood falls away from the Poisson model
        return None
    values, repeats = np.unique(observed[observed > 0], return_counts=True)

    def slope(log_rate: float) -> float:
        """Return the derivative of the log likelihood by ν."""
        shape, rate = _with_rate(observed, expected, np.exp(log_rate))
        return repeats @ (digamma(values + shape) - digamma(shape)) - np.log1p(expected / rate).sum()

    low = high = np.log(expected @ fitted / surplus)  # the estimate by moments
    while slope(low) <= 0:
        low -= 1
    while slope(high) > 0:
        if (high := high + 1) > np.log(1e6 * expected.max() / min(fitted.max(), 1)):
            return None
    return _with_rate(observed, expected, np.exp(brentq(slope, low, high, xtol=1e-12)))


def gain(observed: Floats, expected: Floats, prior: Gamma | None) -> float:
    """Return the log likelihood of a fit, less that of the Poisson model with its best overall rate."""
    from scipy.special import betaln, gammaln

    if prior is None:
        return 0.0
    (shape, rate), total = prior, observed.sum()
    values, repeats = np.unique(observed[observed > 0], return_counts=True)
    rising = repeats @ (gammaln(values) - betaln(values, shape))  # Σ ln Γ(O + ν) / Γ(ν)
    overall = total * (1 - np.log(rate * total / expected.sum()))
    return float(rising - (observed + shape) @ np.log1p(expected / rate) + overall)


def _clayton_kaldor(observed: Floats, expected: Floats) -> Gamma | None:
    """Return the fixed point of their iteration, found directly, as it crawls under slight overdispersion."""
    from scipy.optimize import brentq

    def surplus_variance(log_rate: float) -> float:
        shape, rate = _with_rate(observed, expected, np.exp(log_rate))
        squares = (observed - shape / rate * expected) ** 2 / (expected * (expected + rate))
        return float(rate * squares.sum() / (len(observed) - 1) - shape / rate)

    low, high = np.log(expected.min() * 1e-12), np.log(expected.max() * 1e8)
    if surplus_variance(high) <= 0:
        return None
    return _with_rate(observed, expected, np.exp(brentq(surplus_variance, low, high, xtol=1e-13)))


def _with_rate(observed: Floats, expected: Floats, rate: float) -> Gamma:
    weights = 1 / (expected + rate)
    return float(rate * (weights @ observed) / (weights @ expected)), float(rate)
