"""The Bernoulli model: each subject is a case or a control."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from .._checks import InputError
from .._messages import arg
from .._types import Floats, Ints, Numeric
from ..kernels.formulas import log_term
from ..kernels.layout import LANES, Growth, Likelihood
from ..region.counts import Counts, at_risk, observed_cases
from ..region.region import Region
from ..simulation import nulls
from ..simulation.engine import Null
from .base import Model


class BernoulliLikelihood(Likelihood):
    """LLR = Σ O ln(O / E) over the cases and the controls, inside and outside."""

    def llr(self, observed: Numeric, expected: Numeric, size: Numeric, total: Numeric) -> Numeric:
        """Add the four terms of the two-by-two table."""
        excess, others = observed - expected, self.size - size - total
        return (
            log_term(observed, expected, excess)
            + log_term(total - observed, total - expected, -excess)
            + log_term(size - observed, size - expected, -excess)
            + log_term(others + observed, others + expected, excess)
        )

    def variance(self, total: Numeric) -> Numeric:
        """Return N p (1 - p), for the share p of cases among all N subjects."""
        return total * (1 - total / self.size)

    def fewest(self, least_total: float, most_total: float) -> tuple[float, float]:
        """The cases can run out, and so can the controls."""
        return least_total, self.size - most_total

    def growth(self, totals: Floats) -> Growth:
        """There are no tables, as H would depend on the window's size."""
        return super().growth(totals)._replace(is_deviance=True)


@dataclass(frozen=True)
class Bernoulli(Model):
    """Cases among subjects: one subject a row, unless a population is given."""

    title = "Bernoulli model"
    likelihood_type = BernoulliLikelihood
    effect = "odds_ratio"
    of_subjects = True

    @classmethod
    def read(cls, region: Region, null: str | None, rescale: bool) -> Self:
        """Check the subjects and their cases."""
        observed, size = read_subjects(region, null)
        return cls(Counts(observed, size * (observed.sum() / size.sum()), size), region.cell, "bernoulli")

    def replicates(self, total: int | None = None) -> Null:
        """Deal the cases among all subjects."""
        total = round(self.counts.total) if total is None else total
        return nulls.among_subjects(self.by_cell(self.counts.size), total)

    def simulate(self, factor: Floats, n_cases: int | None, rate: float | None) -> Null:
        """Draw `n_cases` by their odds, or else make each subject a case at the background `rate`."""
        if n_cases is not None:
            return partial(_with_total, self.counts.size.astype(np.int64), factor, n_cases)
        assert rate is not None  # nosec B101
        return with_odds(self.counts.size, rate / (1 - rate) * factor)


def read_subjects(region: Region, null: str | None) -> tuple[Floats, Floats]:
    """Return each row's cases and subjects."""
    columns = region.columns
    if null not in (None, "bernoulli"):
        raise InputError(
            f"{arg('null', null)} does not apply to the Bernoulli model, which has its own. Leave it out."
        )
    if "expected" in columns:
        raise InputError(
            "The Bernoulli model takes no expected counts. Give each subject's probability as "
            f"{arg('baseline', ...)}, or pass {arg('model', 'poisson')}."
        )
    for column in (columns[name] for name in ("cases", "population") if name in columns):
        column.reject(
            np.abs(column.values - np.round(column.values)) > 1e-9,
            "is not a whole number",
            f"The Bernoulli model counts subjects. For fractional counts, pass {arg('model', 'poisson')}.",
        )
    size = np.round(at_risk(region, "population")) if "population" in columns else np.ones(len(region.rows))
    observed = np.round(observed_cases(region))
    if "cases" in columns:
        columns["cases"].reject(
            np.round(columns["cases"].values)
            > (np.round(columns["population"].values) if "population" in columns else 1),
            "has more cases than subjects",
            f"{arg('population', ...)} must count all subjects, cases and controls; without it each row is "
            "one subject.",
        )
    if observed.sum() == size.sum():
        raise InputError(
            "Every subject is a case. Add the controls: as rows with 0 cases, or to "
            f"{arg('population', ...)}."
        )
    return observed, size


def with_odds(subjects: Floats, odds: Floats) -> Null:
    """Make each subject a case at its row's odds."""
    return nulls.from_baseline(subjects, odds / (1 + odds), np.arange(len(odds)))


def _with_total(subjects: Ints, odds: Floats, total: int, rng: np.random.Generator) -> Ints:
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
