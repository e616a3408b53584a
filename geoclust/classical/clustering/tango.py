"""Tango's test for general clustering."""

from collections.abc import Iterable, Sequence
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd

from ..._checks import InputError
from ..._messages import arg
from ..._types import Centers, Column, Distance, Floats, Ints, Missing, Pool, Progress, Seed, Shape, Weights
from ...results.recording import recorded
from ...simulation.engine import MonteCarlo
from ...simulation.pvalues import pvalue_in_any_unit
from ...study.data import Data
from ...study.inputs import Inputs
from ..result import GlobalTestResult
from .tango_form import TangoForm

_FINDING = "that high or low rates cluster"


@recorded
def tango_test(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    scale: Distance | Sequence[Distance] | None = None,
    weights: "Weights | None" = None,
    centers: Centers | None = None,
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
    """Test whether near cells tend to share an excess, or a deficit, of cases.

    The statistic is (r - p)'A(r - p), for the shares r of the cases and p of the expected cases.

    Parameters
    ----------
    scale : distance, or list of distances, optional
        The closeness of two cells is A = exp(-distance / scale). With several scales, the test takes the most
        significant one, and its p-value allows for trying them all.
    weights : libpysal Graph or W, optional
        A in place of `scale`, with 1 on the diagonal. With neither, queen contiguity.
    gdf, cases, population, expected, missing, n_simulations, rng, workers, executor, progress
        As in `scan`.
    rescale : bool
        With False, `expected` is reported as given, and the default null is "poisson". The test still
        allows for the map's overall rate.
    centers, boundary, null
        As in `scan`.

    Returns
    -------
    GlobalTestResult
        Its `cells` have ``local_stat``, each row's part of the quadratic form. With several scales,
        `details` has the test at each, and `statistic` is the largest of their normal scores.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> gc.tango_test(counties, "cases", population="population", scale=["20 km", "100 km"], rng=1).pvalue
    0.001
    """
    inputs = Inputs(
        gdf, cases, population, expected, centers=centers, boundary=boundary, rescale=rescale, missing=missing
    )
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    data = Data.read(tango_test, inputs, run, null, scale=scale, weights=weights).at_own_level()
    scales = [scale] if isinstance(scale, str) or not isinstance(scale, Iterable) else list(scale)
    if not scales:
        raise InputError(f'{arg("scale")} is an empty list. Give distances, such as ["5 km", "20 km"].')
    forms = [TangoForm.read(data, one, weights) for one in scales]
    observed, replicates = data.test(partial(_statistics, forms, data.counts.total))
    replicates, total = replicates.reshape(-1, 2, len(forms)), data.counts.total

    best = int(observed[1].argmax())
    excess = data.observed / total - forms[best].shares
    cells = data.cells(local_stat=data.spread(excess * forms[best].closeness.multiply(excess[:, None])[:, 0]))
    table = pd.DataFrame(
        {
            "statistic": observed[0],
            "pvalue": [pvalue_in_any_unit(observed[0, j], replicates[:, 0, j]) for j in range(len(forms))],
            "asymptotic_pvalue": [
                form.pvalue(value, total) for form, value in zip(forms, observed[0], strict=True)
            ],
            "df": [form.df for form in forms],
        }
    )
    if len(forms) == 1:
        return GlobalTestResult._of(
            data,
            "Tango's test",
            _FINDING,
            observed[0, 0],
            replicates[:, 0, 0].copy(),
            asymptotic_pvalue=float(table["asymptotic_pvalue"][0]),
            df=forms[0].df,
            cells=cells,
        )
    table.insert(0, "scale", scales)
    note = (
        f"The evidence is strongest at the scale {table['scale'][best]}. The p-values in the table are not "
        "adjusted."
    )
    return GlobalTestResult._of(
        data,
        "Tango's maximised test",
        _FINDING,
        observed[1, best],
        replicates[:, 1].max(axis=1),
        details=table,
        cells=cells,
        _notes=(note,),
    )


def _statistics(forms: list[TangoForm], total: float, counts: Ints) -> Floats:
    """Return maps x (the statistic, its normal score) x scales.

    The statistic shrinks as 1 / T, so that of a map with another total is scaled to the observed `total`.
    """
    values = [form(counts) * counts.sum(axis=1) / total for form in forms]
    scores = [form.normal_score(value, total) for form, value in zip(forms, values, strict=True)]
    return np.array([values, scores]).transpose(2, 0, 1)
