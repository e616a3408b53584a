"""The user's own zones. Each is a chain with one window, at its end."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _text
from .._types import Floats, Ints
from .blocks import BLOCK_SIZE, Block, WindowSet
from .family import Family


@dataclass(frozen=True)
class ZoneFamily(Family):
    """The limits on size do not apply."""

    zones: list[Ints]  # the distinct cells of each
    names: list[Any]
    weights: Floats

    noun = "zone"

    def build(self, workers: int) -> WindowSet:
        """Return the windows, with their weights."""
        lengths, blocks = np.array([len(zone) for zone in self.zones]), []
        classes = (np.log(lengths) / np.log(1.25)).astype(int)
        for value in np.unique(classes):
            alike = np.flatnonzero(classes == value)
            for numbers in np.array_split(alike, min(len(alike), 1 + lengths[alike].sum() // BLOCK_SIZE)):
                order = np.empty((len(numbers), lengths[numbers].max()), np.uint32)
                centres = np.array([self._middle(self.zones[number]) for number in numbers])
                for row, number, centre in zip(order, numbers, centres, strict=True):
                    row[:] = centre
                    row[: lengths[number]] = self.zones[number]
                ends = np.arange(1, order.shape[1] + 1) == lengths[numbers, None]
                blocks.append(Block(centres, numbers, order, lengths[numbers], ends))
        windows = WindowSet(blocks, self.region.n_cells)
        windows.weigh_evenly(self.weights, workers)
        return windows

    def radii(self, block: Block, rows: Ints, columns: Ints) -> Floats:
        """Return NaN: a zone has no radius."""
        return np.full(len(rows), np.nan)

    def describe(self, block: Block, row: int, radius: float) -> dict[str, Any]:
        """Return the zone's key, or its position in the list."""
        return {"zone": self.names[block.groups[row]]}

    def in_words(self, n_windows: int, whole: str) -> str:
        """Say how many zones there are."""
        return f"{_text.count(n_windows, 'zone')}, as given."

    def _middle(self, cells: Ints) -> int:
        points = self.region.points[cells]
        squares = ((points - points.mean(axis=0)) ** 2).sum(axis=1)
        return int(cells[np.argmax(squares <= squares.min() + 1e-6 * squares.max())])
