"""Lin and Zhang's one-sided test: replace the counts on one side of the background, and test what is left."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ... import _text
from ..._checks import InputError, check_choice, is_number, whole_number
from ..._types import (
    Centers,
    Column,
    Direction,
    Distance,
    Floats,
    Missing,
    Pool,
    Progress,
    Seed,
    Shape,
    Weights,
)
from ...kernels.layout import LANES
from ...region.output import on_input_rows
from ...simulation.engine import MonteCarlo, stream
from ...study.data import Data
from ...study.inputs import Inputs
from ..result import GlobalTestResult
from .tango_form import TangoForm

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHIFTS = np.linspace(0, 0.1, 6)  # of the background rate, towards the side that is tested


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OneSidedTestResult(GlobalTestResult):
    """What `one_sided_tango_test` found. `statistic` and `pvalue` are medians over the replacements.

    Attributes
    ----------
    background : float
        The background rate: cases for each person, or for each expected case.
    sensitivity : Series
        The median p-value at background rates up to 10% lower, or for high values 10% higher.
    pvalues : ndarray
        The asymptotic p-value of each replacement. There is no `null_distribution`: it is empty.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> len(gc.one_sided_tango_test(counties, "cases", population="population", scale="30 km").sensitivity)
    6
    """

    __module__ = "geoclust"

    background: float
    sensitivity: pd.Series
    pvalues: Floats

    def plot(self, column: Any = None, **options: Any) -> "Axes":
        """Draw the p-value against the background rate, or a column of `cells` as in `ScanResult.plot`.

        Examples
        --------
        >>> import geoclust as gc
        >>> counties = gc.datasets.north_carolina()
        >>> gc.one_sided_tango_test(counties, "cases", population="population").plot().get_xlabel()
        'Background rate'
        """
        from ...maps import charts

        if column is not None:
            return super().plot(column, **options)
        return charts.sensitivity(self.sensitivity, **{"title": self._title(), **options})

    def _verdict(self) -> str:
        return (
            f"{self._evidence()} That is the median over {_text.count(len(self.pvalues), 'replacement')} "
            f"(seed {self.settings['seed']}), at a background rate of {self.background:.4g}. If that rate is "
            f"off by up to 10%, p rises to {_text.pvalue(self.sensitivity.max())} at most."
        )

    def _findings(self) -> dict[str, Any]:
        return super()._findings() | {"background": self.background}


def one_sided_tango_test(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    scale: Distance | None = None,
    weights: "Weights | None" = None,
    direction: Direction = "low",
    background: float | None = None,
    centers: Centers | None = None,
    boundary: Shape | None = None,
    rescale: bool = True,
    missing: Missing = "raise",
    n_simulations: int = 999,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> OneSidedTestResult:
    """Test for clusters of low rates without being misled by high ones, or the reverse.

    Each count above the background is replaced by a Poisson draw that lies above it too. That removes hot
    spots, and keeps cool ones. The result is the median of Tango's asymptotic p-value over many replacements.

    Parameters
    ----------
    scale, weights
        As in `tango_test`, but only one scale.
    direction : {"low", "high"}
        The clusters to look for.
    background : float, optional
        The ordinary rate: cases for each person, or for each `expected` case. By default the mean of the
        cells' rates, without the highest and the lowest 10%.
    n_simulations : int
        The number of replacements.
    gdf, cases, population, expected, centers, boundary, rescale, missing, rng, workers, executor, progress
        As in `scan`.

    Returns
    -------
    OneSidedTestResult

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> gc.one_sided_tango_test(counties, "cases", population="population", scale="30 km").pvalue < 0.05
    True
    """
    inputs = Inputs(
        gdf, cases, population, expected, centers=centers, boundary=boundary, rescale=rescale, missing=missing
    )
    run = MonteCarlo.of(n_simulations, rng, workers, executor, progress)
    data = Data.read(
        one_sided_tango_test,
        inputs,
        run,
        scale=scale,
        weights=weights,
        direction=direction,
        background=background,
    )
    whole_number("n_simulations", n_simulations, 1)
    size, rate = _background(data, direction, background)
    form, rates = (
        TangoForm.read(data, scale, weights),
        rate * (1 + _SHIFTS * (-1 if direction == "low" else 1)),
    )
    draw = partial(_replacements, data.observed, rates[:, None] * size, direction == "low")
    statistics, pvalues = data.monte_carlo.run(draw, partial(_tests, form)).transpose(1, 0, 2)
    medians = pd.Series(np.median(pvalues, axis=0), pd.Index(rates, name="background"), name="pvalue")
    return OneSidedTestResult._of(
        data,
        "One-sided Tango test",
        f"that {direction} rates cluster",
        np.median(statistics[:, 0]),
        np.empty(0),
        pvalue=float(medians.iloc[0]),
        df=form.df,
        background=rate,
        sensitivity=medians.sort_index(),
        pvalues=pvalues[:, 0].copy(),
    )


def one_sided_counts(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    direction: Direction = "low",
    background: float | None = None,
    missing: Missing = "raise",
    rng: Seed = None,
) -> pd.Series:
    """Return the cases after one of Lin and Zhang's replacements, to make any other test one-sided.

    Parameters
    ----------
    gdf, cases, population, expected, direction, background, missing, rng
        As in `one_sided_tango_test`. With "low", the counts above the background are replaced.

    Returns
    -------
    Series
        On the input's index.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina().set_index("county")
    >>> cool = gc.one_sided_counts(counties, "cases", population="population", rng=1)
    >>> bool(cool["Anson"] < counties.loc["Anson", "cases"])
    True
    """
    inputs = Inputs(gdf, cases, population, expected, rescale=False, missing=missing)
    data = Data.read(
        one_sided_counts, inputs, MonteCarlo.of(0, rng), direction=direction, background=background
    )
    size, rate = _background(data, direction, background)
    replaced = replace_one_side(data.observed, rate * size, direction == "low", stream(data.monte_carlo.seed))
    return pd.Series(on_input_rows(data.region, data.spread(replaced, 0.0)), gdf.index, name="cases")


def replace_one_side(observed: Floats, mean: Floats, above: bool, rng: np.random.Generator) -> Floats:
    """Replace the counts beyond their `mean` with Poisson draws on the same side of it."""
    counts, mean = observed.flatten(), mean.ravel()
    edge = mean * (1 + 1e-9 if above else 1 - 1e-9)  # a count that equals its mean is on neither side
    left = np.flatnonzero(counts > edge if above else counts < edge)
    if above:
        # Most draws from a small mean are 0. So place the first case in time, and draw those after it.
        small, left = left[edge[left] < 1], left[edge[left] >= 1]
        first = -np.log1p(rng.random(len(small)) * np.expm1(-mean[small]))
        counts[small] = 1 + rng.poisson(np.maximum(mean[small] - first, 0))
    while len(left):
        counts[left] = rng.poisson(mean[left])
        left = left[counts[left] <= edge[left] if above else counts[left] >= edge[left]]
    return counts.reshape(observed.shape)


def _background(data: Data, direction: str, background: Any) -> tuple[Floats, float]:
    """Return the people, or the expected cases as given, and the ordinary rate among them."""
    check_choice("direction", direction, ["low", "high"])
    size = data.counts.size[data.rows]
    rates = np.sort(data.observed / size)
    overall = data.counts.total / size.sum()
    if background is None:
        background = rates[len(rates) // 10 : len(rates) - len(rates) // 10].mean()
        if background == 0:
            raise InputError(
                "So few cells have cases that the trimmed mean of their rates is 0. Pass background=, such "
                f"as the overall rate, {overall:.3g}."
            )
    if not (is_number(background) and 0 < background <= 10 * max(overall, rates[len(rates) // 2])):
        raise InputError(
            f"background must be a rate like this map's overall one, {overall:.3g}; got {background!r}. "
            "Give it for each person, not for each 1,000."
        )
    return size, float(background)


def _replacements(observed: Floats, means: Floats, above: bool, rng: np.random.Generator) -> Any:
    """Return rates x LANES x cells counts."""
    counts = np.tile(observed, (LANES, 1))
    return [replace_one_side(counts, np.tile(mean, (LANES, 1)), above, rng) for mean in means]


def _tests(form: TangoForm, counts: Any) -> Floats:
    """Return LANES x (statistic, p-value) x rates."""
    statistics = np.array([form(one) for one in counts])
    totals = np.array([one.sum(axis=1) for one in counts])
    return np.array([statistics, form.pvalue(statistics, totals)]).transpose(2, 0, 1)
