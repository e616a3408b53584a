"""The kernels in NumPy."""

import numpy as np
import pandas as pd

from .._types import Bools, Floats, Ints
from . import bounds
from .formulas import (
    LARGEST_EXPONENT,
    expected_cases,
    qualifies,
    random_word,
    rate_excesses,
)
from .layout import LANES, Chains, Growth, Likelihood, Score
from .sampler import advance as advance

NAME = "numpy"
_STEP = 4096  # windows scored at a time, so that their counts stay in the processor's cache


def running_sums(order: Ints, values: Floats) -> Floats:
    """Add up the cells' values along each chain."""
    return values.take(order).cumsum(axis=1)


def add_by_cell(order: Ints, values: Floats, sums: Floats) -> None:
    """Add each window's value to the sums of the cells that it holds."""
    sums += np.bincount(order[:, ::-1].ravel(), values[:, ::-1].cumsum(axis=1).ravel(), len(sums))


def max_by_cell(order: Ints, values: Floats, maxima: Floats) -> None:
    """Raise each cell's maximum to the values of the windows that hold it."""
    tails = np.maximum.accumulate(values[:, ::-1], axis=1)
    cells = order[:, ::-1]
    higher = tails > maxima.take(cells)
    np.maximum.at(maxima, cells[higher], tails[higher])


def first_column(flags: Bools) -> Ints:
    """Return the first column in which each row is true, or else the number of columns."""
    first = flags.argmax(axis=1)
    return np.where(flags[np.arange(len(flags)), first], first, flags.shape[1])


def first_marked(order: Ints, limits: Ints, marked: Bools) -> Ints:
    """Return the column in which each chain first holds a marked cell, or its limit if that is less."""
    return np.minimum(first_column(marked.take(order[:, : max(limits.max(), 1)])), limits)


def add_ratios(
    order: Ints, ends: Bools, limits: Ints, weights: Floats, llr: Floats, sums: Floats, largest: Floats
) -> None:
    """Add w LR of each window within the `limits` to its cells' `sums`, and note their `largest` LLR.

    `largest` starts at -1. The sums hold only if it stays under LARGEST_EXPONENT.
    """
    part = np.s_[:, : max(limits.max(), 1)]
    free = ends[part] & (np.arange(order[part].shape[1]) < limits[:, None])
    add_by_cell(order[part], weights[part] * free * np.exp(np.minimum(llr[part], LARGEST_EXPONENT)), sums)
    max_by_cell(order[part], np.where(free, llr[part], -1.0), largest)


def first_occurrences(keys: Ints) -> Bools:
    """Tell which of some random words come for the first time."""
    return ~pd.Series(keys).duplicated().to_numpy()


def deal(starts: Ints, total: int, table: Ints, counts: Ints) -> None:
    """Add `total` cases to each row of `counts`, from the random words that follow its entry in `starts`.

    A word's high half picks a row of the alias `table`, whose length is a power of two. Its low 31 bits
    choose between that row's own cell and its alias.
    """
    counters = np.arange(total, dtype=np.uint64)
    for start, row in zip(starts, counts, strict=True):
        words = random_word(counters + start).view(np.int64)
        slot = (words >> 32) & (len(table) - 1)
        cut, alias = table.take(slot, axis=0).T
        row += np.bincount(np.where(words & 0x7FFFFFFF < cut, slot, alias), minlength=len(row))


def sort_by_distance(points: Floats, centres: Ints, k: int) -> tuple[Ints, Floats]:
    """Return the `k` nearest points to each centre, and their distances."""
    from scipy.spatial.distance import cdist

    # Positive floats sort like their bits. Putting the point's number in the last bits lets a plain sort do
    # the work of argsort, several times as fast.
    mask = np.uint64(2 ** len(points).bit_length() - 1)
    squares = cdist(points[centres], points, "sqeuclidean")
    keys = squares.view(np.uint64) & ~mask | np.arange(len(points), dtype=np.uint64)
    keys.sort(axis=1)
    order = (keys[:, :k] & mask).astype(np.uint32)
    return order, np.sqrt(np.take_along_axis(squares, order, axis=1))


def surprise(llr: Floats) -> Floats:
    """Return -ln P(χ²₁ > 2 LLR)."""
    from scipy.special import erfcx

    return llr - np.log(erfcx(np.sqrt(llr)))


