"""Each unit's probability of lying in a cluster, and its relative risk."""

import numpy as np

from .._threads import in_threads
from .._types import Floats
from ..simulation.engine import stream
from .draws import Draws, evenly_spaced
from .units import Units


def memberships(draws: Draws, weights: Floats, n_units: int) -> dict[str, Floats]:
    """Average the clusters' part of the risk over the draws."""
    high, low, excess, log_risk = np.zeros((4, n_units))
    for draw in np.flatnonzero(weights).tolist():
        units = draws.add_effects(draw, log_risk)
        values = log_risk[units]
        # A unit that is listed twice is still added to once.
        high[units[values > 0]] += weights[draw]
        low[units[values < 0]] += weights[draw]
        excess[units] += weights[draw] * np.expm1(values)
        log_risk[units] = 0
    return {
        "posterior": np.minimum(high + low, 1),
        "prob_high": np.minimum(high, 1),
        "prob_low": np.minimum(low, 1),
        "cluster_rr": 1 + excess,
    }


def relative_risks(
    draws: Draws, weights: Floats, units: Units, heterogeneity: bool, seed: int, workers: int
) -> dict[str, Floats]:
    """Return the mean of ρ and its central 95% interval, from an evenly spaced sample of the draws."""
    n_units = len(units.cell)
    chosen = evenly_spaced(weights, n_units)
    effects = np.zeros((len(chosen), n_units), dtype=np.float32)
    for row, draw in zip(effects, chosen, strict=True):
        draws.add_effects(draw, row)

    def summarise(start: int) -> Floats:
        part = slice(start, start + 32)
        log_risk = effects[:, part] + np.einsum("dj,ji", draws.coefficients[chosen], units.design[:, part])
        if heterogeneity:
            mean = units.expected[part] * np.exp(log_risk)
            log_risk += draw_epsilon(
                units.observed[part], mean, draws.tau[chosen, None], stream(seed, 0, start)
            )
        risk = np.exp(log_risk)
        return np.vstack([risk.mean(axis=0), np.quantile(risk, [0.025, 0.975], axis=0)])

    columns = np.hstack(in_threads(summarise, range(0, n_units, 32), workers))
    return dict(zip(["post_rr", "rr_low", "rr_high"], columns, strict=True))


def draw_epsilon(observed: Floats, mean: Floats, tau: Floats, rng: np.random.Generator) -> Floats:
    """Draw from the density ∝ exp(O ε - mean e^ε - τ ε² / 2), exactly, by rejection.

    Both of its curved terms are concave, so a tangent in place of either gives an envelope: a normal
    distribution, or the log of a gamma. Taking the tangent of the flatter one accepts most draws.
    """
    shape = mean.shape
    observed, mean, tau = (a.ravel() for a in np.broadcast_arrays(observed, mean, tau))
    # Newton's method falls steadily to the mode from this start, which lies above it.
    mode = np.minimum(observed / tau, np.log(np.maximum(observed / np.maximum(mean, 1e-300), 1)))
    for _ in range(100):
        height = mean * np.exp(mode)
        step = (observed - height - tau * mode) / (height + tau)
        mode += step
        if (step**2 * (height + tau)).max() < 1e-3:
            break
    height = mean * np.exp(mode)
    power = observed - tau * mode

    epsilon, by_gamma = np.empty(len(mean)), (height > tau) & (power > 0.5)
    left = np.flatnonzero(~by_gamma)
    while len(left):
        epsilon[left] = (observed[left] - height[left]) / tau[left] + rng.standard_normal(
            len(left)
        ) / np.sqrt(tau[left])
        gap = np.minimum(epsilon[left] - mode[left], 200)
        left = left[height[left] * (np.expm1(gap) - gap) > rng.standard_exponential(len(left))]
    left = np.flatnonzero(by_gamma)
    while len(left):
        epsilon[left] = np.log(rng.standard_gamma(power[left]) / mean[left])
        left = left[tau[left] * (epsilon[left] - mode[left]) ** 2 / 2 > rng.standard_exponential(len(left))]
    return epsilon.reshape(shape)
