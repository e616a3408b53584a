"""The most probable clusters. The draws hold many slightly different windows for each of them."""

from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats, Ints
from .candidates import sum_over_windows
from .draws import Draws, weighted_quantiles
from .units import Units

LEAST_PROBABILITY = 0.05


class Area(NamedTuple):
    """An area of clustering."""

    label: str
    core: int  # the cell that its clusters most often hold
    cells: Ints
    present: Bools  # in each draw
    probability: float
    risk: Floats  # where present: the median, and the central 95% interval


def find_areas(draws: Draws, weights: Floats, units: Units) -> list[Area]:
    """Take the unit most often in a high or a low cluster, set aside the clusters that hold it, and repeat.

    An area is the cells that lie in at least half of those clusters, and in no earlier area.
    """
    n_units = len(units.cell)
    areas: list[Area] = []
    weight = np.broadcast_to(weights[:, None], draws.window.shape)
    left, free = (draws.window >= 0) & (weight > 0), np.ones(n_units, dtype=bool)

    def coverage(clusters: Bools) -> Floats:
        return (
            sum_over_windows(draws.visited, draws.window[clusters], weight[clusters], n_units).round(10)
            * free
        )

    while True:
        covered = np.stack([coverage(left & (draws.theta > 0)), coverage(left & (draws.theta < 0))])
        if covered.max() < LEAST_PROBABILITY or len(areas) >= max(10, 2 * draws.window.shape[1]):
            break
        low, core = divmod(int(covered.argmax()), n_units)
        holding = draws.holding(core)
        clusters = left & holding & ((draws.theta < 0) == bool(low))
        present = clusters.any(axis=1)
        cells = np.unique(units.cell[coverage(clusters) >= weight[clusters].sum() / 2 - 1e-9])
        risks = np.exp((draws.theta * clusters).sum(axis=1)[present])
        risk = weighted_quantiles(risks, weights[present], [0.5, 0.025, 0.975])
        probability = min(float(weights[present].sum()), 1.0)
        areas.append(Area("low" if low else "high", int(units.cell[core]), cells, present, probability, risk))
        left &= ~clusters
        free &= ~np.isin(units.cell, cells)
    areas.sort(key=lambda area: -round(area.probability, 9))
    likely = sum(area.probability >= 0.5 for area in areas)
    return [area for area in areas if area.probability >= LEAST_PROBABILITY][: max(10, likely)]
