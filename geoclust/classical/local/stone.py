"""Stone's test for raised rates around a source."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from ..._checks import InputError
from ..._messages import arg
from ..._types import Centers, Column, Distance, Floats, Ints, Missing, Place, Pool, Progress, Seed
from ...models import ModelOptions
from ...region.places import distances_from, require_near
from ...region.slips import check_projection
from ...results.recording import recorded
from ...simulation.engine import MonteCarlo
from ...study.data import Data, Expectation
from ...study.inputs import Inputs
from ..result import GlobalTestResult
from .source_result import SourceTestResult, source_shape


@recorded
def stone_test(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    model: str = "poisson",
    source: Place,
    max_radius: Distance | None = None,
    centers: Centers | None = None,
    rescale: bool = True,
    missing: Missing = "raise",
    null: str | None = None,
    n_simulations: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> GlobalTestResult:
    """Test whether rates are raised near a source, by the largest O / E in the circles around it.

    The p-value holds only if the source was chosen before anyone looked at the cases.

    Parameters
    ----------
    model : {"poisson", "bernoulli"}
        Counts from a population, or cases and controls, as in `scan`.
    source : index label, (x, y), geometry or GeoSeries
        A row, which stands for its centre; or a point, line or polygon. A pair of numbers that is no label,
        and a bare geometry, are in the map's CRS.
    max_radius : distance, optional
        The largest circle.
    gdf, cases, population, expected, missing, n_simulations, rng, workers, executor, progress
        As in `scan`.
    rescale : bool
        With False, `expected` is taken as given, and the default null is "poisson". The test then also
        responds to a rate that is raised everywhere.
    centers, null
        As in `scan`.

    Returns
    -------
    GlobalTestResult
        Its `cells` have the ``distance`` from the source (in metres, if the map has a CRS) and ``cum_smr``,
        the ratio within that distance. `details` describes the circle with the largest. `plot` draws
        the risk against the distance, and a map of any column marks the source.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> round(gc.stone_test(counties, "cases", population="population", source="Anson", rng=1).statistic, 4)
    4.7264
    """
    inputs = Inputs(gdf, cases, population, expected, centers=centers, rescale=rescale, missing=missing)
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    data = Data.under(
        stone_test, inputs, run, ModelOptions(model, null=null), source=source, max_radius=max_radius
    )
    region = data.region
    check_projection(region)
    by_cell = distances_from(region, source, "source")
    require_near(region, by_cell, "source")
    limit = np.inf if max_radius is None else region.space.length(max_radius, "max_radius")
    distances = by_cell[data.cell]
    order = np.argsort(distances, kind="stable")
    radii, exceeds = distances[order], region.ties.exceeds
    ends = np.flatnonzero(exceeds(np.append(radii[1:], np.inf), radii) & ~exceeds(radii, limit))
    if not len(ends):
        raise InputError(
            f"No cell's centre lies within {arg('max_radius')} of the source. Raise it, or check its unit."
        )
    circles = _Circles(data.expectation, order, ends)
    statistic, replicates = data.test(circles)

    ratios, metres = circles.ratios(data.observed[None])[0], region.space.metres or 1
    inside = order[: 1 + ends[np.argmax(ratios >= statistic * (1 - 1e-9))]]
    cumulative = np.empty(len(order))
    cumulative[order] = np.append(ratios, np.nan)[np.searchsorted(ends, np.arange(len(order)))]
    members = np.unique(data.cell[inside])
    best = {"n_cells": len(members), "radius": distances[inside].max() * metres}
    best |= {"observed": data.observed[inside].sum(), "expected": data.expected[inside].sum()}
    return SourceTestResult._of(
        data,
        "Stone's test",
        "of a raised rate near the source",
        statistic,
        replicates,
        cells=data.cells(distance=by_cell[region.cell] * metres, cum_smr=data.spread(cumulative)),
        details=pd.DataFrame([best]),
        _outline=(gpd.GeoDataFrame(geometry=[region.dissolve(members)], crs=region.crs), "largest ratio"),
        _source=np.array([source_shape(region, source)]),
        _notes=("This holds only if the source was chosen before anyone looked at the cases.",),
    )


@dataclass(frozen=True)
class _Circles:
    expectation: Expectation
    order: Ints
    ends: Ints

    def ratios(self, counts: Floats | Ints) -> Floats:
        expected = self.expectation.values[self.order].cumsum()[self.ends] * self.expectation.scale(counts)
        return counts[:, self.order].cumsum(axis=1)[:, self.ends] / expected

    def __call__(self, counts: Ints) -> Floats:
        return self.ratios(counts).max(axis=1)
