"""The formulas that both back ends use. They take numbers or arrays alike."""

from typing import Any

import numpy as np

from .layout import BASELINE, BERNOULLI, Model

TINY = 1e-100  # keeps a division finite in windows that do not count
LARGEST_EXPONENT = 600.0  # sums of exp(LLR) are safe in double precision up to here
STRIDE = 16  # a ratio is worked out from that of so many cases fewer


def expected_cases(size: Any, offset: Any, total: Any, model: Model) -> Any:
    """Return the cases that a window expects when the map has `total`."""
    return offset + size * (total / model.size)


def qualifies(observed: Any, expected: Any, size: Any, model: Model) -> Any:
    """Tell whether a window departs from its expected count, in a direction that is looked for."""
    rounding = 1e-10 * np.abs(expected)
    high = model.high & (observed - expected > rounding) & (observed >= model.min_cases - 1e-9)
    low = model.low & (expected - observed > rounding)
    return (high | low) & (size < model.size * (1 - 1e-12))


def log_likelihood_ratio(observed: Any, expected: Any, size: Any, total: Any, model: Model) -> Any:
    """Return the LLR of windows that qualify."""
    excess = observed - expected
    if model.kind == BASELINE:
        return 0.5 * excess**2 * (1 / size + 1 / (model.size - size))
    llr = log_term(observed, expected, excess) + log_term(total - observed, total - expected, -excess)
    if model.kind == BERNOULLI:  # the same again for the controls
        outside = model.size - size - total
        llr += log_term(size - observed, size - expected, -excess)
        llr += log_term(outside + observed, outside + expected, excess)
    return np.maximum(llr, 0.0)


def log_term(observed: Any, expected: Any, excess: Any) -> Any:
    """Return O ln(O / E), which is 0 for O = 0. Using the excess O - E keeps it exact for large counts."""
    return observed * np.log1p(np.maximum(excess / np.maximum(expected, TINY), 2e-16 - 1))


def rate_excesses(observed: Any, expected: Any, llr: Any, total: float) -> tuple[Any, Any]:
    """Return the rates inside and outside a window, relative to the overall rate, less 1."""
    # A baseline that fits badly can expect under 0 cases. Such a window has no relative rate.
    excess = (observed - expected) * ((llr > 0) & (expected > 0) & (expected < total))
    return excess / np.maximum(expected, TINY), -excess / np.maximum(total - expected, TINY)


def random_word(counter: Any) -> Any:
    """Return word number `counter` of Steele, Lea and Flood's generator SplitMix64."""
    word = counter * np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


def entropy_table(totals: Any) -> Any:
    """Tabulate O ln(O / T) + (T - O) ln((T - O) / T), the part of the LLR that all windows share.

    A second row has the exponential of its rise over STRIDE counts. The table is empty where the replicates
    differ in their total T, or where it would be huge.
    """
    if np.ptp(totals) > 0 or totals[0] > 2**20:
        return np.empty((2, 0))
    counts = np.arange(totals[0] + 1)
    terms = counts * np.log(np.maximum(counts, 1) / max(totals[0], 1))
    entropy = terms + terms[::-1]
    return np.array([entropy, np.exp(entropy.take(np.arange(len(counts)) + STRIDE, mode="clip") - entropy)])
