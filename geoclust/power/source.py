"""Where simulated data sets come from, and the null against which each is tested."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._checks import InputError, is_number, whole_number
from .._types import Floats, Ints
from ..kernels.layout import LANES
from ..region.counts import MOST_CASES, Counts
from ..simulation import nulls
from ..simulation.engine import Null
from .planting import Scenario

MOST_EXACT = 1000  # cases up to which every total has its own null distribution


@dataclass(frozen=True)
class Source:
    """The background of a map, for each of its rows."""

    cell: Ints
    size: Floats
    bernoulli: bool
    n_cases: int | None
    rate: Floats | None  # for each person: cases, or under Bernoulli the probability of being one
    has_baseline: bool

    @classmethod
    def read(cls, cell: Ints, counts: Counts, arguments: dict[str, Any]) -> "Source":
        """Check how many cases there are to be."""
        n_cases, rate, bernoulli = arguments["n_cases"], arguments["rate"], arguments["model"] == "bernoulli"
        if n_cases is None and rate is None and arguments["expected"] is not None:
            rate = 1.0
        if (n_cases is not None) + (rate is not None) + (counts.baseline is not None) != 1:
            raise InputError(
                "Say how many cases to simulate, with exactly one of n_cases=, rate= and baseline=."
            )
        if rate is not None and not (is_number(rate) and 0 < rate < (1 if bernoulli else math.inf)):
            raise InputError(f"rate must be the cases for each person, such as 0.0005; got {rate!r}.")
        total = (rate or 0) * counts.size.sum() if n_cases is None else whole_number("n_cases", n_cases, 1)
        if total > MOST_CASES / 2 or (bernoulli and total >= counts.size.sum()):
            raise InputError(
                f"That makes {total:,.0f} cases, which is too many for this map. Lower n_cases or rate."
            )
        rates = counts.baseline if rate is None else np.full(len(cell), float(rate))
        return cls(cell, counts.size, bernoulli, n_cases and int(n_cases), rates, counts.baseline is not None)

    def by_row(self, scenario: Scenario) -> Null:
        """Return the function that draws a scenario's cases for each row."""
        factor = np.ones(self.cell[-1] + 1)
        factor[scenario.cells] = scenario.factor
        factor = factor[self.cell]
        if self.n_cases is not None and (self.size @ (factor > 0)) < (
            self.n_cases if self.bernoulli else 1e-300
        ):
            raise InputError(
                "Too few people are left at risk for n_cases. Shrink the clusters with a risk of 0."
            )
        if self.rate is None:
            assert self.n_cases is not None
            if self.bernoulli:
                return partial(_with_odds, self.size.astype(np.int64), factor, self.n_cases)
            return nulls.multinomial(self.size * factor, self.n_cases)
        if not self.bernoulli:
            return nulls.poisson(self.size * self.rate * factor)
        odds = self.rate / (1 - self.rate) * factor
        return nulls.from_baseline(self.size, odds / (1 + odds), np.arange(len(odds)))

    def draw(self, scenario: Scenario, rng: np.random.Generator) -> Ints:
        """Return LANES x cells cases."""
        return self._by_cell(self.by_row(scenario)(rng))

    def null_totals(self, totals: Ints) -> Ints:
        """Return the total on which each data set's null is conditioned: its own, within 0.5%."""
        if self.has_baseline:  # that null leaves the total free
            return np.zeros_like(totals)
        rounded = np.round(
            MOST_EXACT * 1.01 ** np.round(np.log(np.maximum(totals, 1) / MOST_EXACT) / np.log(1.01))
        )
        exact = (
            (totals <= MOST_EXACT)
            | (self.n_cases is not None)
            | self.bernoulli & (2 * totals > self.size.sum())
        )
        return np.where(exact, totals, rounded).astype(np.int64)

    def null(self, total: int, name: str) -> Null:
        """Return the scan's null model for a data set with `total` cases."""
        size = self._by_cell(self.size[None])[0]
        if self.has_baseline:
            assert self.rate is not None
            return nulls.from_baseline(self.size, self.rate, self.cell)
        if self.bernoulli:
            return nulls.among_subjects(size, total)
        return (
            nulls.multinomial(size, total)
            if name == "multinomial"
            else nulls.poisson(size * total / size.sum())
        )

    def _by_cell(self, values: Any) -> Any:
        first = np.flatnonzero(np.diff(self.cell, prepend=-1))
        return values if len(first) == len(self.cell) else np.add.reduceat(values, first, axis=1)


def _with_odds(subjects: Ints, odds: Floats, total: int, rng: np.random.Generator) -> Ints:
    """Draw independent cases at these relative odds, given their total.

    The subjects with equal odds form a group. The groups' totals are drawn until they add up, and each is
    then dealt evenly.
    """
    from scipy.optimize import brentq
    from scipy.special import expit

    values, group = np.unique(odds, return_inverse=True)
    sizes, logs = np.bincount(group, subjects).astype(np.int64), np.log(np.maximum(values, 1e-300))
    p = expit(logs + brentq(lambda shift: sizes @ expit(logs + shift) - total + 0.25, -300, 300))
    totals = np.empty((0, len(sizes)), np.int64)
    while len(totals) < LANES:
        tries = rng.binomial(sizes, p, size=(10_000, len(sizes)))
        totals = np.vstack([totals, tries[tries.sum(axis=1) == total]])
    counts = np.zeros((LANES, len(subjects)), np.int32)
    for row, shares in zip(counts, totals, strict=False):
        for number, share in enumerate(shares):
            row[group == number] = nulls.deal_among(subjects[group == number], int(share), rng)
    return counts
