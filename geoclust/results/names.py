"""What the areas are called."""

from collections import Counter
from collections.abc import Hashable

import numpy as np
import pandas as pd

from .. import _text
from .._types import Array, Ints
from ..region.columns import column_named
from .described import Described


def row_names(result: Described, names: Hashable) -> Array:
    """Return a name for each row of the input: from the column `names`, and else its index label."""
    cells = result.cells
    labels = [", ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in cells.index]
    if names is not None and not (
        isinstance(names, Hashable) and names not in cells and names == cells.index.name
    ):
        # An input column that is named like an answer was given a suffix.
        renamed = isinstance(names, str) and names in result._own_columns() and f"{names}_in" in cells
        column = cells[column_named(cells, f"{names}_in" if renamed else names, "names")].astype(object)
        labels = [
            label if pd.isna(name) else _plain(name) for name, label in zip(column, labels, strict=True)
        ]
    return np.array([" ".join(_text.printable(label).split()) for label in labels], dtype=object)


def areas_in(result: Described, cells: Ints, names: Array) -> list[str]:
    """Return the names of these cells, in the input's order. A name that several share says how many."""
    region = result._region
    rows = region.rows_of(cells)
    rows = rows[np.argsort(region.rows[rows])]
    pairs = dict.fromkeys(zip(names[region.rows[rows]], region.cell[rows].tolist(), strict=True))
    noun = "areas" if region.is_polygon.any() else "places"
    shared = Counter(name for name, _ in pairs)
    return [name if n == 1 else f"{name} ({n:,} {noun})" for name, n in shared.items()]


def member_sentences(result: Described, names: Hashable) -> list[str]:
    """Return a sentence for each outlined cluster that names its areas."""
    known = row_names(result, names)
    rows = "the rows " if names is None and result.cells.index.dtype.kind in "iu" else ""
    return [
        f"Cluster {number} holds {rows}{_text.listed(areas_in(result, cells, known), 30)}."
        for number, cells in result._cluster_cells().items()
    ]


def _plain(name: object) -> str:
    return str(int(name)) if isinstance(name, float) and name.is_integer() else str(name)
