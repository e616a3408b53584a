"""The scan's windows as one flat list, with the fixed distribution that proposes them."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from .._checks import InputError
from .._memory import require_room
from .._messages import arg
from .._types import Floats, Ints, Place
from ..kernels.sampler.state import Candidates
from ..models.poisson import PoissonLikelihood
from ..region.places import cells_at, is_geometry, list_places
from ..region.region import Region
from ..study.evidence import Evidence
from ..study.study import Study
from .units import Units


def source_cells(region: Region, source: Place | list[Place]) -> Ints:
    """Return the cells at a place, or at any of a list of places."""
    places = [source] if is_geometry(source) else list_places(source)
    if not places:
        raise InputError(f"One of the {arg('sources')} is empty. Give an index label or a geometry for each.")
    return np.unique(np.concatenate([cells_at(region, place, "sources") for place in places]))


def list_candidates(
    study: Study, units: Units, fitted: Floats, sources: list[Ints], whole: bool, workers: int
) -> Candidates:
    """Return the windows of positive weight: all of them, then those that hold each source.

    A window must hold one of a source's cells or, if `whole`, all of them.
    """
    study.require_prior("cluster_model")
    size = np.bincount(units.cell, fitted).astype(float)
    evidence = Evidence(
        replace(study, size=size, likelihood=PoissonLikelihood(float(size.sum()), True, True, 0.0)), workers
    )
    first_unit = np.searchsorted(units.cell, np.arange(study.region.n_cells + 1))

    # Lay all chains of nested windows end to end, so that a window is a range in one list of cells.
    entries, parts, start = [], [], 0
    require_room(2 * len(evidence.windows), f"Set or lower {arg('max_radius')}.")
    for block, llr, weights in zip(evidence.blocks, evidence.llr, evidence.weights, strict=True):
        rows, columns = np.nonzero(weights)
        first = start + rows * block.order.shape[1]
        parts.append(
            (
                block.centres[rows],
                first,
                first + columns + 1,
                weights[rows, columns],
                llr[rows, columns],
            )
        )
        entries.append(block.order.ravel())
        start += block.order.size
    centre, first, stop, weight, llr = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    members = np.concatenate(entries)
    del evidence, entries, parts

    pools = [np.argsort(centre, kind="stable")]
    for number, cells in enumerate(sources, start=1):
        held = count_between(np.flatnonzero(np.isin(members, cells)), first, stop)
        pools.append(pools[0][held[pools[0]] >= (len(cells) if whole else 1)])
        if not len(pools[-1]):
            raise InputError(
                f"No window holds {f'all {len(cells)} cells of ' if whole else ''}source number {number}. "
                f"Raise {arg('max_population')} or {arg('max_radius')}, or give windows that hold it."
            )
    if len(units.cell) > study.region.n_cells:  # write each cell out as its units
        counts = np.diff(first_unit)[members]
        edges = np.concatenate([[0], np.cumsum(counts)])
        members = np.repeat(first_unit[members] - edges[:-1], counts) + np.arange(edges[-1])
        first, stop = edges[first], edges[stop]

    cumulative = [np.zeros(1)]
    for number, pool in enumerate(pools):
        sums = np.cumsum(_proposal(weight[pool], llr[pool], centre[pool]))
        cumulative.append(number + sums / sums[-1])
    chosen = np.concatenate(pools)
    n_units = len(units.cell)
    key = np.concatenate([number * n_units + first_unit[centre[pool]] for number, pool in enumerate(pools)])
    return Candidates(
        members.astype(np.uint32, copy=False),
        first[chosen],
        (stop - first)[chosen].astype(np.int32),
        key,
        np.searchsorted(key, np.arange(len(pools) * n_units + 1)),
        np.concatenate([np.log(weight[pool] / weight[pool].sum()) for pool in pools]),
        np.concatenate(cumulative),
    )


def count_between(positions: Ints, first: Ints, stop: Ints) -> Ints:
    """Count the sorted `positions` in each range."""
    return np.searchsorted(positions, stop) - np.searchsorted(positions, first)


def prior_coverage(candidates: Candidates, n_units: int) -> Floats:
    """Return the probability that one cluster from the prior holds a unit: pools x units."""
    edges = candidates.starts[::n_units]
    pools = [np.arange(start, stop) for start, stop in pairwise(edges)]
    return np.array(
        [sum_over_windows(candidates, w, np.exp(candidates.log_prior[w]), n_units) for w in pools]
    )


def sum_over_units(candidates: Candidates, values: Floats) -> Floats:
    """Return each window's sum of its units' `values`."""
    running = np.concatenate([[0], np.cumsum(values[candidates.units])])
    return running[candidates.first + candidates.size] - running[candidates.first]


def sum_over_windows(candidates: Candidates, windows: Ints, values: Floats, n_units: int) -> Floats:
    """Return each unit's sum of `values` over the `windows` that hold it."""
    first, n = candidates.first[windows], len(candidates.units) + 1
    steps = np.bincount(first, values, n) - np.bincount(first + candidates.size[windows], values, n)
    return np.maximum(np.bincount(candidates.units, np.cumsum(steps)[:-1], n_units), 0)


def _proposal(weight: Floats, llr: Floats, centre: Ints) -> Floats:
    """Mix the prior with ever flatter functions of the evidence, so that no cluster hides another."""
    starts = np.flatnonzero(np.diff(centre, prepend=-1))
    best_here = np.repeat(np.maximum.reduceat(llr, starts), np.diff(starts, append=len(llr)))
    mixture = [
        (0.35, weight),
        (0.3, weight * np.exp(0.6 * (llr - llr.max()))),
        (0.15, weight * (1 + llr) ** 3),
        (0.19, weight * (1 + llr) * np.exp(llr - best_here)),
        (0.01, np.ones(len(llr))),  # no window's share is lost to rounding
    ]
    return sum((share * part / part.sum() for share, part in mixture), np.zeros(len(llr)))
