"""The study region: a map's usable rows, grouped into cells."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyproj
import shapely

from .. import _text
from .._types import Bools, Floats, Geometries, Ints
from .columns import Numbers
from .shapes import measure
from .space import Space
from .ties import Ties
from .tiles import Tiling


@dataclass(frozen=True)
class Region:
    """The rows that enter an analysis, sorted by cell and then by their values.

    Nothing computed from these arrays can depend on the order of the user's rows, not even by rounding.
    """

    space: Space
    crs: pyproj.CRS | None  # as given; the space has only its horizontal part
    index: pd.Index  # of the whole input
    n_columns: int  # of the input
    columns: Mapping[str, Numbers]  # of the whole input, by argument
    rows: Ints  # each row's position in the input
    cell: Ints  # each row's cell
    shapes: Geometries  # each row's repaired geometry
    row_areas: Floats
    tiling: Tiling

    @property
    def n_cells(self) -> int:
        """The number of distinct centres."""
        return len(self.tiling.positions)

    @cached_property
    def points(self) -> Floats:
        """The cells' centres, embedded for finding neighbours: see `Space.embed`."""
        return self.space.embed(self.tiling.positions)

    @cached_property
    def ties(self) -> Ties:
        """Which distances count as equal here."""
        return Ties(1e-14 * float(np.abs(self.points).max()))

    @cached_property
    def is_polygon(self) -> Bools:
        """Which cells have an area of their own. The others are represented by their Voronoi tiles."""
        return self.total(self.row_areas) > 0

    @cached_property
    def positions_by_label(self) -> dict[Hashable, int]:
        """Each index label's row in the region, or -1 if it was dropped."""
        rows = np.full(len(self.index), -1)
        rows[self.rows] = np.arange(len(self.rows))
        return dict(zip(self.index, rows.tolist(), strict=True))

    def scope(self, total: float) -> str:
        """Say what was analysed, and what was merged or left out."""
        text = f"{_text.count(total, 'case')} in {_text.count(self.n_cells, 'cell')}"
        if len(self.rows) > self.n_cells:
            text += f" ({len(self.rows):,} rows, some with the same centre)"
        if dropped := len(self.index) - len(self.rows):
            text += f". Left out for missing values: {_text.count(dropped, 'row')}"
        return f"{text}."

    def values(self, argument: str) -> Floats:
        """Return a column's values for the region's rows."""
        return self.columns[argument].values[self.rows]

    def total(self, row_values: Floats) -> Floats:
        """Add up the rows of each cell."""
        return np.bincount(self.cell, row_values, self.n_cells).astype(float, copy=False)

    def distances(self, cells: Ints, others: Ints) -> Floats:
        """Return the lengths between pairs of cells."""
        return self.space.along_surface(np.linalg.norm(self.points[cells] - self.points[others], axis=-1))

    def middle(self, cells: Ints) -> int:
        """Return the one of these cells that is nearest to their mean position."""
        points = self.points[cells]
        squares = ((points - points.mean(axis=0)) ** 2).sum(axis=1)
        return int(cells[np.argmax(squares <= squares.min() + 1e-6 * squares.max())])

    def areas(self) -> Floats:
        """Return the area of each cell's polygon, or of its tile."""
        areas = self.total(self.row_areas)
        for cell in np.flatnonzero(self.is_polygon & (np.diff(self._starts) > 1)):
            rows = slice(*self._starts[cell : cell + 2])
            shapes = self.shapes[rows]
            # One polygon repeated, as for strata or years, covers its area once.
            if shapely.equals_exact(shapes, shapes[0]).all():
                areas[cell] = self.row_areas[rows][0]
            else:
                areas[cell] = measure(np.array([shapely.union_all(shapes)]), self.space)[1][0]
        return areas if self.is_polygon.all() else np.where(self.is_polygon, areas, self.tiling.areas())

    def footprints(self, rows: Ints) -> Geometries:
        """Return the polygon that stands for each of `rows`: its own, or its cell's tile."""
        shapes = self.shapes[rows]
        tiled = ~self.is_polygon[self.cell[rows]]
        if tiled.any():
            shapes[tiled] = self.tiling.shapes(self.cell[rows[tiled]])
        return shapes

    def rows_of(self, cells: Ints) -> Ints:
        """Return the region's rows that lie in `cells`."""
        cells = np.sort(cells)
        first, sizes = self._starts[cells], self._starts[cells + 1] - self._starts[cells]
        return np.repeat(first - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())

    def dissolve(self, cells: Ints) -> shapely.Geometry:
        """Return the outline of a set of cells."""
        rows = self.rows_of(cells)
        # The rows of a cell of points share one tile, and a point inside a cell of polygons adds nothing.
        first = np.diff(self.cell[rows], prepend=-1) > 0
        needed = np.where(self.is_polygon[self.cell[rows]], self.row_areas[rows] > 0, first)
        return shapely.union_all(self.footprints(rows[needed]))

    def labels(self, cells: Ints) -> pd.Index:
        """Return the index labels of all rows in `cells`, in the input's order."""
        return self.index[np.sort(self.rows[self.rows_of(cells)])]

    def names(self, cells: Ints) -> pd.Index:
        """Return one index label for each cell: where it has several, the first in alphabetical order."""
        rows = self.rows[self._starts[cells]]
        for i in np.flatnonzero(self._starts[cells + 1] - self._starts[cells] > 1):
            shared = self.rows[self.rows_of(cells[i : i + 1])]
            rows[i] = shared[np.argmin([str(label) for label in self.index[shared]])]
        return self.index[rows].to_flat_index()

    @cached_property
    def _starts(self) -> Ints:
        return np.searchsorted(self.cell, np.arange(self.n_cells + 1))
