"""A number for each cell and interval, held in a form whose size does not grow with their product."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from .._types import Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


def tally(rows: Ints, columns: Ints, values: Floats, shape: tuple[int, int]) -> "csr_matrix":
    """Add up values by row and column, in an order that does not depend on theirs."""
    from scipy.sparse import csr_matrix

    order = np.lexsort([values, columns, rows]) if (values % 1).any() else slice(None)
    table = csr_matrix((values[order], (rows[order], columns[order])), shape)
    table.eliminate_zeros()
    return table


@dataclass(frozen=True)
class Grid:
    """The matrix product of `places` and `times`: a sum of terms, each a map times a course over time."""

    places: "csr_matrix"  # cells x terms
    times: "csr_matrix"  # terms x intervals

    @classmethod
    def of(cls, cell: Ints, interval: Ints, values: Floats, shape: tuple[int, int]) -> Self:
        """Add up single values."""
        from scipy.sparse import identity

        return cls(tally(cell, interval, values, shape), identity(shape[1], format="csr"))

    def by_cell(self) -> Floats:
        """Return each cell's sum over the study."""
        return self.places @ (self.times @ np.ones(self.times.shape[1]))

    def by_interval(self, cells: Ints | None = None) -> Floats:
        """Return each interval's sum over some cells, or all."""
        places = self.places if cells is None else self.places[np.sort(cells)]
        return self.times.T @ (places.T @ np.ones(places.shape[0]))

    def latest(self, depth: int) -> Floats:
        """Return cells x `depth` values, from the last interval backwards."""
        return (self.places @ self.times[:, -depth:]).toarray()[:, ::-1].copy()

    def scale_cells(self, factors: Floats) -> Self:
        """Multiply each cell by its factor."""
        return replace(self, places=self.places.multiply(factors[:, None]).tocsr())

    def scale_intervals(self, factors: Floats) -> Self:
        """Multiply each interval by its factor."""
        return replace(self, times=self.times.multiply(factors[None, :]).tocsr())


def ratio(above: Floats | Ints, below: Floats | Ints) -> Floats:
    """Divide, with 0 where there is nothing to scale."""
    return above / np.where(below > 0, below, np.inf)
