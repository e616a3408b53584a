"""What a map shows, whatever draws it: shapes, their classes, and outlines."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyproj

from .._types import Bools, Geometries, Ints
from ..region.space import Space
from .classes import Classes
from .looks import Look


@dataclass(frozen=True)
class Outlines:
    """Clusters or circles to draw over the shapes, the most important first. They may overlap."""

    meaning: str = ""  # for the legend, such as "cluster with p ≤ 0.05"
    shapes: Geometries = field(default_factory=lambda: np.empty(0, object))
    looks: Sequence[Look] = ()
    numbers: Sequence[str] = ()  # none for outlines that are not numbered
    captions: Sequence[str] = ()  # a few words on each numbered one

    @property
    def kinds(self) -> list[Look]:
        """The distinct looks."""
        return list(dict.fromkeys(self.looks))


@dataclass(frozen=True)
class Panel:
    """One value for each shape, and what lies on top."""

    column: str
    values: pd.Series
    codes: Ints  # the classes; -1 for no data
    outlines: Outlines = field(default_factory=Outlines)
    hatched: Bools | None = None  # the shapes of which `Theme.hatching` is true


@dataclass(frozen=True)
class Theme:
    """Panels of the same shapes, in the same classes."""

    space: Space
    crs: pyproj.CRS | None
    shapes: Geometries
    rows: Ints  # the input's row that each shape stands for
    groups: Ints  # the shape that stands for each row of the input; -1 if that has no geometry
    classes: Classes
    panels: list[Panel]
    of_clusters: bool = False  # whether the classes are the kinds of cluster, and then the rest
    tinted: bool = False  # whether the outlines are filled, as around dots
    hatching: str = ""
    marks: Sequence[tuple[str, Geometries]] = ()  # named places, such as a source
    note: str = ""  # what a reader must know, printed with the map

    @property
    def lacks_data(self) -> bool:
        """Whether any shape has no value."""
        return any((panel.codes < 0).any() for panel in self.panels)

    def outline_entries(self) -> list[tuple[Look | None, str]]:
        """Return the legend's lines for the outlines, unless the classes say it all."""
        meaning = self.panels[0].outlines.meaning
        kinds = list(dict.fromkeys(look for panel in self.panels for look in panel.outlines.looks))
        if self.of_clusters or not meaning:
            return []
        if not kinds:
            return [(None, f"no {meaning}")]
        return [(look, f"{meaning}:\n{look.words}" if look.words else meaning) for look in kinds]
