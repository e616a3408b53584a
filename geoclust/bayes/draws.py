"""What is kept of a fit: the parameters of each draw, and the windows that were visited.

No value is kept for each cell and draw. The cells' own ε are drawn again, given the rest, when needed.
"""

from dataclasses import dataclass

import numpy as np

from .._types import Bools, Floats, Ints
from ..kernels.sampler import Candidates, members
from .candidates import holds


@dataclass(frozen=True)
class Draws:
    """Arrays with a row for each draw, chain after chain."""

    n_chains: int
    tau: Floats
    coefficients: Floats
    window: Ints  # draws x slots; -1 where there is no cluster
    theta: Floats
    pool: Ints  # 0 for a free cluster, a source's number, or -1
    visited: Candidates

    @classmethod
    def of(cls, traces: list[Floats], candidates: Candidates, n_coefficients: int, n_units: int) -> "Draws":
        """Unpack the chains' traces."""
        trace = np.concatenate(traces)
        window, theta = np.split(trace[:, 1 + n_coefficients :], 2, axis=1)
        window = window.astype(np.intp)
        present = window >= 0
        pool = np.where(present, candidates.key[window] // n_units, -1)
        used, window[present] = np.unique(window[present], return_inverse=True)

        # Nested windows share their list of units, so keep each list once, as far as it is needed.
        first, size = candidates.first[used], candidates.size[used]
        lists, which = np.unique(first, return_inverse=True)
        longest = np.zeros(len(lists), dtype=np.intp)
        np.maximum.at(longest, which, size)
        starts = np.cumsum(longest) - longest
        units = candidates.units[np.repeat(lists - starts, longest) + np.arange(longest.sum())]
        visited = Candidates(units, starts[which], size, candidates.key[used], np.empty(0), np.empty(0))
        return cls(len(traces), trace[:, 0], trace[:, 1 : 1 + n_coefficients], window, theta, pool, visited)

    @property
    def k(self) -> Ints:
        """The number of free clusters in each draw."""
        return (self.pool == 0).sum(axis=1)

    def holding(self, unit: int) -> Bools:
        """Tell which clusters of each draw hold a unit."""
        visited = self.visited
        inside = holds(np.flatnonzero(visited.units == unit), visited.first, visited.first + visited.size)
        return np.append(inside, False)[self.window]

    def add_effects(self, draw: int, log_risk: Floats) -> Ints:
        """Add one draw's θ to the units that its clusters hold, and return those units, with repeats."""
        touched = [self.visited.units[:0]]
        for window, theta in zip(self.window[draw].tolist(), self.theta[draw].tolist(), strict=True):
            if window < 0:
                break
            touched.append(members(self.visited, window))
            log_risk[touched[-1]] += theta
        return np.concatenate(touched).astype(np.intp)


def weighted_quantiles(values: Floats, weights: Floats, levels: list[float]) -> Floats:
    """Return the smallest values below or at which these shares of the weight lie."""
    order = np.argsort(values)
    cumulative = np.cumsum(weights[order])
    return values[order][np.searchsorted(cumulative, np.array(levels) * cumulative[-1])]
