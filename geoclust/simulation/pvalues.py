"""Monte Carlo p-values."""

import numpy as np

from .._types import Floats, Numeric


def rounding(values: Numeric) -> Numeric:
    """Return how far below `values` a statistic on the log scale still ties with them."""
    return 1e-9 * np.maximum(1, np.abs(values))


def pvalues(observed: Numeric, replicates: Floats) -> Floats:
    """Return (1 + replicates that are at least as large) / (1 + replicates), for each observed value.

    That is NaN without replicates, and otherwise 1 for a value that is NaN.
    """
    if not len(replicates):
        return np.full(np.shape(observed), np.nan)
    p = (1 + at_least(observed, replicates)) / (1 + len(replicates))
    return np.where(np.isnan(observed), 1.0, p)


def pvalue_in_any_unit(observed: float, replicates: Floats) -> float:
    """Return the p-value of a statistic that is not on the log scale, where ties are a matter of ratios."""
    finite = np.abs(replicates[np.isfinite(replicates)])
    unit = max(abs(observed), float(np.median(finite)) if len(finite) else 0) or 1.0
    return float(pvalues(observed / unit, replicates / unit))


def smallest_pvalue_test(observed: Floats, replicates: Floats) -> float:
    """Return one p-value for trying several statistics, which are the columns of `replicates`."""
    if not len(replicates):
        return np.nan
    everything = np.vstack([observed, replicates])
    smallest = np.min([at_least(column, column) for column in everything.T], axis=0)
    return float(np.mean(smallest <= smallest[0]))


def at_least(values: Numeric, replicates: Floats) -> Numeric:
    """Count the replicates that reach each value, ties included."""
    return len(replicates) - np.searchsorted(np.sort(replicates), values - rounding(values))
