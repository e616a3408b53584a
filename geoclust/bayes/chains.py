"""Start the chains, warm them up, and collect their draws."""

from dataclasses import dataclass

import numpy as np

from .._threads import checkpoint
from .._types import Floats, Ints
from ..kernels import backend, sampler
from ..kernels.sampler import Candidates, State, Target
from ..simulation.engine import stream


@dataclass(frozen=True)
class Chain:
    """A task: run the chain of a given number."""

    target: Target
    candidates: Candidates
    expected: Floats
    start: Floats  # the coefficients without clusters
    n_draws: int
    seed: int

    def __call__(self, number: int) -> tuple[Floats, Ints]:
        """Return the trace and the tally of moves."""
        rng = stream(self.seed, number)
        state = self._first_state(rng)
        n_warm_up, step = max(self.n_draws // 2, 400), 8
        trace = np.empty((self.n_draws, 1 + len(self.start) + 2 * len(state.window)))
        scratch = np.empty((step, trace.shape[1]))

        # Large counts would trap a chain in the first clusters that it met. So for the first half of the
        # warm-up the counts are scaled down, to a hundred cases at first.
        faintest = min(1.0, 100 / max(self.target.observed.sum(), 1))
        for draw in range(-n_warm_up // step * step, self.n_draws, step):
            scale = faintest ** max(0.0, min(1.0, -2 * draw / n_warm_up - 1))
            if draw == 0:
                state.tally[:] = 0
            state.mean[:] = scale * self.expected * np.exp(np.minimum(self._log_risk(state), 200))
            target = self.target._replace(observed=scale * self.target.observed)
            rows = scratch if draw < 0 else trace[draw : draw + step]
            backend().advance(target, self.candidates, state, rng, rows)
            checkpoint(len(rows) / (n_warm_up + self.n_draws))
        return trace, state.tally

    def _log_risk(self, state: State) -> Floats:
        log_risk = np.einsum("j,ji", state.coefficients, self.target.design) + state.epsilon
        for window, theta in zip(state.window[state.window >= 0], state.theta, strict=False):
            log_risk[sampler.members(self.candidates, window)] += theta
        return log_risk

    def _first_state(self, rng: np.random.Generator) -> State:
        """Scatter the chains, so that their agreement means something."""
        counts, n_units = np.exp(self.target.log_count_prior), len(self.expected)
        n_slots = sum(np.flatnonzero(row)[-1] for row in counts) + 1
        pools = np.repeat(np.arange(len(counts)), [rng.choice(len(row), p=row / row.sum()) for row in counts])
        window, theta = np.full(n_slots, -1), np.zeros(n_slots)
        window[: len(pools)] = [
            sampler.propose(self.candidates, rng, pool, pool + 1) for pool in pools.tolist()
        ]
        theta[: len(pools)] = rng.normal(0, min(np.sqrt(self.target.risk_variance), 0.5), len(pools))
        spread = 10 ** rng.uniform(-1.3, -0.3) * self.target.heterogeneity
        return State(
            mean=np.empty(n_units),
            epsilon=spread * rng.standard_normal(n_units),
            coefficients=self.start + rng.normal(0, 0.05, len(self.start)),
            window=window,
            theta=theta,
            tau=np.ones(1),
            kept=np.ones(n_units),
            influence=self.target.observed / max(self.target.observed.sum(), 1),
            work=np.zeros(n_units),
            tally=np.zeros((2, len(sampler.MOVES)), dtype=np.int64),
        )
