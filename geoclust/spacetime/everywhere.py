"""The one window of a purely temporal scan."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._types import Floats, Ints
from ..region.region import Region
from ..windows.blocks import Block, WindowSet
from ..windows.family import Family


@dataclass(frozen=True)
class Everywhere(Family):
    """The whole map, added up into a single cell."""

    noun = "window"

    @classmethod
    def of(cls, region: Region, sizes: Floats) -> Self:
        """No limit on size applies."""
        return cls(region, sizes, math.inf, 1.0, "uniform")

    def build(self, workers: int) -> WindowSet:
        """Return the window."""
        first = np.zeros(1, np.intp)
        block = Block(first, first, np.zeros((1, 1), np.uint32), first + 1, np.ones((1, 1), bool))
        windows = WindowSet([block], 1)
        windows.weigh_evenly(np.ones(1), workers)
        return windows

    def radii(self, block: Block, rows: Ints, columns: Ints) -> Floats:
        """Return NaN: it has no radius."""
        return np.full(len(rows), np.nan)

    def all_radii(self, block: Block) -> Floats:
        """Return NaN."""
        return np.full(block.order.shape, np.nan)

    def in_words(self, n_windows: int, whole: str) -> str:
        """Say that there is nothing to choose."""
        return "The whole map is the only window."
