"""A map's windows with their scores, under any model, and sums over windows."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple, Protocol, Self, TypeVar

import numpy as np

from .._threads import checkpoint, in_threads
from .._types import Floats, Ints
from ..kernels import backend
from ..region.region import Region
from ..windows.blocks import WindowSet
from ..windows.family import Family

Result = TypeVar("Result")


class Reporting(Protocol):
    """What a result's tables need of a model."""

    def figures(self, windows: Sequence[Ints]) -> dict[str, np.ndarray]:
        """Return the columns that describe some windows, each given by its cells."""

    def row_columns(self) -> dict[str, np.ndarray]:
        """Return the model's own columns of `cells`, for the region's rows."""


class AnyStudy(Protocol):
    """A `Study`, or a `SumStudy`."""

    @property
    def region(self) -> Region:
        """The checked map."""

    @property
    def model(self) -> Reporting:
        """Its model."""

    @property
    def family(self) -> Family:
        """Its windows."""

    def without(self, cells: Ints) -> Self | None:
        """Return the study of what is left without these cells' data; None if that cannot be scanned."""


class Found(NamedTuple):
    """A window, with the value that is compared with the null distribution."""

    block: int
    row: int
    column: int
    value: float


class Scored:
    """A study's windows and their LLRs. Each sequence has one entry for each block of windows."""

    llr: Sequence[Floats]

    def __init__(self, study: AnyStudy, windows: WindowSet, workers: int) -> None:
        """Take the windows. A subclass scores them."""
        self.study, self.workers, self.n_cells = study, workers, study.region.n_cells
        self.windows, self.blocks, self.weights = windows, windows.blocks, windows.weights

    def cells(self, window: Found) -> Ints:
        """Return a window's cells."""
        return self.windows.cells(window.block, window.row, window.column)

    def each_block(self, function: Callable[[int], Result]) -> list[Result]:
        """Return `function` of each block's number."""
        return in_threads(function, range(len(self.blocks)), self.workers)

    def fold(self, update: Callable[[int, Floats], None], start: Floats, combine: np.ufunc) -> Floats:
        """Let each block `update` a copy of `start`, and `combine` the copies.

        The blocks are shared among the copies in a fixed way, so the threads do not even change rounding.
        """
        n_copies = min(8, len(self.blocks))

        def run(number: int) -> Floats:
            values = start.copy()
            for b in range(number, len(self.blocks), n_copies):
                checkpoint()
                update(b, values)
            return values

        return reduce(combine, in_threads(run, range(n_copies), self.workers))

    def sum_by_cell(self, values: Callable[[int], Floats]) -> Floats:
        """Return each cell's sum of `values` over the windows that hold it."""
        add = backend().add_by_cell
        return self.fold(
            lambda b, sums: add(self.blocks[b].order, values(b), sums), np.zeros(self.n_cells), np.add
        )

    def max_by_cell(self, values: Sequence[Floats]) -> Floats:
        """Return each cell's largest value over the windows that hold it; NaN if there are none."""

        def update(b: int, maxima: Floats) -> None:
            block = self.blocks[b]
            backend().max_by_cell(block.order, np.where(block.ends, values[b], -np.inf), maxima)

        maxima = self.fold(update, np.full(self.n_cells, -np.inf), np.maximum)
        return np.where(maxima > -np.inf, maxima, np.nan)
