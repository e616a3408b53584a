"""Do neighbours resemble each other? Moran's I and Geary's c."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np

from ... import _text
from ..._checks import InputError, check_choice
from ..._types import Column, Floats, Ints, Missing, Numeric, Pool, Progress, Seed, Shape, Weights
from ...kernels.layout import LANES
from ...region.weights import read_weights
from ...results.recording import recorded
from ...simulation.engine import MonteCarlo
from ...simulation.nulls import COUNT_NULLS
from ...study.data import Data, Expectation
from ...study.inputs import Inputs
from ..result import GlobalTestResult

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

_NULLS = (*COUNT_NULLS, "permutation")


@recorded
def moran_test(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    weights: "Weights | None" = None,
    values: str = "smr",
    boundary: Shape | None = None,
    rescale: bool = True,
    missing: Missing = "raise",
    null: str | None = None,
    n_simulations: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> GlobalTestResult:
    """Test whether neighbours have similar rates, by Moran's I.

    Parameters
    ----------
    weights : libpysal Graph or W, optional
        Matched by index label, with its values kept. By default queen contiguity: see `contiguity`.
    values : {"smr", "residual"}
        What is compared: O / E, or O - E.
    boundary : polygon, GeoSeries or GeoDataFrame, optional
        The study area that clips the Voronoi tiles of points.
    gdf, cases, population, expected, missing, n_simulations, rng, workers, executor, progress
        As in `scan`.
    rescale : bool
        With False, `expected` is reported as given, and the default null is "poisson". The test still
        allows for the map's overall rate.
    null : {"multinomial", "poisson", "negative_binomial", "permutation"}, optional
        As in `scan`, or the values shuffled among the cells. Shuffling, like the asymptotic p-value, takes
        the cells to be alike, which those of different populations are not.

    Returns
    -------
    GlobalTestResult

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> round(gc.moran_test(counties, "cases", population="population", rng=1).statistic, 6)
    0.210046
    """
    inputs = Inputs(gdf, cases, population, expected, boundary=boundary, rescale=rescale, missing=missing)
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    data = Data.read(moran_test, inputs, run, null, _NULLS, weights=weights, values=values)
    return _test(data.at_own_level(), weights, values, geary=False)


@recorded
def geary_test(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    weights: "Weights | None" = None,
    values: str = "smr",
    boundary: Shape | None = None,
    rescale: bool = True,
    missing: Missing = "raise",
    null: str | None = None,
    n_simulations: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> GlobalTestResult:
    """Test whether neighbours have similar rates, by Geary's c. Values below 1 show similarity.

    Parameters
    ----------
    weights, values, null
        These and all other arguments are as in `moran_test`.

    Returns
    -------
    GlobalTestResult

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> round(gc.geary_test(counties, "cases", population="population", rng=1).statistic, 6)
    0.677967
    """
    inputs = Inputs(gdf, cases, population, expected, boundary=boundary, rescale=rescale, missing=missing)
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    data = Data.read(geary_test, inputs, run, null, _NULLS, weights=weights, values=values)
    return _test(data.at_own_level(), weights, values, geary=True)


def _test(data: Data, weights: "Weights | None", values: str, geary: bool) -> GlobalTestResult:
    check_choice("values", values, ["smr", "residual"])
    matrix = read_weights(data.region, weights)[data.rows][:, data.rows]
    if not matrix.nnz:
        raise InputError("No two cells are neighbours. Pass weights=, such as libpysal's Graph.build_knn().")
    index = _Index(matrix, geary, data.expectation, values == "smr")
    z = index.values(data.observed[None])[0]
    if np.ptp(z) <= 1e-12 * (z.max() if index.ratios else data.expected.max()):
        raise InputError("The values are the same in every cell, so they have no autocorrelation to test.")
    if data.null == "permutation":
        statistic, replicates = index.of(z[None])[0], data.monte_carlo.run(partial(_shuffle, z), index.of)
    else:
        statistic, replicates = data.test(index)
    islands = int((matrix.getnnz(axis=0) + matrix.getnnz(axis=1) == 0).sum())
    note = (
        f"Without neighbours: {_text.count(islands, 'row')}. They count only towards the mean and variance."
    )
    return GlobalTestResult._of(
        data,
        "Geary's c" if geary else "Moran's I",
        "that neighbours resemble each other",
        statistic,
        replicates,
        lower=geary,
        asymptotic_pvalue=_asymptotic(statistic, z, matrix, geary),
        _notes=(note,) * (islands > 0),
    )


@dataclass(frozen=True)
class _Index:
    weights: "csr_matrix"
    geary: bool
    expectation: Expectation
    ratios: bool

    def values(self, counts: Floats | Ints) -> Floats:
        # Neither index changes with the scale of the values, so ratios need no replicate's total.
        return counts / self.expectation.values if self.ratios else counts - self.expectation.of(counts)

    def of(self, values: Floats | Ints) -> Floats:
        z = np.ascontiguousarray((values - values.mean(axis=1, keepdims=True)).T)
        n, total, squares = len(z), self.weights.sum(), np.einsum("ij,ij->j", z, z)
        products = np.einsum("ij,ij->j", z, self.weights @ z)
        flat = squares <= 1e-24 * n * values[:, 0] ** 2  # a replicate that shows nothing either way
        squares[flat] = 1
        if not self.geary:
            return np.where(flat, 0, n * products / (total * squares))
        differences = np.einsum("i,ij,ij->j", _degrees(self.weights), z, z) - 2 * products
        return np.where(flat, 1, (n - 1) * differences / (2 * total * squares))

    def __call__(self, counts: Ints) -> Floats:
        return self.of(self.values(counts))


def _degrees(weights: "csr_matrix") -> Floats:
    return np.ravel(weights.sum(axis=0)) + np.ravel(weights.sum(axis=1))


def _shuffle(values: Floats, rng: np.random.Generator) -> Numeric:
    return rng.permuted(np.tile(values, (LANES, 1)), axis=1)


def _asymptotic(statistic: float, values: Floats, weights: "csr_matrix", geary: bool) -> float | None:
    """Return the normal approximation, with Cliff and Ord's variance under random permutation."""
    from scipy.special import ndtr

    n, z = float(len(values)), values - values.mean()
    if n < 4 or weights.diagonal().any():
        return None
    s0, s1, s2 = weights.sum(), (weights + weights.T).power(2).sum() / 2, (_degrees(weights) ** 2).sum()
    kurtosis = n * (z**4).sum() / (z**2).sum() ** 2
    if geary:
        variance = (n - 1) * s1 * (n**2 - 3 * n + 3 - (n - 1) * kurtosis)
        variance -= (n - 1) * s2 * (n**2 + 3 * n - 6 - (n**2 - n + 2) * kurtosis) / 4
        variance += s0**2 * (n**2 - 3 - (n - 1) ** 2 * kurtosis)
        excess, variance = 1 - statistic, variance / (n * (n - 2) * (n - 3) * s0**2)
    else:
        square = n * ((n**2 - 3 * n + 3) * s1 - n * s2 + 3 * s0**2)
        square -= kurtosis * ((n**2 - n) * s1 - 2 * n * s2 + 6 * s0**2)
        excess, variance = (
            statistic + 1 / (n - 1),
            square / ((n - 1) * (n - 2) * (n - 3) * s0**2) - 1 / (n - 1) ** 2,
        )
    return float(ndtr(-excess / np.sqrt(variance))) if variance > 1e-14 else None
