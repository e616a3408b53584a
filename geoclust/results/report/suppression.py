"""Which counts a report may show, so that none of the others follows from them.

A report shows sums: of the whole map, of clusters, and of single areas. The sums of the map and of its
clusters cut the areas into *groups*, each of the areas that lie in the same clusters. Whatever is added or
subtracted, the best a reader can learn is the total of each group's hidden areas. So each such total is kept
at `least` or more, and is spread over two or more areas in more than one possible way.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from ..._types import Bools, Floats, Ints


@dataclass(frozen=True)
class Allowed:
    """What may be shown."""

    total: bool  # the map's counts
    areas: Bools  # each area's counts
    counted: list[Hashable]  # the clusters whose counts may be shown
    placed: list[Hashable]  # the clusters that may be drawn: those, and any whose place betrays nothing


def by_area(counts: Floats, sizes: Floats, clusters: Mapping[Hashable, Ints], least: int) -> Allowed:
    """Decide for a report that lists areas. `counts` is areas x kinds of people; `sizes` are no secret."""
    groups: Ints = np.zeros(len(counts), dtype=np.int64)
    hidden = _to_hide(counts, sizes, least)
    if hidden is None:
        return Allowed(False, np.zeros(len(counts), dtype=bool), [], [])
    counted, placed = [], []
    for number, areas in clusters.items():
        # That a small count is significant all but gives it away, so such a cluster is not even placed.
        if _to_hide(counts[areas], sizes[areas], least) is None:
            continue
        placed.append(number)
        split, trial = _split(groups, areas), hidden.copy()
        for rows in _touched(split, groups, areas):
            if (own := _to_hide(counts[rows], sizes[rows], least)) is None:
                break
            trial[rows] = own
        else:
            groups, hidden = split, trial
            counted.append(number)
    return Allowed(True, ~hidden, counted, placed)


def without_areas(counts: Floats, clusters: Mapping[Hashable, Ints], least: int) -> Allowed:
    """Decide for a report that shows no area's counts, as where each row is a person."""
    groups: Ints = np.zeros(len(counts), dtype=np.int64)
    counted = []
    for number, areas in clusters.items():
        split = _split(groups, areas)
        if all((counts[rows].sum(axis=0) >= least).all() for rows in _touched(split, groups, areas)):
            groups = split
            counted.append(number)
    total = bool((counts.sum(axis=0) >= least).all())
    placed = [number for number, areas in clusters.items() if (counts[areas].sum(axis=0) >= least).any()]
    return Allowed(total, np.zeros(len(counts), dtype=bool), counted, placed)


def in_periods(
    counts: Floats, own: Mapping[Hashable, Floats], overlapping: Mapping[Hashable, set[Hashable]], least: int
) -> Allowed:
    """Decide where a cluster holds only some of its areas' cases, its `own`. No area's counts are shown.

    Two clusters that overlap may differ by a few cases, so only the better has its counts shown.
    """
    rest, counted = counts.sum(axis=0), list[Hashable]()
    total = bool((rest >= least).all())
    placed = [number for number, inside in own.items() if (inside >= least).all()]
    for number in placed:
        if (rest - own[number] >= least).all() and not overlapping[number] & set(counted):
            rest = rest - own[number]
            counted.append(number)
    return Allowed(total, np.zeros(len(counts), dtype=bool), counted, placed)


def _to_hide(counts: Floats, sizes: Floats, least: int) -> Bools | None:
    """Return the areas to hide in a group whose total is known, or None if no choice is enough."""
    hidden = counts.min(axis=1) < least
    if not hidden.any():
        return hidden
    # Further areas are taken by size. Taking the smallest count would tell the reader a bound on it.
    spare = [area for area in np.argsort(sizes, kind="stable") if not hidden[area]][:2]
    while not _ambiguous(counts[hidden], sizes[hidden], least):
        if not spare:
            return None
        hidden[spare.pop(0)] = True
    return hidden


def _ambiguous(counts: Floats, sizes: Floats, least: int) -> bool:
    """Tell whether the total of these hidden areas is large enough, and leaves each of them in doubt."""
    counts = counts[(sizes > 0) | counts.any(axis=1)]  # an area without people is known to have no cases
    # Two small counts that add up to 8 are 4 and 4. Nor can an area have more cases than people.
    people = counts.sum(axis=1, keepdims=True) if counts.shape[1] > 1 else np.inf
    at_most = (counts == np.minimum(least - 1, people)).all(axis=0)
    return len(counts) > 1 and bool((counts.sum(axis=0) >= least).all()) and not at_most.any()


def _split(groups: Ints, areas: Ints) -> Ints:
    """Return the groups once these areas' sum is known too."""
    inside = np.zeros(len(groups), dtype=np.int64)
    inside[areas] = 1
    return np.unique(2 * groups + inside, return_inverse=True)[1]


def _touched(split: Ints, groups: Ints, areas: Ints) -> list[Ints]:
    """Return the areas of each new group that comes from an old one which holds some of `areas`."""
    return [np.flatnonzero(split == group) for group in np.unique(split[np.isin(groups, groups[areas])])]
