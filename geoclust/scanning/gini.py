"""Gini clusters (Han et al. 2016): the cap on reported size whose clusters best separate the rates."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np
import pandas as pd

from .._checks import InputError
from .._messages import arg
from .._types import Ints
from ..models.base import Model
from ..simulation.significance import Significance
from ..study.scored import Found
from .methods import Method
from .selection import Selection, within_caps

SIZES = (0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)


def gini_clusters(
    method: Method, significance: Significance, alpha: float, max_population: float, max_radius: float
) -> tuple[list[Found], pd.Series]:
    """Return the significant clusters under the best cap, and the coefficient under each."""
    evidence, sizes = method.evidence, [size for size in SIZES if size <= max_population * (1 + 1e-9)]
    if not sizes or not len(significance.replicates):
        raise InputError(
            f"Gini clusters need a scan with {arg('n_simulations')} above 0, and {arg('max_population')} of "
            "at least 0.01."
        )
    lists = [
        list(takewhile(lambda w: significance(w.value) < alpha, method.clusters(Selection(limits=limits))))
        for limits in within_caps(evidence, sizes, max_radius)
    ]
    values = [coefficient(evidence.study.model, [evidence.cells(w) for w in found]) for found in lists]
    best = int(np.argmax(np.array(values) >= max(values) - 1e-12))  # the smallest size wins a tie
    return lists[best], pd.Series(values, pd.Index(sizes, name="max_population"), name="gini")


def coefficient(model: Model, clusters: Sequence[Ints]) -> float:
    """Return G = Σ (xᵢ₋₁ yᵢ - xᵢ yᵢ₋₁), for the cumulative shares x of cases and y of expected cases.

    The groups are the clusters and the rest of the map, by falling observed / expected.
    """
    shares = []
    for by_cell in (model.observed, model.by_cell(model.counts.expected)):
        inside = [by_cell[cells].sum() / by_cell.sum() for cells in clusters]
        shares.append(np.array([*inside, 1 - sum(inside)]))
    order = np.argsort(np.arctan2(shares[1], shares[0]))
    x, y = (share[order].cumsum() for share in shares)
    return float((x[:-1] * y[1:] - x[1:] * y[:-1]).sum())
