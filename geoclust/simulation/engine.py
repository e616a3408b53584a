"""Draw replicates in fixed batches, and compute a statistic of each."""

import math
import numbers
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from .._checks import InputError, whole_number
from .._messages import arg
from .._threads import count_workers, in_threads
from .._types import Floats, Ints, Pool, Progress, Seed
from ..kernels import expect
from ..kernels.layout import LANES
from .executors import read_executor, spread
from .progress import reporting

Result = TypeVar("Result")
Null = Callable[[np.random.Generator], Ints]  # draws LANES x cells counts
Statistic = Callable[[Any], Floats]  # turns those into LANES values, or LANES rows of values

MOST_REPETITIONS = 10_000_000


@dataclass(frozen=True)
class MonteCarlo:
    """How many replicates to draw, from which seed, and where.

    Each batch has its own stream, derived from the seed and the batch's number. So the replicates do not
    depend on how the batches are shared out, and a longer run begins with those of a shorter one.
    """

    n_simulations: int
    seed: int
    workers: int
    executor: Pool | None
    progress: Progress
    seconds: float = math.inf  # that NumPy would take over the whole run: see `kernels.expect`

    @classmethod
    def of(
        cls,
        n_simulations: int,
        rng: Seed,
        workers: int | None = 1,
        executor: Pool | None = None,
        progress: Progress = False,
    ) -> "MonteCarlo":
        """Check the user's arguments."""
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise InputError(
                f"progress must be True, False or a function of the fraction done; got {progress!r}."
            )
        n_simulations = repetitions("n_simulations", n_simulations, 0)
        return cls(n_simulations, _seed(rng), count_workers(workers), read_executor(executor), progress)

    def run(self, null: Null, statistic: Statistic) -> Floats:
        """Return the statistic of each replicate. Both functions must be picklable, for an executor."""
        results = self._timed(statistic).map(
            _Batch(null, statistic, self.seed), math.ceil(self.n_simulations / LANES)
        )
        return np.concatenate(results)[: self.n_simulations] if results else np.empty(0)

    def run_until(self, null: Null, statistic: Statistic, enough: Callable[[Floats], object]) -> Floats:
        """Return the first of `run`'s replicates: some number of batches, once they are `enough`."""
        n_batches, done = math.ceil(self.n_simulations / LANES), 0
        results: list[Floats] = []
        with reporting(self.progress) as report:
            while done < n_batches and not (results and enough(np.concatenate(results))):
                more = min(max(self.workers, done), n_batches - done)
                part = replace(
                    self._timed(statistic),
                    progress=partial(_within, report, done / n_batches, (done + more) / n_batches),
                )
                results += part.map(_Batch(null, statistic, self.seed, done), more)
                done += more
            report(1.0)
        return np.concatenate(results)[: self.n_simulations] if results else np.empty(0)

    def map(self, task: Callable[[int], Result], n_tasks: int) -> list[Result]:
        """Return `task` of each number below `n_tasks`, and show the progress."""
        expect(self.seconds)
        with reporting(self.progress) as report:
            if self.executor is None:
                return in_threads(task, range(n_tasks), self.workers, report)
            return spread(partial(_on_a_worker, task), n_tasks, self.executor, report) if n_tasks else []

    def _timed(self, statistic: Statistic) -> "MonteCarlo":
        """A statistic may say how long NumPy takes over one replicate, in its attribute `seconds`."""
        each = getattr(statistic, "seconds", None)
        return self if each is None else replace(self, seconds=each * self.n_simulations)

    @contextmanager
    def stages(self, *sizes: float) -> Iterator[list["MonteCarlo"]]:
        """Give a copy for each stage of a long run. Together they show one progress."""
        edges = np.cumsum([0, *sizes]) / sum(sizes)
        with reporting(self.progress) as report:
            yield [
                replace(self, progress=partial(_within, report, *pair)) for pair in pairwise(edges.tolist())
            ]
            report(1.0)


def repetitions(name: str, value: object, minimum: int) -> int:
    """Check a number of simulated maps."""
    if (number := whole_number(name, value, minimum)) > MOST_REPETITIONS:
        raise InputError(f"{arg(name)} can be {MOST_REPETITIONS:,} at most; got {number:,}. Lower it.")
    return number


def _on_a_worker(task: Callable[[int], Result], number: int) -> Result:
    expect(math.inf)  # it sees only a part of the work, which is large if it is worth sending
    return task(number)


def _within(report: Callable[[float], object], start: float, stop: float, fraction: float) -> None:
    report(start + (stop - start) * fraction)


def stream(seed: int, *key: int) -> np.random.Generator:
    """Return the random numbers that belong to one task of a run."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


@dataclass(frozen=True)
class _Batch:
    null: Null
    statistic: Statistic
    seed: int
    first: int = 0

    def __call__(self, number: int) -> Floats:
        return self.statistic(self.null(stream(self.seed, self.first + number)))


def _seed(rng: object) -> int:
    """Return a whole number that repeats the run. A new one has 53 bits, which JSON holds exactly."""
    if isinstance(rng, numbers.Integral) and not isinstance(rng, bool) and int(rng) >= 0:
        return int(rng)
    if rng is None or isinstance(rng, np.random.Generator | np.random.SeedSequence | np.random.BitGenerator):
        return int(np.random.default_rng(rng).integers(2**53))
    raise InputError(
        f"{arg('rng')} must be a whole number, 0 or more, or a numpy.random.Generator; got {rng!r}."
    )
