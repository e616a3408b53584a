"""Which cylinders are reported as clusters."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats, Ints
from ..simulation.pvalues import rounding
from ..simulation.significance import Significance
from ..windows.blocks import WindowSet
from .evidence import Candidates
from .study import Study

FEWEST_CLUSTERS = 10  # are listed, significant or not

# Whether two cylinders that share an interval clash, given: does the kept one cover the new centre, and does
# the new one cover the kept centre? Under "none" they clash if they share a cell.
_BY_CENTRES: dict[str, Callable[[Bools, Bools], Bools]] = {
    "no_centers": lambda a, b: a | b,
    "no_centers_in_more_likely": lambda a, b: a,
    "no_centers_in_less_likely": lambda a, b: b,
    "no_mutual_centers": lambda a, b: a & b,
    "any": lambda a, b: a & False,
}
OVERLAPS = ("none", *_BY_CENTRES)


class Cylinder(NamedTuple):
    """A cluster."""

    llr: float
    block: int
    row: int
    column: int
    centre: int
    radius: float
    cells: Ints
    period: int


def find_clusters(
    study: Study, windows: WindowSet, parts: list[Candidates], overlap: str, test: Significance, alpha: float
) -> list[Cylinder]:
    """Return the ten best clusters, or all that are significant if they are more."""
    kept: list[Cylinder] = []
    near, far = study.periods.near, study.periods.far
    holds, (centres, periods) = (
        np.zeros((0, 0), bool),
        np.zeros((2, 0), np.intp),
    )  # a column for each one kept
    for new in _best_of_each_centre(study, windows, parts):
        if len(kept) >= FEWEST_CLUSTERS and not test(new.llr) <= alpha:
            break
        if overlap == "none":
            inside = np.bincount(new.cells, minlength=windows.n_cells) > 0
        else:
            inside = study.family.covered(windows.outline(new.block), new.row, new.column)
        if len(kept) == holds.shape[1]:
            holds = np.pad(holds, [(0, len(inside) - len(holds)), (0, len(kept) + 16)])
        rivals = np.flatnonzero((near[periods] < far[new.period]) & (far[periods] > near[new.period]))
        if overlap == "none":
            clashes = holds[new.cells][:, rivals]
        else:
            clashes = _BY_CENTRES[overlap](holds[new.centre, rivals], inside[centres[rivals]])
        if not clashes.any():
            holds[:, len(kept)] = inside
            centres, periods = np.append(centres, new.centre), np.append(periods, new.period)
            kept.append(new)
    return kept


def _best_of_each_centre(study: Study, windows: WindowSet, parts: list[Candidates]) -> Iterator[Cylinder]:
    """Rank each centre's best cylinder, its best at other times, and so on.

    Ties go to the fewer cells, the smaller radius, the earlier end, and the shorter period.
    """
    found = Candidates(*(np.concatenate(values) for values in zip(*parts, strict=True)))
    near, far = study.periods.near[found.period], study.periods.far[found.period]
    radii = _ranks(np.log(np.maximum(np.nan_to_num(found.radius), 1e-300)))
    order = np.lexsort(
        [found.row, found.block, found.group, far, -near, radii, found.column, _ranks(-found.llr)]
    )
    taken: dict[int, int] = {}  # for each centre, a bit for each interval
    for i in order:
        group, intervals = int(found.group[i]), (1 << int(far[i])) - (1 << int(near[i]))
        if not taken.get(group, 0) & intervals:
            taken[group] = taken.get(group, 0) | intervals
            b, row = int(found.block[i]), int(found.row[i])
            centre, cells = int(windows.outline(b).centres[row]), windows.cells(b, row, found.column[i])
            yield Cylinder(
                float(found.llr[i]),
                b,
                row,
                int(found.column[i]),
                centre,
                found.radius[i],
                cells,
                int(found.period[i]),
            )


def _ranks(values: Floats) -> Ints:
    """Rank from the smallest, with one rank for values that are equal up to rounding."""
    distinct, which = np.unique(values, return_inverse=True)
    return np.cumsum(np.diff(distinct, prepend=-np.inf) > rounding(distinct))[which]
