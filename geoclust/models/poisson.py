"""The Poisson model: cases arise from a population, or against expected counts."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from .._checks import InputError, check_choice, warn
from .._messages import arg
from .._types import Floats, Numeric
from ..kernels.formulas import PLENTY, STRIDE, log_term
from ..kernels.layout import Growth, Likelihood, aligned_zeros
from ..region.counts import Counts, at_risk, observed_cases
from ..region.region import Region
from ..simulation import nulls
from ..simulation.engine import Null
from .base import Model


class PoissonLikelihood(Likelihood):
    """LLR = O ln(O / E) + (T - O) ln((T - O) / (T - E))."""

    def llr(self, observed: Numeric, expected: Numeric, size: Numeric, total: Numeric) -> Numeric:
        """Add the terms of the cases inside and outside."""
        excess = observed - expected
        return log_term(observed, expected, excess) + log_term(total - observed, total - expected, -excess)

    def variance(self, total: Numeric) -> Numeric:
        """Return T: given the total, a window's count is binomial."""
        return total

    def fewest(self, least_total: float, most_total: float) -> tuple[float, float]:
        """Only the cases can run out."""
        return least_total, PLENTY

    def growth(self, totals: Floats) -> Growth:
        """Return the tables, if all replicates have one total."""
        return super().growth(totals) if np.ptp(totals) > 0 else _growth(int(totals[0]))


@lru_cache(maxsize=2)
def _growth(total: int) -> Growth:
    """With H(O) = Oᴼ (T - O)ᵀ⁻ᴼ and g(n) = (n + 1) (1 + 1 / n)ⁿ, H(O + 1) / H(O) is g(O) / g(T - O - 1)."""

    def g(n: Floats) -> Floats:
        return (n + 1) * np.exp(n * np.log1p(1 / np.maximum(n, 1)))

    counts = np.arange(min(total, 2**17) + 3.0 * STRIDE)
    steps = g(counts) / g(np.maximum(total - counts - 1, 0))
    runs = np.lib.stride_tricks.sliding_window_view(steps, STRIDE)
    near = aligned_zeros(runs.shape, np.float64)
    near[:, 0], near[:, 1:] = 1, runs[:, :-1].cumprod(axis=1)
    return Growth(near.ravel(), near[:, -1] * runs[:, -1], is_deviance=True)


@dataclass(frozen=True)
class Poisson(Model):
    """Counts with a population, or with expected counts."""

    title = "Poisson model"
    likelihood_type = PoissonLikelihood
    effect = "relative_risk"

    @classmethod
    def read(cls, region: Region, null: str | None, rescale: bool) -> Self:
        """Check the counts, and the choice of null."""
        if null == "permutation":
            raise InputError(
                f"{arg('null', null)} is not valid for a scan, as cells of different sizes cannot swap their "
                f"counts. Leave it out, or pass {arg('null', 'negative_binomial')} for overdispersed data."
            )
        null = "multinomial" if null is None else null
        check_choice("null", null, nulls.COUNT_NULLS)
        return cls(poisson_counts(region, rescale), region.cell, null)

    def replicates(self, total: int | None = None) -> Null:
        """Draw from the chosen null."""
        if total is None:
            return nulls.for_counts(self.null, self.observed, self.by_cell(self.counts.expected))
        size = self.by_cell(self.counts.size)
        if self.null == "multinomial":
            return nulls.multinomial(size, total)
        return nulls.poisson(size * total / size.sum())

    def simulate(self, factor: Floats, n_cases: int | None, rate: float | None) -> Null:
        """Spread `n_cases` by risk, or else draw independent counts at `rate`."""
        if n_cases is not None:
            return nulls.multinomial(self.counts.size * factor, n_cases)
        assert rate is not None  # nosec B101
        return nulls.poisson(self.counts.size * rate * factor)


def poisson_counts(region: Region, rescale: bool) -> Counts:
    """Check counts from a population, or against expected counts."""
    if "baseline" in region.columns:
        raise InputError(
            f"{arg('baseline')} gives the probability that a subject is a case: pass "
            f"{arg('model', 'bernoulli')}."
        )
    if ("population" in region.columns) == ("expected" in region.columns):
        raise InputError(
            f"The Poisson model takes exactly one of {arg('population', ...)} and {arg('expected', ...)}. "
            f"For cases and controls, one subject a row, pass {arg('model', 'bernoulli')}."
        )
    argument = "population" if "population" in region.columns else "expected"
    observed, size = observed_cases(region), at_risk(region, argument)
    factor = observed.sum() / size.sum()
    if argument == "population" and np.mean((observed > size)[size > 0]) > 0.5:
        cases, people = (region.columns[name].name for name in ("cases", "population"))
        warn(
            f"Most rows have more cases ({cases}) than people ({people}). Check that {arg('cases')} and "
            f"{arg('population')} are not swapped, and that the cases are counts and not rates. A "
            "population in thousands does no harm; multiply it to silence this."
        )
    if argument == "population" or "cases" not in region.columns:
        return Counts(observed, size * factor, size)
    if rescale and abs(factor - 1) > 0.01:
        warn(
            f"The expected counts add up to {size.sum():,.6g} and the cases to {observed.sum():,.6g}, so the "
            f"expected counts were multiplied by {factor:.4g}. Pass {arg('rescale', False)} to report them "
            "as given."
        )
    return Counts(observed, size * factor, size, as_given=not rescale)
