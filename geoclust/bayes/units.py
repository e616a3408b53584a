"""The units of the model, and their covariates.

A unit is a cell or, where a cell's rows differ in their covariates, each such group of rows.
"""

from dataclasses import dataclass

import numpy as np

from .._checks import InputError
from .._messages import arg
from .._types import Floats, Ints
from ..kernels.sampler.state import COEFFICIENT_VARIANCE
from ..study.study import Study


@dataclass(frozen=True)
class Units:
    """Counts and covariates, sorted by cell."""

    of_row: Ints
    cell: Ints
    observed: Floats
    expected: Floats
    design: Floats  # ones, then covariates made uncorrelated with variance 1, each a row
    to_effects: Floats  # turns the coefficients of `design` into those of the user's covariates
    modifiers: Floats  # the covariates whose effects differ inside clusters, each with mean 0 and variance 1
    spreads: Floats  # their standard deviations as given

    @classmethod
    def of(cls, study: Study, names: list[str], interactions: bool) -> "Units":
        """Group the rows of a study, and standardise the covariates."""
        region = study.region
        table = np.column_stack([region.cell, *(region.values(f"covariate {name}") for name in names)])
        table, of_row = np.unique(table, axis=0, return_inverse=True)
        of_row = of_row.ravel()
        observed, expected = (
            np.bincount(of_row, a).astype(float)
            for a in (study.model.counts.observed, study.model.counts.expected)
        )
        given = np.column_stack([np.ones(len(table)), table[:, 1:]])

        # Whitening by a QR decomposition lets the sampler move each coefficient alone, in any unit.
        weighted = given * np.sqrt(expected / expected.sum())[:, None]
        padded = np.vstack([weighted, np.zeros((len(names), len(names) + 1))])  # in case of fewer rows
        triangle = np.asarray(np.linalg.qr(padded, mode="r"))
        triangle *= np.where(np.diag(triangle) < 0, -1, 1)[:, None]
        for j, name in enumerate(names, start=1):
            if triangle[j, j] <= max(1e-5 * np.linalg.norm(triangle[1:, j]), 1e-12 * abs(triangle[0, j])):
                constant = np.ptp(given[expected > 0, j]) == 0 or j == 1
                cause = "is the same everywhere" if constant else f"is collinear with {names[: j - 1]}"
                raise InputError(
                    f"The covariate {name!r} {cause}, so it has no effect of its own. Leave it out of "
                    f"{arg('covariates')}. Of shares that add up to a whole, one must be left out."
                )
        to_effects = np.linalg.inv(triangle)
        design = np.ascontiguousarray((given @ to_effects).T)
        modifying = slice(1, None if interactions else 1)
        spreads = np.linalg.norm(triangle[1:, modifying], axis=0)
        modifiers = np.ascontiguousarray(((given[:, modifying] - triangle[0, modifying]) / spreads).T)
        cell = table[:, 0].astype(np.intp)
        return cls(of_row, cell, observed, expected, design, to_effects, modifiers, spreads)

    def fitted(self, coefficients: Floats) -> Floats:
        """Return the cases that the intercept and the covariates alone would give."""
        return self.expected * np.exp(coefficients @ self.design)

    def fit(self) -> Floats:
        """Return the most probable coefficients without clusters or heterogeneity, by Newton's method."""
        coefficients = np.zeros(len(self.design))
        for _ in range(200):
            mean = self.fitted(coefficients)
            slope = self.design @ (self.observed - mean) - coefficients / COEFFICIENT_VARIANCE
            curvature = (self.design * mean) @ self.design.T + np.eye(len(slope)) / COEFFICIENT_VARIANCE
            step = np.linalg.solve(curvature, slope)
            coefficients += step / max(1, np.abs(step @ self.design).max())
            if np.abs(step).max() < 1e-10:
                break
        return coefficients
