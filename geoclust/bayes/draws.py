"""What is kept of a fit: the parameters of each draw, and the windows that were visited.

No value is kept for each cell and draw. The cells' own ε are drawn again, given the rest, when needed.
"""

from dataclasses import dataclass

import numpy as np

from .._types import Floats, Ints
from ..kernels.sampler.state import Candidates, members
from .candidates import sum_over_units
from .units import Units


@dataclass(frozen=True)
class Draws:
    """Arrays with a row for each draw, chain after chain."""

    n_chains: int
    tau: Floats
    risk_variance: Floats
    coefficients: Floats
    window: Ints  # draws x slots; -1 where there is no cluster
    theta: Floats
    slopes: Floats  # δ: draws x slots x modifiers
    modifiers: Floats  # modifiers x units
    pool: Ints  # 0 for a free cluster, a source's number, or -1
    visited: Candidates

    @classmethod
    def of(cls, traces: list[Floats], candidates: Candidates, units: Units) -> "Draws":
        """Unpack the chains' traces."""
        trace = np.concatenate(traces)
        n_coefficients, n_units = units.design.shape
        slots = trace[:, 2 + n_coefficients :].reshape(len(trace), -1, 2 + len(units.modifiers))
        window = slots[..., 0].astype(np.intp)
        present = window >= 0
        pool = np.where(present, candidates.key[window] // n_units, -1)
        used, window[present] = np.unique(window[present], return_inverse=True)

        # Nested windows share their list of units, so keep each list once, as far as it is needed.
        first, size = candidates.first[used], candidates.size[used]
        lists, which = np.unique(first, return_inverse=True)
        longest = np.zeros(len(lists), dtype=np.intp)
        np.maximum.at(longest, which, size)
        starts = np.cumsum(longest) - longest
        kept = candidates.units[np.repeat(lists - starts, longest) + np.arange(longest.sum())]
        visited = Candidates(
            kept, starts[which], size, candidates.key[used], used[:0], np.empty(0), np.empty(0)
        )
        return cls(
            len(traces),
            trace[:, 0].copy(),
            trace[:, 1].copy(),
            trace[:, 2 : 2 + n_coefficients].copy(),
            window,
            slots[..., 1].copy(),
            slots[..., 2:] * present[..., None],
            units.modifiers,
            pool,
            visited,
        )

    def sums(self, values: Floats) -> Floats:
        """Return each cluster's sum of its units' `values`: draws x slots, with 0 where there is none."""
        return np.append(sum_over_units(self.visited, values), 0)[self.window]

    def effects_on(self, weights: Floats) -> Floats:
        """Return each cluster's Σ (θ + δ·x) over its units, with these `weights`."""
        effects = self.theta * self.sums(weights)
        for m, modifier in enumerate(self.modifiers):
            effects += self.slopes[..., m] * self.sums(weights * modifier)
        return effects

    def heights(self, weights: Floats) -> Floats:
        """Return each cluster's mean log relative risk over its units: without interactions, its θ."""
        if not len(self.modifiers):
            return self.theta
        weights = weights + 1e-6 * weights.mean()  # a window may hold nobody
        return self.effects_on(weights) / np.maximum(self.sums(weights), 1e-300)

    def add_effects(self, draw: int, log_risk: Floats) -> Ints:
        """Add the effects of one draw's clusters to their units, and return those units, with repeats."""
        touched = [self.visited.units[:0]]
        for slot, window in enumerate(self.window[draw].tolist()):
            if window < 0:
                break
            units = members(self.visited, window)
            log_risk[units] += self.theta[draw, slot]
            if len(self.modifiers):
                log_risk[units] += self.slopes[draw, slot] @ self.modifiers[:, units]
            touched.append(units)
        return np.concatenate(touched).astype(np.intp)


def evenly_spaced(weights: Floats, n_units: int) -> Ints:
    """Return a sample of the draws that is small enough to hold a value for each unit."""
    n = int(np.clip(3e7 / n_units, 400, 2000))
    return np.searchsorted(np.cumsum(weights), (np.arange(n) + 0.5) / n)


def weighted_quantiles(values: Floats, weights: Floats, levels: list[float]) -> Floats:
    """Return the smallest values below or at which these shares of the weight lie."""
    order = np.argsort(values)
    cumulative = np.cumsum(weights[order])
    return values[order][np.searchsorted(cumulative, np.array(levels) * cumulative[-1])]
