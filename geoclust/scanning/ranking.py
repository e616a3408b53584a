"""Windows in order of merit. Among those that tie, the smallest comes first."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._types import Floats, Ints
from ..simulation.pvalues import rounding
from ..study.evidence import Evidence, Found

Candidates = tuple[int, Ints, Ints, Floats]  # a block; rows, columns and scores


def best_of_each_centre(evidence: Evidence, scores: Sequence[Floats]) -> Iterator[Found]:
    """Rank each centre's best window, leaving out those with LLR 0."""

    def pick(b: int) -> Candidates:
        llr = evidence.llr[b]
        values = np.where(llr > 0, llr if scores is evidence.llr else scores[b], -np.inf)
        best = values.max(axis=1, keepdims=True)
        rows = np.flatnonzero(best > -np.inf)
        columns = (values >= best - rounding(best)).argmax(axis=1)[rows]
        return b, rows, columns, values[rows, columns]

    parts = evidence.each_block(pick)
    groups = [evidence.windows.outline(b).groups[rows] for b, rows, _, _ in parts]
    best = np.full(1 + max(group.max(initial=0) for group in groups), -np.inf)
    np.maximum.at(best, np.concatenate(groups), np.concatenate([values for *_, values in parts]))
    for i, ((b, rows, columns, values), group) in enumerate(zip(parts, groups, strict=True)):
        kept = values >= best[group] - rounding(values)
        parts[i] = b, rows[kept], columns[kept], values[kept]
    seen = set()
    for window in ranked(evidence, parts):
        if (group := evidence.windows.outline(window.block).groups[window.row]) not in seen:
            seen.add(group)
            yield window


def best_of_all(evidence: Evidence, scores: Sequence[Floats], n: int | None) -> Iterator[Found]:
    """Rank enough windows to find the best `n`, leaving out those with LLR 0."""

    def pick(b: int) -> Candidates:
        rows, columns = np.nonzero(evidence.llr[b] > 0)
        values = scores[b][rows, columns]
        floor = np.partition(values, -n)[-n] if n is not None and n < len(values) else -np.inf
        kept = values >= floor - rounding(floor)
        return b, rows[kept], columns[kept], values[kept]

    return ranked(evidence, evidence.each_block(pick))


def ranked(evidence: Evidence, parts: Sequence[Candidates]) -> Iterator[Found]:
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
