"""The units of the model, and their covariates.

A unit is a cell or, where a cell's rows differ in their covariates, each such group of rows.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._checks import InputError
from .._types import Floats, Ints
from ..kernels.sampler import COEFFICIENT_VARIANCE
from ..region.columns import select
from ..study.study import Study


def read_covariates(gdf: pd.DataFrame, covariates: Any) -> dict[str, Any]:
    """Return each covariate under its name. A categorical one gives a column for each level but the first."""
    if covariates is None or not isinstance(gdf, pd.DataFrame):
        return {}
    if isinstance(covariates, np.ndarray) and covariates.dtype.kind in "biuf":
        covariates = {f"x{j + 1}": column for j, column in enumerate(np.atleast_2d(covariates.T))}
    if isinstance(covariates, pd.DataFrame | Mapping):
        pairs = list(covariates.items())
    else:
        several = pd.api.types.is_list_like(covariates) and not isinstance(covariates, pd.Series)
        items = covariates if several else [covariates]
        pairs = [(_name(item, j), item) for j, item in enumerate(items)]
    columns: list[tuple[str, Any]] = []
    for name, value in pairs:
        series = select(gdf, value, "covariates")[1]
        if isinstance(series.dtype, pd.CategoricalDtype):
            levels = series.cat.remove_unused_categories().cat.categories
            for level in levels[1:] if len(levels) > 1 else levels:
                columns.append((f"{name}={level}", (series == level).astype(float).where(series.notna())))
        elif pd.to_numeric(series, errors="coerce").isna().all():
            raise InputError(f'The covariate {name!r} holds no numbers. For groups, use .astype("category").')
        else:
            columns.append((str(name), value))
    if len(dict(columns)) < len(columns):
        raise InputError("covariates has the same name twice. Leave one out, or rename it.")
    return dict(columns)


def _name(item: Any, position: int) -> Any:
    name = getattr(item, "name", None) if pd.api.types.is_list_like(item) else item
    return f"x{position + 1}" if name is None else name


@dataclass(frozen=True)
class Units:
    """Counts and covariates, sorted by cell."""

    of_row: Ints
    cell: Ints
    observed: Floats
    expected: Floats
    design: Floats  # ones, then covariates made uncorrelated with variance 1, each a row
    to_effects: Floats  # turns the coefficients of `design` into those of the user's covariates

    @classmethod
    def of(cls, study: Study, names: list[str]) -> "Units":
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

        weighted = given * np.sqrt(expected / expected.sum())[:, None]
        triangle: Any = np.linalg.qr(np.vstack([weighted, np.zeros((len(names), len(names) + 1))]), mode="r")
        triangle *= np.where(np.diag(triangle) < 0, -1, 1)[:, None]
        for j, name in enumerate(names, start=1):
            if triangle[j, j] <= max(1e-5 * np.linalg.norm(triangle[1:, j]), 1e-12 * abs(triangle[0, j])):
                constant = np.ptp(given[expected > 0, j]) == 0 or j == 1
                cause = "is the same everywhere" if constant else f"is collinear with {names[: j - 1]}"
                raise InputError(
                    f"The covariate {name!r} {cause}, so it has no effect of its own. Leave it out."
                )
        to_effects = np.linalg.inv(triangle)
        design = np.ascontiguousarray((given @ to_effects).T)
        return cls(of_row, table[:, 0].astype(np.intp), observed, expected, design, to_effects)

    def fit(self) -> Floats:
        """Return the most probable coefficients without clusters or heterogeneity, by Newton's method."""
        coefficients = np.zeros(len(self.design))
        for _ in range(200):
            mean = self.expected * np.exp(coefficients @ self.design)
            slope = self.design @ (self.observed - mean) - coefficients / COEFFICIENT_VARIANCE
            curvature = (self.design * mean) @ self.design.T + np.eye(len(slope)) / COEFFICIENT_VARIANCE
            step = np.linalg.solve(curvature, slope)
            coefficients += step / max(1, np.abs(step @ self.design).max())
            if np.abs(step).max() < 1e-10:
                break
        return coefficients
