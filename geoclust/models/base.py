"""What an analysis needs of a probability model for counts."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from .._types import Floats, Ints
from ..kernels.layout import Likelihood
from ..region.counts import Counts
from ..region.output import count_columns
from ..region.region import Region
from ..simulation.engine import Null


@dataclass(frozen=True)
class Model(ABC):
    """A model, with one map's counts. It travels to workers, so it keeps no geometry."""

    counts: Counts  # for each row
    cell: Ints  # each row's cell, sorted
    null: str  # how replicates are drawn, by its name in the settings

    title: ClassVar[str]
    likelihood_type: ClassVar[type[Likelihood]]
    effect: ClassVar[str]  # the argument that gives a planted cluster's strength
    of_subjects: ClassVar[bool] = False  # whether the cases are some of the people counted, one each
    fixed_null: ClassVar[bool] = False  # whether simulated data sets of any total share one null

    @classmethod
    @abstractmethod
    def read(cls, region: Region, null: str | None, rescale: bool) -> Self:
        """Check the region's columns. In a power study it has none for cases."""

    @abstractmethod
    def replicates(self, total: int | None = None) -> Null:
        """Return the function that draws maps without a cluster: like the data, or like any of `total`."""

    @abstractmethod
    def simulate(self, factor: Floats, n_cases: int | None, rate: float | None) -> Null:
        """Return the function that draws each row's cases, with its risk or odds multiplied by `factor`."""

    @cached_property
    def observed(self) -> Floats:
        """Each cell's cases."""
        return self.by_cell(self.counts.observed)

    def sizes(self) -> tuple[Floats, Floats | None]:
        """Return each cell's size and offset. With T cases on the map it expects offset + T size / Σ size."""
        return self.by_cell(self.counts.size), None

    def without(self, cells: Ints) -> Self | None:
        """Return the model of what is left without these cells' data; None if that cannot be scanned."""
        kept, counts = ~np.isin(self.cell, cells), self.counts
        observed, size = counts.observed * kept, counts.size * kept
        if round(observed.sum()) == 0 or (self.of_subjects and observed.sum() == size.sum()):
            return None
        factor = observed.sum() / size.sum()
        return replace(self, counts=Counts(observed, size * factor, size, counts.as_given))

    def figures(self, windows: Sequence[Ints]) -> dict[str, np.ndarray]:
        """Return the columns that describe some windows, each given by its cells."""
        total, by_cell = self.counts.total, self.by_cell(self.counts.expected)
        observed = np.array([self.observed[cells].sum() for cells in windows])
        expected = np.array([by_cell[cells].sum() for cells in windows])
        outside = np.where(total - observed > 1e-12 * total, total - observed, 0)
        with np.errstate(divide="ignore", invalid="ignore"):  # infinite for a window with every case
            ratio = (observed / expected) / (outside / (total - expected))
        return {
            "label": np.where(observed > expected, "high", "low").astype(object),
            "observed": observed,
            "expected": expected * self.counts.given_scale,
            "rel_risk": np.where((expected > 0) & (expected < total), ratio, np.nan),
        }

    def row_columns(self) -> dict[str, np.ndarray]:
        """Return the model's own columns of `cells`, for the region's rows."""
        return count_columns(self.counts)

    def by_cell(self, row_values: Floats) -> Floats:
        """Add up the rows of each cell."""
        return np.bincount(self.cell, row_values).astype(float, copy=False)
