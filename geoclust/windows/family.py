"""The one interface through which the statistics see every family of windows."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from .. import _text
from .._checks import InputError
from .._messages import arg
from .._types import Bools, Floats, Ints
from ..kernels.plain import first_column
from ..region.region import Region
from ..region.ties import TIE
from .blocks import Block, WindowSet


@dataclass(frozen=True)
class Family(ABC):
    """A kind of window, on one map."""

    region: Region
    sizes: Floats  # what max_population caps
    max_radius: float  # a length; infinite if there is no limit
    max_population: float
    prior: str  # "area", "uniform", or "column" for the region's own

    noun: ClassVar[str]

    @abstractmethod
    def build(self, workers: int) -> WindowSet:
        """Return the windows, with their weights."""

    @abstractmethod
    def radii(self, block: Block, rows: Ints, columns: Ints) -> Floats:
        """Return the radii of some windows, as lengths."""

    @abstractmethod
    def all_radii(self, block: Block) -> Floats:
        """Return the radius at every row and column of a block."""

    def names(self, centres: Ints) -> pd.Index:
        """Return what the user calls these centres."""
        return self.region.names(centres)

    def covered(self, block: Block, row: int, column: int) -> Bools:
        """Tell which centres lie in a window."""
        return np.bincount(block.order[row, : column + 1], minlength=self.region.n_cells) > 0

    def first_covering(self, block: Block, centre: int) -> Ints:
        """Return the column from which each chain's windows hold a centre."""
        return first_column(block.order == centre)

    def any_fits(self) -> bool:
        """Tell whether any cell with people is small enough for a window."""
        return bool(((self.sizes > 0) & (self.sizes <= self.largest)).any())

    @property
    def largest(self) -> float:
        """The most that a window may hold of `sizes`."""
        return self.max_population * float(self.sizes.sum()) * (1 + TIE)

    def describe(self, block: Block, row: int, radius: float) -> dict[str, object]:
        """Return the family's further columns for a window, given its radius as reported."""
        return {}

    @property
    def restriction(self) -> float | None:
        """The mid-p value below which a cell may enter a window, where windows depend on the data."""
        return None

    def among(self, eligible: Bools) -> list[tuple[Ints, Block]]:
        """Return restricted windows for each row of `eligible` cells, with the row that each chain is for."""
        raise NotImplementedError

    def in_words(self, n_windows: int, whole: str) -> str:
        """Say how many windows there are, and how large they may be."""
        limits, metres = f"{self.max_population * 100:g}% of the {whole}", self.region.space.metres
        if self.max_radius < np.inf:
            limits = (
                f"a radius of {_text.distance(self.max_radius * (metres or 1), metres is not None)} and "
                f"{limits}"
            )
        return f"{_text.count(n_windows, self.noun)}, up to {limits}."

    def _centre_weights(self) -> Floats:
        if self.prior == "uniform":
            return np.ones(self.region.n_cells)
        return self.region.areas() if self.prior == "area" else self.region.total(self.region.values("prior"))

    def _nothing_fits(self) -> InputError:
        return InputError(
            f"No window fits: every cell alone holds more than {arg('max_population', self.max_population)} "
            "of the total. Raise it."
        )
