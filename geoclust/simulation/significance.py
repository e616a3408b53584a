"""From replicates to p-values, by the method that the user chose."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np

from .._checks import InputError, check_choice
from .._messages import arg
from .._types import Floats, Numeric
from .engine import MonteCarlo, Null, Statistic
from .pvalues import at_least, pvalues, rounding

PValueMethod: TypeAlias = Literal["standard", "gumbel", "sequential", "satscan"]

STOP_AFTER = 50  # replicates that reach the statistic, after which a sequential run stops
MOST_FOR_GUMBEL = 8  # replicates that reach a value whose p-value "satscan" takes from the Gumbel fit


@dataclass(frozen=True)
class PValueRule:
    """The argument `pvalue_method`, checked."""

    sequential: bool = False
    gumbel_up_to: float = -1  # a value that at most so many replicates reach gets the Gumbel p-value

    @classmethod
    def of(cls, method: PValueMethod, gumbel_fits: bool) -> Self:
        """The Gumbel distribution is known to fit only the largest LLR of a scan for high rates."""
        check_choice("pvalue_method", method, ["standard", "gumbel", "sequential", "satscan"])
        if method == "gumbel" and not gumbel_fits:
            raise InputError(
                f"{arg('pvalue_method', method)} is known to fit only Kulldorff's scan for high rates. "
                f"Leave it out, and raise {arg('n_simulations')} for smaller p-values."
            )
        up_to = {"gumbel": math.inf, "satscan": MOST_FOR_GUMBEL if gumbel_fits else -1}.get(method, -1)
        return cls(method in ("sequential", "satscan"), up_to)

    def simulate(self, run: MonteCarlo, null: Null, statistic: Statistic, observed: float) -> "Significance":
        """Draw the replicates of one statistic: all, or until enough have reached the `observed` value."""
        if not self.sequential:
            return Significance(run.run(null, statistic).ravel(), gumbel_up_to=self.gumbel_up_to)
        floor = observed - rounding(observed)
        replicates = run.run_until(
            null, statistic, lambda values: np.sum(values >= floor) >= STOP_AFTER
        ).ravel()
        reached = np.flatnonzero(replicates >= floor)
        if len(reached) >= STOP_AFTER:
            return Significance(replicates[: reached[STOP_AFTER - 1] + 1], stopped=True)
        return Significance(replicates, gumbel_up_to=self.gumbel_up_to)


@dataclass(frozen=True)
class Significance:
    """A null distribution. Call it on values of the statistic, for their p-values."""

    replicates: Floats
    stopped: bool = False  # early, by Besag and Clifford's rule
    gumbel_up_to: float = -1

    def __post_init__(self) -> None:
        self.replicates.flags.writeable = False

    def __call__(self, values: Numeric) -> Floats:
        """Return NaN without replicates, and otherwise 1 for a value that is NaN."""
        if self.stopped:
            return np.where(np.isnan(values), 1.0, self.reaching(values) / len(self.replicates))
        p = pvalues(values, self._sorted)
        return np.where(self.uses_gumbel(values), self._gumbel(values), p) if self._has_gumbel else p

    def reaching(self, values: Numeric) -> Numeric:
        """Count the replicates that are at least as large."""
        return at_least(values, self._sorted)

    def uses_gumbel(self, values: Numeric) -> Numeric:
        """Tell which values get the Gumbel p-value. An LLR of 0 is no evidence, whatever the fit says."""
        return self._has_gumbel & (values > 0) & (self.reaching(values) <= self.gumbel_up_to)

    @cached_property
    def _sorted(self) -> Floats:
        return np.sort(self.replicates)

    @property
    def _has_gumbel(self) -> bool:
        values = self._sorted
        return bool(self.gumbel_up_to >= 0 and len(values) and values[-1] - values[0] > rounding(values[-1]))

    def _gumbel(self, values: Numeric) -> Floats:
        """Fit by moments, and return 1 - exp(-exp(-(value - μ) / β))."""
        beta = self.replicates.std() * math.sqrt(6) / math.pi
        mu = self.replicates.mean() - np.euler_gamma * beta
        return -np.expm1(-np.exp(np.clip((mu - values) / beta, -700, 700)))
