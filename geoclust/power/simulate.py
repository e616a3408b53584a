"""Simulated cases, for any analysis."""

import math

import geopandas as gpd
import numpy as np
import pandas as pd

from .._types import Centers, Column, Missing, Seed
from ..kernels.layout import LANES
from ..models import ModelOptions
from ..simulation.engine import MonteCarlo, repetitions, stream
from ..study.inputs import Inputs
from .planting import Planted, plant
from .source import Source


def simulate_cases(
    gdf: gpd.GeoDataFrame,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    baseline: Column | None = None,
    model: str = "poisson",
    n_cases: int | None = None,
    rate: float | None = None,
    clusters: Planted = None,
    n_datasets: int = 1,
    centers: Centers | None = None,
    missing: Missing = "raise",
    rng: Seed = None,
) -> pd.DataFrame:
    """Simulate cases on a map, under the null or with planted clusters.

    Parameters
    ----------
    gdf, population, expected, baseline, model, centers, missing, rng
        As in `scan`.
    n_cases : int, optional
        A fixed total for each data set.
    rate : float, optional
        In its place, the background: cases for each person, or each subject's probability. The totals then
        vary. With neither, `expected` or `baseline` is the background.
    clusters : PlantedCluster or list of them, optional
        Where they overlap, their risks multiply.
    n_datasets : int

    Returns
    -------
    DataFrame
        On the input's index, with a column of cases for each data set, numbered from 0.

    Examples
    --------
    >>> import geoclust as gc
    >>> tracts = gc.datasets.new_york()
    >>> gc.simulate_cases(tracts, population="population", n_cases=592, n_datasets=3).sum().tolist()
    [592, 592, 592]
    """
    n_datasets, seed = repetitions("n_datasets", n_datasets, 1), MonteCarlo.of(0, rng).seed
    region = Inputs(gdf, None, population, expected, baseline, centers, missing=missing).read(simulated=True)
    source = Source.read(region, ModelOptions(model).read(region, rescale=True), n_cases, rate)
    draw = source.by_row(plant(clusters, region, region.total(source.model.counts.size), source.model))
    cases = np.concatenate([draw(stream(seed, batch)) for batch in range(math.ceil(n_datasets / LANES))])
    table = (
        np.zeros((len(gdf), n_datasets), np.int64)
        if len(region.rows) == len(gdf)
        else np.full((len(gdf), n_datasets), np.nan)
    )
    table[region.rows] = cases[:n_datasets].T
    return pd.DataFrame(table, gdf.index, pd.RangeIndex(n_datasets, name="dataset"))
