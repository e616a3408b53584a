"""What the models of individuals share: a row is one person, and a replicate shuffles the rows' data."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import geopandas as gpd
import numpy as np

from .._messages import arg
from .._types import Column, Floats, Ints, Numeric
from ..kernels.layout import LANES, Likelihood
from ..region.codes import warn_of_codes
from ..region.columns import Numbers, read_numbers
from ..region.region import Region
from .sums import Columns, SumModel, Sums


@dataclass(frozen=True)
class Individuals(SumModel):
    """The first sum counts the individuals. The others add up what each one `carries`."""

    cell: Ints  # each row's cell, sorted
    n_cells: int
    data: Mapping[str, Floats]  # each row's, by argument

    takes: ClassVar[tuple[str, ...]]  # the arguments that not every model has
    gumbel_fits: ClassVar[bool] = False

    @classmethod
    def read_value(cls, gdf: gpd.GeoDataFrame, value: Column) -> Numbers:
        """Read the main column as numbers."""
        column = read_numbers(gdf, value, "value", signed=True)
        known = column.values[~np.isnan(column.values)]
        column.reject(
            column.is_mark & (len(known) == 0),
            "holds words",
            f"For categories, pass {arg('model', 'multinomial')}; or {arg('model', 'ordinal')}, if they have "
            "an order.",
        )
        if len(known):
            warn_of_codes(known, column.name, "can make a false cluster")
        return column

    @classmethod
    def read(cls, region: Region, sought: Likelihood) -> Self:
        """Take the region's columns."""
        data = {name: region.values(name) for name in ("value", *cls.takes) if name in region.columns}
        model = cls(sought, region.cell, region.n_cells, data)
        model._check(region.columns)
        return model

    @abstractmethod
    def _check(self, columns: Mapping[str, Numbers]) -> None:
        """Refuse data that the model cannot take."""

    @abstractmethod
    def _can_differ(self) -> bool:
        """Tell whether any window could differ from the rest."""

    @property
    @abstractmethod
    def carries(self) -> Sums:
        """What each individual adds to the further sums. It stays together in a shuffle."""

    @cached_property
    def sums(self) -> Sums:
        """Each cell's individuals, and their sums."""
        return [self.sizes, *(self.by_cell(values) for values in self.carries)]

    @cached_property
    def sizes(self) -> Floats:
        """Each cell's individuals."""
        return self.by_cell(np.ones(len(self.cell)))

    def by_cell(self, row_values: Numeric) -> Floats:
        """Add up the rows of each cell."""
        return np.bincount(self.cell, row_values, self.n_cells).astype(float, copy=False)

    def draw(self, rng: np.random.Generator) -> Sums:
        """Shuffle the individuals among the rows."""
        shuffled = np.tile(np.arange(len(self.cell)), (LANES, 1))
        rng.permuted(shuffled, axis=1, out=shuffled)
        firsts, sums = np.flatnonzero(np.diff(self.cell, prepend=-1)), [self.sizes[None]]
        for values in self.carries:
            drawn = values[shuffled]
            if not len(firsts) == len(self.cell) == self.n_cells:
                # Counts stay narrow, as there may be many categories.
                kind = np.result_type(values.dtype, np.min_scalar_type(int(self.sizes.max())))
                rows, drawn = drawn, np.zeros((LANES, self.n_cells), kind)
                drawn[:, self.cell[firsts]] = np.add.reduceat(rows, firsts, axis=1, dtype=kind)
            sums.append(drawn)
        return sums

    def without(self, cells: Ints) -> Self | None:
        """Return the model of the other cells' individuals; None if they cannot be scanned."""
        kept = ~np.isin(self.cell, cells)
        rest = replace(self, cell=self.cell[kept], data={name: v[kept] for name, v in self.data.items()})
        return rest if kept.any() and rest._can_differ() else None

    def figures(self, windows: Sequence[Ints]) -> Columns:
        """Return the number of individuals in some windows, and the model's own figures."""
        inside = self.inside(windows)
        return {"n": inside[0].astype(np.int64), **self._figures(windows, inside)}

    @abstractmethod
    def _figures(self, windows: Sequence[Ints], inside: Sums) -> Columns:
        """Return the label of some windows, and what else describes them."""

    def head_counts(self) -> Columns:
        """Count each row once."""
        return {"individuals": np.ones(len(self.cell))}
