"""Cases and the people they arose from."""

from dataclasses import dataclass

import numpy as np

from .._checks import InputError
from .._messages import arg
from .._types import Floats
from .region import Region

MOST_CASES = 2_000_000_000  # replicates are counted in 32 bits


@dataclass(frozen=True)
class Counts:
    """Observed and expected cases in each of the region's rows."""

    observed: Floats
    expected: Floats  # adds up to the total of cases
    size: Floats  # what max_population caps: people, subjects, or the expected count as given
    as_given: bool = False  # whether to report `size` as the expected count

    @property
    def given_scale(self) -> float:
        """The factor that turns `expected` into what is reported."""
        return float(self.size.sum()) / self.total if self.as_given else 1.0

    @property
    def total(self) -> float:
        """The number of cases."""
        return float(self.observed.sum())


def observed_cases(region: Region) -> Floats:
    """Return each row's cases: none, on a map whose cases are still to be simulated."""
    if "cases" not in region.columns:
        return np.zeros(len(region.rows))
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


def at_risk(region: Region, argument: str) -> Floats:
    """Return each row's population, or its expected cases."""
    column = region.columns[argument]
    if "cases" in region.columns:
        column.reject(
            (column.values == 0) & (region.columns["cases"].values > 0),
            "is zero where there are cases,",
            f"Check that {arg('cases')} and {arg(argument)} are not swapped. Otherwise correct it, or merge "
            "these rows with their neighbours.",
        )
    size = region.values(argument)
    if np.count_nonzero(region.total(size)) < 2:
        raise InputError(f"{column.name} is above zero in only one cell. A comparison needs two or more.")
    return size
