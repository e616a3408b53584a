"""The most probable clusters. The draws hold many slightly different windows for each of them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats, Ints
from ..kernels.sampler.state import members
from .draws import Draws, evenly_spaced, weighted_quantiles
from .units import Units

LEAST_PROBABILITY = 0.05


class Area(NamedTuple):
    """An area of clustering."""

    label: str
    core: int  # the cell that is most often in such a cluster
    cells: Ints
    weights: Floats  # each unit's share of the area's expected cases; 0 outside
    present: Bools  # in each draw
    probability: float
    risk: Floats  # where present: the median, and the central 95% interval


def find_areas(draws: Draws, weights: Floats, units: Units, fitted: Floats) -> list[Area]:
    """Outline the areas, and give each the probability and the risk of its own cells.

    An area is present in a draw if a cluster of its direction holds half of it, and the clusters together
    move its risk that way from the usual one: the map's mean, without the smaller probable areas.
    """
    size = fitted + 1e-9 * fitted.mean()  # so that no area weighs nothing
    heights, found = draws.heights(fitted), []
    for sign, core, inside in _outlines(draws, heights, weights, units, fitted):
        shares = size * inside / size[inside].sum()
        covered = ((draws.sums(shares) >= 0.5 - 1e-9) & (sign * heights > 0)).any(axis=1)
        found.append((sign, core, inside, shares, covered))
    # Large areas stay in the reference, or what is left would be no measure of the map.
    usual = np.ones(len(size), dtype=bool)
    for inside in sorted((f[2] for f in found if weights @ f[4] >= 0.5), key=lambda f: size[f].sum()):
        if size[usual & ~inside].sum() >= 0.8 * size.sum():
            usual &= ~inside
    reference = draws.effects_on(size * usual / size[usual].sum()).sum(axis=1)

    areas = []
    for sign, core, inside, shares, covered in found:
        log_risk = draws.effects_on(shares).sum(axis=1) - reference
        present = covered & (sign * log_risk > 0) & (weights > 0)
        if (probability := min(float(weights @ present), 1.0)) >= LEAST_PROBABILITY:
            risk = np.exp(weighted_quantiles(log_risk[present], weights[present], [0.5, 0.025, 0.975]))
            label, cells = "high" if sign > 0 else "low", np.unique(units.cell[inside])
            areas.append(Area(label, int(units.cell[core]), cells, shares, present, probability, risk))
    areas.sort(key=lambda area: -round(area.probability, 9))
    return areas[: max(10, sum(area.probability >= 0.5 for area in areas))]


def _outlines(
    draws: Draws, heights: Floats, weights: Floats, units: Units, fitted: Floats
) -> Iterator[tuple[int, int, Bools]]:
    """Yield the direction, the core and the units of each area.

    The core is the unit most often raised, or lowered. Its area is the units that lie in just the same
    clusters in half of those draws, so two places that only share a wide window stay apart. In each draw
    the core then accounts for the units like it, and the next core is sought among what is left. A unit on
    an area's fringe is mostly accounted for, and so starts no area of its own.
    """
    chosen = evenly_spaced(weights, len(fitted))
    levels = np.zeros((len(chosen), len(fitted)), dtype=np.float32)  # equal only within the same clusters
    for row, draw in zip(levels, chosen, strict=True):
        for window, height in zip(draws.window[draw].tolist(), heights[draw].tolist(), strict=True):
            if window >= 0:
                row[members(draws.visited, window)] += height
    ever = np.array([(levels > 0).sum(axis=0), (levels < 0).sum(axis=0)])
    left, free = ever.copy(), np.ones(len(fitted), dtype=bool)
    accounted = np.zeros(levels.shape, dtype=bool)

    for _ in range(max(20, 2 * draws.window.shape[1])):
        eligible = left * (free & (left >= 0.5 * ever))
        if eligible.max() < LEAST_PROBABILITY * len(chosen):
            return
        low, core = divmod(int(eligible.argmax()), len(fitted))
        sign = -1 if low else 1
        rows = np.flatnonzero(sign * levels[:, core] > 0)
        alike = levels[rows] == levels[rows, core, None]
        inside = free & (2 * alike.sum(axis=0) >= len(rows))
        left[low] -= (alike & ~accounted[rows]).sum(axis=0)
        accounted[rows] |= alike
        # Wide windows can call cells "high" only because they put the background very low.
        if sign * (units.observed[inside].sum() - fitted[inside].sum()) > 0:
            free &= ~inside
            yield sign, core, inside
