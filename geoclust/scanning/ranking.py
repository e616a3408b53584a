"""Windows in order of merit. Among those that tie, the smallest comes first."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._arrays import Floats, Ints
from ..simulation.pvalues import rounding
from .evidence import Evidence, Found

Candidates = tuple[Ints, Ints, Ints, Floats]  # blocks, rows, columns and scores


def best_of_each_centre(evidence: Evidence, scores: Sequence[Floats]) -> Iterator[Found]:
    """Rank each centre's best window, leaving out those with LLR 0."""

    def pick(b: int) -> Candidates:
        values = np.where(evidence.llr[b] > 0, scores[b], -np.inf)
        best = values.max(axis=1, keepdims=True)
        rows = np.flatnonzero(best > -np.inf)
        columns = (values >= best - rounding(best)).argmax(axis=1)[rows]
        return np.full(len(rows), b), rows, columns, values[rows, columns]

    return ranked(evidence, evidence.each_block(pick))


def best_of_all(evidence: Evidence, scores: Sequence[Floats], n: int | None) -> Iterator[Found]:
    """Rank enough windows to find the best `n`, leaving out those with LLR 0."""

    def pick(b: int) -> Candidates:
        rows, columns = np.nonzero(evidence.llr[b] > 0)
        values = scores[b][rows, columns]
        floor = np.partition(values, -n)[-n] if n is not None and n < len(values) else -np.inf
        kept = values >= floor - rounding(floor)
        return np.full(kept.sum(), b), rows[kept], columns[kept], values[kept]

    return ranked(evidence, evidence.each_block(pick))


def ranked(evidence: Evidence, parts: Sequence[Candidates]) -> Iterator[Found]:
    """Sort windows by score, then by number of cells, then by radius, then by centre."""
    blocks, rows, columns, scores = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    centres, rims = [], []
    for numbers, part_rows, part_columns, _ in parts:
        block = evidence.blocks[numbers[0] if len(numbers) else 0]
        centres.append(block.centres[part_rows])
        rims.append(block.order[part_rows, part_columns])
    centre = np.concatenate(centres)
    radii = evidence.study.region.distances(centre, np.concatenate(rims))
    for i in np.lexsort([centre, _ranks(np.log(np.maximum(radii, 1e-300))), columns, _ranks(-scores)]):
        yield Found(int(blocks[i]), int(rows[i]), int(columns[i]), float(scores[i]))


def _ranks(values: Floats) -> Ints:
    """Rank from the smallest, with one rank for values that are equal up to rounding."""
    order = np.argsort(values)
    ranks = np.empty(len(values), dtype=np.intp)
    ranks[order] = np.cumsum(np.diff(values[order], prepend=-np.inf) > rounding(values[order]))
    return ranks
