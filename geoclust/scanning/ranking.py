"""Windows in order of merit. Among those that tie, the smallest comes first."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats, Ints
from ..simulation.pvalues import rounding
from ..study.scored import Found, Scored

Limits = Sequence[Ints]  # for each block, how many columns of each row may be reported


def first_limits(evidence: Scored, given: Limits | None) -> list[Ints]:
    """Return the limits before any cluster is taken: those given, or else the whole chains."""
    return list(given or (evidence.windows.outline(b).lengths for b in range(len(evidence.blocks))))


class Candidates(NamedTuple):
    """Some windows of one block."""

    block: int
    rows: Ints
    columns: Ints
    scores: Floats

    def where(self, kept: Bools) -> "Candidates":
        """Return some of them."""
        return Candidates(self.block, self.rows[kept], self.columns[kept], self.scores[kept])

    def plus(self, other: "Candidates") -> "Candidates":
        """Return them with more of the same block."""
        rows, columns = np.r_[self.rows, other.rows], np.r_[self.columns, other.columns]
        return Candidates(self.block, rows, columns, np.r_[self.scores, other.scores])


def best_of_rows(
    evidence: Scored, scores: Sequence[Floats], b: int, limits: Ints | None = None, rows: Ints | None = None
) -> Candidates:
    """Return the best window of each chain in a block, or of some, leaving out those with LLR 0."""
    chosen = slice(None) if rows is None else rows
    part = chosen, slice(None if limits is None else max(limits[chosen].max(initial=0), 1))
    values, nothing = evidence.llr[b][part], 0.0  # the value of a window that does not count
    if limits is not None:
        values = values * (np.arange(values.shape[1]) < limits[chosen, None])
    if scores is not evidence.llr:
        values, nothing = np.where(values > 0, scores[b][part], -np.inf), -np.inf
    best = values.max(axis=1, keepdims=True)
    found = np.flatnonzero(best > nothing)
    columns = (values >= np.maximum(best - rounding(best), nothing + 1e-300)).argmax(axis=1)[found]
    return Candidates(b, found if rows is None else rows[found], columns, values[found, columns])


def best_of_each_centre(
    evidence: Scored, scores: Sequence[Floats], limits: Limits | None = None
) -> Iterator[Found]:
    """Rank each centre's best window."""
    parts = evidence.each_block(lambda b: best_of_rows(evidence, scores, b, limits[b] if limits else None))
    groups = [evidence.windows.outline(b).groups[rows] for b, rows, _, _ in parts]
    best = np.full(1 + max(group.max(initial=0) for group in groups), -np.inf)
    np.maximum.at(best, np.concatenate(groups), np.concatenate([values for *_, values in parts]))
    parts = [
        p.where(p.scores >= best[group] - rounding(p.scores)) for p, group in zip(parts, groups, strict=True)
    ]
    seen = set()
    for window in ranked(evidence, parts):
        if (group := evidence.windows.outline(window.block).groups[window.row]) not in seen:
            seen.add(group)
            yield window


def best_of_all(evidence: Scored, scores: Sequence[Floats], n: int | None) -> Iterator[Found]:
    """Rank enough windows to find the best `n`, leaving out those with LLR 0."""

    def pick(b: int) -> Candidates:
        rows, columns = np.nonzero(evidence.llr[b] > 0)
        values = scores[b][rows, columns]
        floor = np.partition(values, -n)[-n] if n is not None and n < len(values) else -np.inf
        return Candidates(b, rows, columns, values).where(values >= floor - rounding(floor))

    return ranked(evidence, evidence.each_block(pick))


def ranked(evidence: Scored, parts: Sequence[Candidates]) -> Iterator[Found]:
    """Sort windows by score, then by number of cells, by radius, and by centre."""
    details = []
    for b, rows, columns, scores in parts:
        block = evidence.windows.outline(b)
        radii = np.nan_to_num(evidence.study.family.radii(block, rows, columns))
        details.append((np.full(len(rows), b), rows, columns, scores, block.groups[rows], radii))
    blocks, rows, columns, scores, groups, radii = (
        np.concatenate(arrays) for arrays in zip(*details, strict=True)
    )
    for i in np.lexsort([groups, _ranks(np.log(np.maximum(radii, 1e-300))), columns, _ranks(-scores)]):
        yield Found(int(blocks[i]), int(rows[i]), int(columns[i]), float(scores[i]))


def _ranks(values: Floats) -> Ints:
    """Rank from the smallest, with one rank for values that are equal up to rounding."""
    order = np.argsort(values)
    ranks = np.empty(len(values), dtype=np.intp)
    ranks[order] = np.cumsum(np.diff(values[order], prepend=-np.inf) > rounding(values[order]))
    return ranks
