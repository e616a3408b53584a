"""Where simulated data sets come from, and the null against which each is tested."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._checks import InputError, is_number, whole_number
from .._messages import arg
from .._types import Ints
from ..models.base import Model
from ..region.counts import MOST_CASES
from ..region.region import Region
from ..simulation.engine import Null
from ..simulation.nulls import deal_among
from .planting import Scenario

MOST_EXACT = 1000  # cases up to which every total has its own null distribution


@dataclass(frozen=True)
class Source:
    """A model, and how many cases it is to give."""

    model: Model
    n_cases: int | None
    rate: float | None  # for each person or expected case
    total: float  # of cases, without a cluster

    @classmethod
    def read(cls, region: Region, model: Model, n_cases: int | None, rate: float | None) -> Self:
        """Check how many cases there are to be."""
        if n_cases is None and rate is None and "expected" in region.columns:
            rate = 1.0
        if (n_cases is not None) + (rate is not None) + ("baseline" in region.columns) != 1:
            raise InputError(
                f"Say how many cases to simulate, with exactly one of {arg('n_cases', ...)}, "
                f"{arg('rate', ...)} and {arg('baseline', ...)}."
            )
        if rate is not None and not (is_number(rate) and 0 < rate < (1 if model.of_subjects else math.inf)):
            raise InputError(
                f"{arg('rate')} must be the cases for each person, such as 0.0005; got {rate!r}."
            )
        people = model.counts.size.sum()
        background = region.values("baseline") if "baseline" in region.columns else rate or 0
        total = (
            float(np.sum(model.counts.size * background))
            if n_cases is None
            else whole_number("n_cases", n_cases, 1)
        )
        if total > MOST_CASES / 2 or (model.of_subjects and total >= people):
            raise InputError(
                f"That makes {total:,.0f} cases, which is too many for this map. Lower {arg('n_cases')} or "
                f"{arg('rate')}."
            )
        return cls(model, n_cases and int(n_cases), rate and float(rate), total)

    def by_row(self, scenario: Scenario) -> Null:
        """Return the function that draws a scenario's cases for each row."""
        model, factor = self.model, np.ones(self.model.cell[-1] + 1)
        factor[scenario.cells] = scenario.factor
        left = model.counts.size @ (factor[model.cell] > 0)
        if self.n_cases is not None and left < (self.n_cases if model.of_subjects else 1e-300):
            raise InputError(
                f"Too few people are left at risk for {arg('n_cases')}. Shrink the clusters with a risk of 0."
            )
        return model.simulate(factor[model.cell], self.n_cases, self.rate)

    def draw(self, scenario: Scenario, rng: np.random.Generator) -> Ints:
        """Return LANES x cells cases.

        A data set is tested against replicates with exactly its total, or ties would be broken. So that large
        data sets can share theirs, each loses a few cases at random, down to the next of some fixed totals.
        """
        cases, first = self.by_row(scenario)(rng), np.flatnonzero(np.diff(self.model.cell, prepend=-1))
        if len(first) < cases.shape[1]:
            cases = np.add.reduceat(cases, first, axis=1)
        if self.n_cases is None and not self.model.fixed_null:
            for row in cases:
                if surplus := self._surplus(int(row.sum())):
                    row -= deal_among(row.astype(np.int64), surplus, rng)
        return cases

    def null_totals(self, totals: Ints) -> Ints:
        """Return the total that picks each data set's null distribution."""
        return np.zeros_like(totals) if self.model.fixed_null else totals

    def _surplus(self, total: int) -> int:
        """Return the cases to remove: under 0.8% of them, and of the controls."""
        scarcer = min(total, int(self.model.counts.size.sum()) - total) if self.model.of_subjects else total
        return total % 2 ** (scarcer.bit_length() - 8) if scarcer > MOST_EXACT else 0
