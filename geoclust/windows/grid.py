"""Circles and ellipses around the user's own points, which hold no data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._checks import InputError
from .._messages import arg
from .._types import Bools, Floats, Ints
from ..kernels.plain import first_column
from .blocks import Block
from .rounded import Circles, EllipseFamily


@dataclass(frozen=True, kw_only=True)
class CirclesOnGrid(Circles):
    """The grid's points are numbered after the cells."""

    positions: Floats
    labels: pd.Index

    @cached_property
    def points(self) -> Floats:
        """The cells' centres, then the grid's points."""
        return np.vstack([self.region.points, self.region.space.embed(self.positions)])

    @property
    def centres(self) -> Ints:
        """The grid's points."""
        return np.arange(self.region.n_cells, len(self.points))

    def names(self, centres: Ints) -> pd.Index:
        """Return the labels of the grid's points."""
        return self.labels[centres - self.region.n_cells]

    def covered(self, block: Block, row: int, column: int) -> Bools:
        """Tell which points lie in a window."""
        lengths = self._lengths(block.shape, block.centres[[row]], np.arange(len(self.points))[None])[0]
        return ~self.region.ties.exceeds(lengths, lengths[block.order[row, column]])

    def first_covering(self, block: Block, centre: int) -> Ints:
        """Return the column from which each chain's windows reach a point."""
        lengths = self._lengths(block.shape, block.centres, np.full((len(block.centres), 1), centre))
        return first_column(~self.region.ties.exceeds(lengths, self.all_radii(block)))

    def _centre_weights(self) -> Floats:
        return np.ones(len(self.points))

    def _nothing_fits(self) -> InputError:
        return InputError(
            f"No window around the {arg('grid')} holds a cell. Check the grid's CRS, or raise "
            f"{arg('max_radius')} or {arg('max_population')}."
        )


@dataclass(frozen=True, kw_only=True)
class EllipsesOnGrid(CirclesOnGrid, EllipseFamily):
    """The same, in every shape."""
