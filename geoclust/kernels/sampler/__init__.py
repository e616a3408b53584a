"""The reversible-jump sampler of the cluster model. It runs as it stands, or compiled by numba.

A draw has two parts. `sweeps` moves each parameter in turn, and suits counts of any size. Where windows
are large, `refits` comes first, and moves all clusters' risks together whenever a window changes.
"""

from collections.abc import Callable
from dataclasses import dataclass

from numpy.random import Generator

from ..._types import Floats
from .atoms import Atoms
from .refits import refit
from .state import Candidates, State, Target
from .sweeps import sweep


@dataclass(frozen=True)
class Sampler:
    """The two parts, in one back end."""

    refit: Callable[[Target, Candidates, State, Generator, Atoms], None]
    sweep: Callable[[Target, Candidates, State, Generator, Floats, int], None]

    def __call__(
        self, target: Target, candidates: Candidates, state: State, rng: Generator, trace: Floats
    ) -> None:
        """Make a draw for each row of `trace`, and record it there."""
        if not target.n_refits:
            self.sweep(target, candidates, state, rng, trace, 0)
            return
        atoms = Atoms.empty(len(state.mean))
        for draw in range(len(trace)):
            self.refit(target, candidates, state, rng, atoms)
            self.sweep(target, candidates, state, rng, trace[draw : draw + 1], draw)


advance = Sampler(refit, sweep)
