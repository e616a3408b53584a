"""Whether chains agree, and how many independent draws they are worth.

The definitions are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). Each function takes an
array of chains x draws, and gives NaN where that never varies.
"""

import numpy as np

from .._types import Floats


def r_hat(values: Floats) -> float:
    """Return the larger of the rank-normalised split R-hats of the values and of their spread."""
    halves = _split(values)
    ratios = [
        _plain_r_hat(_normal_scores(v)) for v in (halves, np.abs(halves - np.median(halves))) if np.ptp(v)
    ]
    return max(ratios, default=np.nan)


def bulk_ess(values: Floats) -> float:
    """Return the effective sample size for the middle of the distribution."""
    return _ess(_normal_scores(_split(values)))


def tail_ess(values: Floats) -> float:
    """Return the smaller of the effective sample sizes for the 5% and 95% quantiles."""
    sizes = [_ess(_split(values <= q).astype(float)) for q in np.quantile(values, [0.05, 0.95])]
    return float(np.fmin.reduce(sizes))


def _split(values: Floats) -> Floats:
    half = values.shape[1] // 2
    return np.vstack([values[:, :half], values[:, -half:]])


def _normal_scores(values: Floats) -> Floats:
    from scipy.special import ndtri

    _, which, counts = np.unique(values.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    return ndtri((ranks - 3 / 8) / (values.size + 1 / 4))[which].reshape(values.shape)


def _variances(values: Floats) -> tuple[float, float]:
    """Return the variance within the chains, and the estimate that adds the variance between them."""
    n, within = values.shape[1], values.var(axis=1, ddof=1).mean()
    return within, within * (n - 1) / n + values.mean(axis=1).var(ddof=1)


def _plain_r_hat(values: Floats) -> float:
    within, pooled = _variances(values)
    return float(np.sqrt(pooled / within)) if within > 1e-20 else np.inf


def _ess(values: Floats) -> float:
    if not np.ptp(values):
        return np.nan
    n, (within, pooled) = values.shape[1], _variances(values)
    spectrum = np.abs(np.fft.rfft(values - values.mean(axis=1, keepdims=True), 2 * n)) ** 2
    correlations = 1 - (within - np.fft.irfft(spectrum.mean(axis=0))[:n] / n) / pooled
    correlations[0] = 1
    # Geyer's rule: add up pairs of lags while they stay positive, and never let a pair exceed the last.
    pairs = correlations[: (n - 1) // 2 * 2].reshape(-1, 2).sum(axis=1)
    stop = int(np.argmax(np.append(pairs[:-1] <= 0, True)))
    time = 2 * np.minimum.accumulate(pairs[:stop]).sum() - 1 + max(correlations[2 * stop], 0)
    return float(values.size / max(time, 1 / np.log10(values.size)))
