"""Start the chains, warm them up, and collect their draws until there are enough."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._threads import checkpoint
from .._types import Floats, Ints
from ..kernels import backend
from ..kernels.sampler.state import MOVES, Candidates, State, Target, members, propose
from ..simulation.engine import MonteCarlo, stream
from .fit import Fit
from .length import shortfall
from .priors import Priors
from .units import Units

_BLOCK = 8  # draws between two looks at the Cancel button; the means are then freed of rounding errors
Position = tuple[State, np.random.Generator]


def target_of(units: Units, priors: Priors, coverage: Floats) -> Target:
    """Describe the posterior, and choose the moves by how much of the map a window tends to hold."""
    # Refits pay where windows overlap much, and know nothing of δ. They let every ε take up the same share
    # of a change, so where counts are large and uneven the shifts still have to do much of the work.
    large = np.average(coverage, weights=units.expected) > 0.1
    refitting = large and not len(units.modifiers) and priors.n_slots > 1
    n_refits = int(np.clip(len(units.cell) // 2, 10, 300)) if refitting else 0
    n_shifts = 1 if refitting and units.observed.mean() < 15 else 10
    return Target(
        units.observed,
        units.design,
        units.modifiers,
        *priors.log_counts(),
        priors.risk_variance,
        *priors.risk_precision,
        priors.interaction_variance,
        priors.heterogeneity,
        *priors.precision,
        n_shifts,
        n_refits,
    )


@dataclass(frozen=True)
class Chain:
    """A task: run the chain of a given number, from its start or from where it stopped."""

    target: Target
    candidates: Candidates
    expected: Floats
    start: Floats  # the coefficients without clusters
    priors: Priors
    n_draws: int
    seed: int
    stopped: tuple[Position, ...] = ()

    def __call__(self, number: int) -> tuple[Floats, Position]:
        """Return the trace, and where the chain has got to."""
        if self.stopped:
            (state, rng), n_warm_up = deepcopy(self.stopped[number]), 0  # an executor may run a task twice
        else:
            rng = stream(self.seed, number)
            state, n_warm_up = self._first_state(rng), int(np.clip(self.n_draws // 2, 400, 1000))
        width = 2 + len(self.start) + 2 * len(state.window) + state.slopes.size
        trace, scratch = np.empty((self.n_draws, width)), np.empty((_BLOCK, width))

        # Large counts would trap a chain in the first clusters that it met. So for the first half of the
        # warm-up the counts are scaled down, to a hundred cases at first.
        faintest = min(1.0, 100 / max(self.target.observed.sum(), 1))
        for draw in range(-n_warm_up // _BLOCK * _BLOCK, self.n_draws, _BLOCK):
            scale = faintest ** max(0.0, min(1.0, -2 * draw / n_warm_up - 1)) if draw < 0 else 1.0
            if draw == 0 and n_warm_up:
                state.tally[:] = 0
            state.mean[:] = scale * self.expected * np.exp(np.minimum(self._log_risk(state), 200))
            target = self.target._replace(observed=scale * self.target.observed)
            rows = scratch if draw < 0 else trace[draw : draw + _BLOCK]
            backend().advance(target, self.candidates, state, rng, rows)
            checkpoint(len(rows) / (n_warm_up + self.n_draws))
        return trace, (state, rng)

    def _log_risk(self, state: State) -> Floats:
        log_risk = np.einsum("j,ji", state.coefficients, self.target.design) + state.epsilon
        for j, window in enumerate(state.window[state.window >= 0]):
            units = members(self.candidates, window)
            log_risk[units] += state.theta[j]
            if state.slopes.size:
                log_risk[units] += np.einsum("m,mi", state.slopes[j], self.target.modifiers[:, units])
        return log_risk

    def _first_state(self, rng: np.random.Generator) -> State:
        """Scatter the chains, so that their agreement means something."""
        pools, n_slots, n_units = self._first_pools(rng), self.priors.n_slots, len(self.expected)
        window, theta = np.full(n_slots, -1), np.zeros(n_slots)
        window[: len(pools)] = [propose(self.candidates, rng, pool, pool + 1) for pool in pools.tolist()]
        theta[: len(pools)] = rng.normal(0, min(np.sqrt(self.target.risk_variance), 0.5), len(pools))
        spread = 10 ** rng.uniform(-1.3, -0.3) * self.target.heterogeneity
        return State(
            mean=np.empty(n_units),
            epsilon=spread * rng.standard_normal(n_units),
            coefficients=self.start + rng.normal(0, 0.05, len(self.start)),
            window=window,
            theta=theta,
            slopes=np.zeros((n_slots, len(self.target.modifiers))),
            risk_variance=np.array([self.target.risk_variance]),
            tau=np.ones(1),
            kept=np.ones(n_units),
            influence=self.target.observed / max(self.target.observed.sum(), 1),
            work=np.zeros(n_units),
            tally=np.zeros((2, len(MOVES)), dtype=np.int64),
        )

    def _first_pools(self, rng: np.random.Generator) -> Ints:
        """Return the pool of each cluster to start with."""
        priors = self.priors
        k = int(rng.choice(len(priors.k), p=priors.k))
        claims = np.flatnonzero(rng.random(len(priors.sources)) < priors.sources)
        if priors.sources_in_k:
            claims = claims[np.argsort(-priors.sources[claims], kind="stable")][:k]
            k -= len(claims)
        return np.concatenate([np.zeros(k, dtype=np.intp), 1 + claims])


def sample(
    chain: Chain,
    n_chains: int,
    lengths: list[int],
    run: MonteCarlo,
    fit_of: Callable[[list[Floats], pd.Series], Fit],
) -> Fit:
    """Return the fit at the first of `lengths` at which the chains have converged, or else at the last.

    All chains stop for each check, so the threads and the executor have no say in when they end.
    """
    parts: list[list[Floats]] = [[] for _ in range(n_chains)]
    # Most fits end with the first stage, so it takes most of the progress bar.
    with run.stages(*(0.4**n for n in range(len(lengths)))) as stages:
        for stage, more in zip(stages, np.diff(lengths, prepend=0).tolist(), strict=True):
            traces, stopped = zip(*stage.map(replace(chain, n_draws=more), n_chains), strict=True)
            chain = replace(chain, stopped=stopped)
            for part, trace in zip(parts, traces, strict=True):
                part.append(trace)
            tried, accepted = np.sum([state.tally for state, _ in stopped], axis=0)
            acceptance = pd.Series(accepted / np.maximum(tried, 1), MOVES, name="acceptance")[tried > 0]
            fit = fit_of([np.concatenate(part) for part in parts], acceptance)
            if not shortfall(fit.diagnostics):
                break
        if callable(finish := stages[-1].progress):
            finish(1.0)
    return fit
