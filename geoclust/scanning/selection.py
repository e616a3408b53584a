"""Which windows are reported as clusters: caps on their size, and the rules of overlap.

A cap or a clash that rules out a window also rules out the larger ones of its chain. So what is left of a
block is a number of columns for each row: its `Limits`.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from .._types import Bools, Floats, Ints
from ..kernels import backend
from ..kernels.plain import first_column
from ..region.ties import TIE
from ..simulation.pvalues import rounding
from ..study.scored import Found, Scored
from .ranking import Limits, best_of_each_centre, best_of_rows, first_limits, ranked

Overlap: TypeAlias = Literal[
    "none", "no_centers", "no_centers_in_more_likely", "no_centers_in_less_likely", "no_mutual_centers", "any"
]

# A: the new centre lies in the kept window. B: the kept centre lies in the new one. Each rule says whether
# a window clashes where A does not hold, and where it does: "never", "if B", or "always".
_CLASHES = {
    "no_centers": ("if B", "always"),
    "no_centers_in_more_likely": ("never", "always"),
    "no_centers_in_less_likely": ("if B", "if B"),
    "no_mutual_centers": ("never", "if B"),
    "any": ("never", "never"),
}
OVERLAPS = ("none", *_CLASHES)


@dataclass(frozen=True)
class Selection:
    """A way to list clusters."""

    every_window: bool = False  # whether a centre whose best window clashes may offer a smaller one
    overlap: Overlap = "none"
    limits: Limits | None = None

    @property
    def is_default(self) -> bool:
        """Whether it is the scan's own."""
        return not self.every_window and self.overlap == "none" and self.limits is None


def within_caps(evidence: Scored, shares: Sequence[float], max_radius: float) -> list[Limits]:
    """Return the limits for each largest share of the population, under one largest radius."""
    family = evidence.study.family
    caps = np.array(shares) * family.sizes.sum() * (1 + TIE)

    def limits(b: int) -> list[Ints]:
        block = evidence.windows.outline(b)
        sizes, most = (
            backend().running_sums(block.order.astype(np.uint32, copy=False), family.sizes),
            block.lengths,
        )
        if max_radius < math.inf:
            most = np.minimum(
                most, first_column(family.region.ties.exceeds(family.all_radii(block), max_radius))
            )
        return [np.minimum(first_column(sizes > cap), most) for cap in caps]

    return list(zip(*evidence.each_block(limits), strict=True))


def select(evidence: Scored, scores: Sequence[Floats], selection: Selection) -> Iterator[Found]:
    """Yield clusters, best first."""
    if selection.every_window:
        return _among_all_windows(evidence, scores, selection)
    ranking = best_of_each_centre(evidence, scores, selection.limits)
    if selection.overlap == "none":
        return _disjoint(evidence, ranking)
    return _by_their_centres(evidence, ranking, selection.overlap)


def _disjoint(evidence: Scored, ranking: Iterator[Found]) -> Iterator[Found]:
    taken = np.zeros(evidence.n_cells, dtype=bool)
    for window in ranking:
        cells = evidence.cells(window)
        if not taken[cells].any():
            taken[cells] = True
            yield window


def _by_their_centres(evidence: Scored, ranking: Iterator[Found], overlap: Overlap) -> Iterator[Found]:
    kept_centres: list[int] = []
    covered_by: dict[int, list[int]] = {}  # for each centre, the positions of the kept windows that cover it
    for window in ranking:
        centre, covered = _centre(evidence, window), _covered(evidence, window)
        a = np.isin(np.arange(len(kept_centres)), covered_by.get(centre, []))
        rule = np.where(a, *_CLASHES[overlap][::-1])
        if not ((rule == "always") | ((rule == "if B") & covered[kept_centres])).any():
            for other in np.flatnonzero(covered).tolist() if overlap != "any" else []:
                covered_by.setdefault(other, []).append(len(kept_centres))
            kept_centres.append(centre)
            yield window


def _among_all_windows(evidence: Scored, scores: Sequence[Floats], selection: Selection) -> Iterator[Found]:
    """Take the best window, shorten the chains that clash with it, and repeat."""
    limits = first_limits(evidence, selection.limits)
    parts = evidence.each_block(lambda b: best_of_rows(evidence, scores, b, limits[b]))
    while (top := max(part.scores.max(initial=-np.inf) for part in parts)) > -np.inf:
        tied = [part.where(part.scores >= top - rounding(top)) for part in parts]
        window = next(ranked(evidence, [part for part in tied if len(part.rows)]))
        yield window
        for b, part in enumerate(parts):
            limits[b] = np.minimum(limits[b], _first_clash(evidence, b, window, selection.overlap))
            if (lost := part.columns >= limits[b][part.rows]).any():
                parts[b] = part.where(~lost).plus(
                    best_of_rows(evidence, scores, b, limits[b], part.rows[lost])
                )


def _first_clash(evidence: Scored, b: int, kept: Found, overlap: Overlap) -> Ints:
    """Return the column from which each chain clashes with a kept window."""
    block = evidence.windows.outline(b)
    if overlap == "none":
        return first_column(np.isin(block.order, evidence.cells(kept), kind="table"))
    rule = np.where(_covered(evidence, kept)[block.centres], *_CLASHES[overlap][::-1])
    holds_centre = evidence.study.family.first_covering(block, _centre(evidence, kept))
    return np.select([rule == "always", rule == "if B"], [0, holds_centre], block.order.shape[1])


def _centre(evidence: Scored, window: Found) -> int:
    return int(evidence.windows.outline(window.block).centres[window.row])


def _covered(evidence: Scored, window: Found) -> Bools:
    return evidence.study.family.covered(evidence.windows.outline(window.block), window.row, window.column)


def best_beside(evidence: Scored, scores: Sequence[Floats], open_cells: Bools) -> float:
    """Return the best score among the windows that hold only `open_cells`; NaN if there are none."""
    best = np.nan
    for b in range(len(evidence.blocks)):
        order = evidence.windows.outline(b).order
        if len(rows := np.flatnonzero(open_cells[order[:, 0]])):
            limits = np.zeros(len(order), np.intp)
            limits[rows] = first_column(~open_cells.take(order[rows]))
            best = np.fmax.reduce(best_of_rows(evidence, scores, b, limits, rows).scores, initial=best)
    return best
