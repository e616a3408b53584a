"""P(X ≥ O) for a count. The incomplete gamma and beta functions extend it to any O from 0 up."""

import numpy as np

from .._types import Floats, Ints, Numeric


def poisson(observed: Floats | Ints, mean: Numeric) -> Floats:
    """Return the Poisson tail."""
    from scipy.special import gammainc

    return np.where(observed > 0, gammainc(np.maximum(observed, 1e-100), mean), 1.0)


def negative_binomial(observed: Floats | Ints, mean: Numeric, size: Numeric) -> Floats:
    """Return the negative binomial tail."""
    from scipy.special import betainc

    return np.where(observed > 0, betainc(np.maximum(observed, 1e-100), size, mean / (mean + size)), 1.0)


def binomial(observed: Floats | Ints, total: Numeric, share: Numeric) -> Floats:
    """Return the binomial tail."""
    from scipy.special import betainc

    failures = np.maximum(total - observed, 0) + 1
    return np.where(observed > 0, betainc(np.maximum(observed, 1e-100), failures, np.minimum(share, 1)), 1.0)