def raise_maxima(
    chains: Chains, columns: int, counts: Ints, totals: Floats, model: Likelihood, score: Score, best: Floats
) -> None:
    """Raise each replicate's `best` score by the windows in the first `columns` of the chains."""
    offsets, penalties = (
        np.broadcast_to(part, chains.order.shape) for part in (chains.offset, chains.penalty)
    )
    cases, controls = model.fewest(totals.min(), totals.max())
    largest = np.iinfo(counts.dtype).max
    start = 0
    while start < len(chains.order):
        # Small first steps, as nothing can be skipped until every replicate has a score.
        stop = start + max(1, (_STEP if (best > -score.least_penalty).all() else _STEP // 8) // columns)
        part, start = np.s_[start:stop, :columns], stop
        running = running_counts(counts, chains.order[part]).reshape(-1, LANES)
        ends, size = chains.ends[part].ravel(), chains.size[part].ravel()
        offset, penalty = offsets[part].ravel(), penalties[part].ravel()

        share = np.minimum(size / model.size, 1)
        penalty_range = [score.least_penalty, score.most_penalty]
        near, far = (
            bounds.reach(best, end, totals, model, score) / chains.scale**0.5 for end in penalty_range
        )
        reach = np.interp(penalty, penalty_range, [near.min(), far.min()]) if score.adjusted else near.min()
        hits = []
        if model.high:
            excess = reach * bounds.spread(share, 1 - share, far.min(), cases, controls)
            limit = np.maximum(offset + share * totals.min() + excess, model.min_cases - 1)
            limit = np.where(ends, np.clip(np.floor(limit), -1, largest), largest).astype(counts.dtype)
            hits.append(np.flatnonzero(running > limit[:, None]))
        if model.low:
            excess = reach * bounds.spread(share, 1 - share, far.min(), controls, cases)
            limit = np.ceil(offset + share * totals.max() - excess)
            limit = np.where(ends, np.clip(limit, 0, largest), 0).astype(counts.dtype)
            hits.append(np.flatnonzero(running < limit[:, None]))

        found = np.concatenate(hits)
        window, lane = np.divmod(
            found[ends[found // LANES]], LANES
        )  # counts in the padding may have overflowed
        llr = chains.scale * llr_of(
            running[window, lane].astype(float), size[window], offset[window], totals[lane], model
        )
        values = surprise(llr) - penalty[window] if score.adjusted else llr
        higher = values > best[lane]
        np.maximum.at(best, lane[higher], values[higher])


def growth_of(chains: Chains, totals: Floats, model: Likelihood) -> Growth:
    """Return what speeds up `add_weighted_ratios` in any batch with these totals. NumPy needs nothing."""
    return Growth()


def add_weighted_ratios(
    chains: Chains,
    weights: Floats,
    counts: Ints,
    totals: Floats,
    growth: Growth,
    shift: Floats,
    model: Likelihood,
    sums: Floats,
) -> None:
    """Add w exp(LLR - shift) of each window to the cells that it holds, for each set of `weights`.

    For each set, `sums` has a last row that gets every window, and may have one for each cell. An overflow
    leaves infinity or NaN in the last.
    """
    offsets = np.broadcast_to(chains.offset, chains.order.shape)
    step = max(1, _STEP // 16 // chains.order.shape[1])
    for start in range(0, len(offsets), step):
        rows = slice(start, start + step)
        part = np.s_[rows, : chains.lengths[rows].max()]
        order, ends = chains.order[part], chains.ends[part]
        running = running_counts(counts, order)[ends]
        llr = (
            chains.scale
            * llr_of(running, chains.size[part][ends, None], offsets[part][ends, None], totals, model)
            - shift
        )
        ratios, tails = np.exp(np.minimum(llr, LARGEST_EXPONENT)), np.zeros((*order.shape, LANES))
        for all_weights, by_cell in zip(weights, sums, strict=True):
            weight = all_weights[part][ends]
            tails[:], tails[ends] = 0, weight[:, None] * ratios
            np.cumsum(tails[:, ::-1], axis=1, out=tails[:, ::-1])
            for cells, tail, length in zip(order, tails, chains.lengths[rows], strict=True):
                if len(by_cell) > 1:
                    by_cell[cells[:length]] += tail[:length]
            by_cell[-1] += np.where(
                (llr[weight > 0] > LARGEST_EXPONENT).any(axis=0), np.inf, tails[:, 0].sum(axis=0)
            )


def largest_mean(sums: Floats, denominators: Floats) -> Floats:
    """Return each replicate's largest sum / denominator, over the cells whose denominator is not 0."""
    cells, best = np.flatnonzero(denominators), np.zeros(LANES)
    for start in range(0, len(cells), 256):  # so many rows stay in the cache
        rows = cells[start : start + 256]
        best = np.maximum(best, (sums[rows] * (1 / denominators[rows, None])).max(axis=0))
    return best


def window_llr(chains: Chains, observed: Floats, total: float, model: Likelihood) -> Floats:
    """Return the LLR of every window, given the cases in each. It is 0 between windows."""
    return chains.scale * llr_of(observed, chains.size, chains.offset, total, model) * chains.ends


def count_llr(observed: Floats, size: Floats, total: float, model: Likelihood) -> Floats:
    """Return the LLR of any windows that expect cases in proportion to their size."""
    return llr_of(observed, size, np.zeros(1), total, model)


def add_posterior(
    chains: Chains,
    weights: Floats,
    llr: Floats,
    cases: Floats,
    total: float,
    scale: float,
    model: Likelihood,
    sums: Floats,
) -> None:
    """Add to the three rows of `sums`: w, w LR, and w LR times the excess of the cell's rate.

    Each LR is divided by exp(scale). The last column gets the part that every cell shares: all of w LR,
    and w LR times the excess of the rate outside.
    """
    mass = weights * np.exp(np.minimum(llr - scale, 0))
    expected = expected_cases(chains.size, chains.offset, total, model)
    inside, outside = rate_excesses(running_sums(chains.order, cases), expected, llr, total)
    for row, values in zip(sums, (weights, mass, mass * (inside - outside)), strict=True):
        add_by_cell(chains.order, values, row)
    sums[1:, -1] += mass.sum(), (mass * outside).sum()


def running_counts(counts: Ints, order: Ints) -> Ints:
    """Add up the replicates' counts along each chain."""
    running = counts.take(order, axis=0)
    words = running.view(np.uint64)  # several counts a word: only padding overflows into the next
    np.cumsum(words, axis=-2, out=words)
    return running


def llr_of(
    observed: Floats | Ints, size: Floats, offset: Floats, total: Floats | float, model: Likelihood
) -> Floats:
    """Return the LLR of windows: 0 for those that do not qualify."""
    expected = expected_cases(size, offset, total, model)
    with np.errstate(divide="ignore", invalid="ignore"):
        llr = np.maximum(model.llr(observed, expected, size, total), 0.0)
    return np.where(qualifies(observed, expected, size, total, model), llr, 0.0)
