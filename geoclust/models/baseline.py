"""Cases and controls where each subject has its own probability p of being a case (Gangnon 2009)."""

from dataclasses import dataclass
from typing import Self

from .._types import Floats, Ints, Numeric
from ..kernels.formulas import PLENTY, TINY
from ..kernels.layout import Likelihood
from ..region.counts import Counts
from ..region.region import Region
from ..simulation import nulls
from ..simulation.engine import Null
from .base import Model
from .bernoulli import read_subjects, with_odds


class BaselineLikelihood(Likelihood):
    """LLR = ½ (O - E)² (1 / V(Z) + 1 / (V - V(Z))). A window's size is its variance V(Z) = Σ p (1 - p)."""

    def llr(self, observed: Numeric, expected: Numeric, size: Numeric, total: Numeric) -> Numeric:
        """Return half the score statistic."""
        return 0.5 * (observed - expected) ** 2 * self.size / (size * (self.size - size) + TINY)

    def variance(self, total: Numeric) -> Numeric:
        """Return V, whatever the total."""
        return self.size + 0 * total

    def fewest(self, least_total: float, most_total: float) -> tuple[float, float]:
        """A quadratic LLR needs no allowance for counts that run out."""
        return PLENTY, PLENTY


@dataclass(frozen=True)
class Baseline(Model):
    """The Bernoulli model, adjusted for what a logistic regression explains."""

    probability: Floats  # of each row's subjects

    title = "Bernoulli model with baseline probabilities"
    likelihood_type = BaselineLikelihood
    effect = "odds_ratio"
    of_subjects = fixed_null = True

    @classmethod
    def read(cls, region: Region, null: str | None, rescale: bool) -> Self:
        """Check the subjects and their probabilities."""
        (observed, size), column = read_subjects(region, null), region.columns["baseline"]
        column.reject(
            (column.values <= 0) | (column.values >= 1),
            "is not strictly between 0 and 1",
            "Give probabilities, such as the fitted values of a logistic regression.",
        )
        return cls._fitted(observed, size, region.cell, region.values("baseline"))

    @classmethod
    def _fitted(cls, observed: Floats, size: Floats, cell: Ints, p: Floats) -> Self:
        """Fit the model's intercept: shift every logit by the one constant that makes Σ p = T."""
        from scipy.optimize import brentq
        from scipy.special import expit, logit

        if total := observed.sum():  # a power study has no cases yet, and takes the baseline as true
            logits = logit(p)
            p = expit(
                logits + brentq(lambda shift: size @ expit(logits + shift) - total, -800, 800, xtol=1e-14)
            )
        return cls(Counts(observed, size * p, size), cell, "bernoulli", p)

    def without(self, cells: Ints) -> Self | None:
        """Fit the intercept anew."""
        rest = super().without(cells)
        return rest and self._fitted(rest.counts.observed, rest.counts.size, self.cell, self.probability)

    def sizes(self) -> tuple[Floats, Floats]:
        """A map with T cases shares out T - Σ p by the variances: E = Σ p(Z) + (T - Σ p) V(Z) / V."""
        size, p = self.counts.size, self.probability
        mean, variance = self.by_cell(size * p), self.by_cell(size * p * (1 - p))
        return variance, mean - variance * (mean.sum() / variance.sum())

    def replicates(self, total: int | None = None) -> Null:
        """Make each subject a case with its own probability, so the total varies."""
        return nulls.from_baseline(self.counts.size, self.probability, self.cell)

    def simulate(self, factor: Floats, n_cases: int | None, rate: float | None) -> Null:
        """The baseline is the background."""
        return with_odds(self.counts.size, self.probability / (1 - self.probability) * factor)
