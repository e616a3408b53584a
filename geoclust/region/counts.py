"""Cases and the people they arose from, checked against the probability model."""

from dataclasses import dataclass

import numpy as np

from .._checks import InputError, warn
from .._types import Floats
from .region import Region

MOST_CASES = 2_000_000_000  # replicates are counted in 32 bits


@dataclass(frozen=True)
class Counts:
    """Observed and expected cases in each of the region's rows."""

    observed: Floats
    expected: Floats  # adds up to the total of cases
    size: Floats  # what max_population caps: people, subjects, or the expected count as given
    baseline: Floats | None = None  # each subject's probability of being a case
    given_scale: float = 1.0  # turns `expected` into what the user asked to have reported

    @property
    def total(self) -> float:
        """The number of cases."""
        return float(self.observed.sum())


def poisson_counts(region: Region, rescale: bool) -> Counts:
    """Check counts from a population, or against expected counts."""
    argument = _poisson_argument(region)
    observed, size = _observed(region), _size(region, argument)
    factor = observed.sum() / size.sum()
    if argument == "expected" and rescale and abs(factor - 1) > 0.01:
        warn(
            f"The expected counts add up to {size.sum():,.6g} and the cases to {observed.sum():,.6g}, so the "
            f"expected counts were multiplied by {factor:.4g}. Pass rescale=False to report them as given."
        )
    as_given = argument == "expected" and not rescale
    return Counts(observed, size * factor, size, given_scale=1 / factor if as_given else 1.0)


def bernoulli_counts(region: Region) -> Counts:
    """Check cases among subjects: one subject a row, unless a population is given."""
    (size, baseline), columns = _subjects(region), region.columns
    observed = np.round(_observed(region))
    columns["cases"].reject(
        np.round(columns["cases"].values)
        > (np.round(columns["population"].values) if "population" in columns else 1),
        "has more cases than subjects",
        "population= must count all subjects, cases and controls; without it each row is one subject.",
    )
    if observed.sum() == size.sum():
        raise InputError(
            "Every subject is a case. Add the controls: as rows with 0 cases, or to population=."
        )
    if baseline is None:
        return Counts(observed, size * (observed.sum() / size.sum()), size)

    mean, variance = size * baseline, size * baseline * (1 - baseline)
    surplus = observed.sum() - mean.sum()
    if abs(surplus) > 4 * np.sqrt(variance.sum()):
        warn(
            f"The baseline probabilities predict {mean.sum():,.1f} cases, but there are "
            f"{observed.sum():,.0f}. The p-values assume that the baseline fits: use the fitted values of a "
            "logistic regression with an intercept."
        )
    return Counts(observed, mean + surplus * variance / variance.sum(), size, baseline)


def counts_to_simulate(region: Region, bernoulli: bool) -> Counts:
    """Check the people of a map that has no cases yet."""
    size, baseline = _subjects(region) if bernoulli else (_size(region, _poisson_argument(region)), None)
    return Counts(0 * size, 0 * size, size, baseline)


def _poisson_argument(region: Region) -> str:
    if "baseline" in region.columns:
        raise InputError('baseline gives the probability that a subject is a case: pass model="bernoulli".')
    if ("population" in region.columns) == ("expected" in region.columns):
        raise InputError(
            "The Poisson model takes exactly one of population= and expected=. "
            'For cases and controls, one subject a row, pass model="bernoulli".'
        )
    return "population" if "population" in region.columns else "expected"


def _subjects(region: Region) -> tuple[Floats, Floats | None]:
    """Return each row's subjects, and their baseline probability if there is one."""
    columns = region.columns
    if "expected" in columns:
        raise InputError(
            "The Bernoulli model takes no expected counts. Give each subject's probability as baseline=, "
            'or pass model="poisson".'
        )
    for column in (columns[name] for name in ("cases", "population") if name in columns):
        column.reject(
            np.abs(column.values - np.round(column.values)) > 1e-9,
            "is not a whole number",
            'The Bernoulli model counts subjects. For fractional counts, pass model="poisson".',
        )
    size = np.round(_size(region, "population")) if "population" in columns else np.ones(len(region.rows))
    if "baseline" not in columns:
        return size, None
    columns["baseline"].reject(
        (columns["baseline"].values <= 0) | (columns["baseline"].values >= 1),
        "is not strictly between 0 and 1",
        "Give probabilities, such as the fitted values of a logistic regression.",
    )
    return size, region.values("baseline")


def _observed(region: Region) -> Floats:
    observed, name = region.values("cases"), region.columns["cases"].name
    if round(observed.sum()) == 0:
        raise InputError(
            f"{name} has no cases: it adds up to {observed.sum():g}. Give counts of cases, not rates."
        )
    if observed.sum() > MOST_CASES:
        raise InputError(
            f"{name} adds up to {observed.sum():.3g}, and the limit is {MOST_CASES:,}. Check that it counts "
            "cases."
        )
    return observed


def _size(region: Region, argument: str) -> Floats:
    column = region.columns[argument]
    if "cases" in region.columns:
        column.reject(
            (column.values == 0) & (region.columns["cases"].values > 0),
            "is zero where there are cases,",
            f"Correct {argument}, or merge these rows with their neighbours.",
        )
    size = region.values(argument)
    if np.count_nonzero(region.total(size)) < 2:
        raise InputError(f"{column.name} is above zero in only one cell. A comparison needs two or more.")
    return size
