"""The user's own zones. Each is a chain with one window, at its end."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from .. import _text
from .._checks import InputError, warn
from .._messages import arg
from .._types import Floats, Ints
from ..region.places import rows_named
from ..region.region import Region
from .blocks import BLOCK_SIZE, Block, WindowSet
from .family import Family


@dataclass(frozen=True)
class ZoneFamily(Family):
    """The limits on size do not apply."""

    zones: list[Ints]  # the distinct cells of each
    keys: list[Hashable]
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
                centres = np.array([self.region.middle(self.zones[number]) for number in numbers])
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

    def all_radii(self, block: Block) -> Floats:
        """Refuse a cap on the radius."""
        raise InputError(f"Zones have no radius. Leave out {arg('select_max_radius', python='max_radius')}.")

    def any_fits(self) -> bool:
        """A zone always does."""
        return True

    def describe(self, block: Block, row: int, radius: float) -> dict[str, object]:
        """Return the zone's key, or its position in the list."""
        return {"zone": self.keys[block.groups[row]]}

    def in_words(self, n_windows: int, whole: str) -> str:
        """Say how many zones there are."""
        return f"{_text.count(n_windows, 'zone')}, as given."


def zone_cells(
    region: Region, zones: Mapping[Hashable, list[Hashable]], weights: Floats
) -> tuple[list[Ints], list[Hashable], Floats]:
    """Return the cells, the name and the weight of each zone that has any rows left."""
    members = [rows_named(region, labels, f"Zone {name!r}") for name, labels in zones.items()]
    cells = {name: np.unique(region.cell[rows[rows >= 0]]) for name, rows in zip(zones, members, strict=True)}
    empty = [name for name, zone in cells.items() if not len(zone)]
    if len(empty) == len(zones):
        raise InputError("Every row of every zone was left out for missing values. Fill them in.")
    if empty:
        warn(f"Left out, as all their rows have missing values: the zones {empty[:5]}.")
    kept = {name: zone for name, zone in cells.items() if len(zone)}
    return list(kept.values()), list(kept), weights[[name in kept for name in zones]]
