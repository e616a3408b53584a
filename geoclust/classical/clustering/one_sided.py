"""Lin and Zhang's one-sided test: replace the counts on one side of the background, and test what is left."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ... import _text
from ..._checks import InputError, check_choice, fraction, is_number, warn, whole_number
from ..._messages import arg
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
from ...maps.figures import Chart
from ...region.output import on_input_rows
from ...results.recording import recorded
from ...simulation.engine import MonteCarlo, stream
from ...study.data import Data
from ...study.inputs import Inputs
from ..methods import METHODS
from ..result import GlobalTestResult
from .tango_form import TangoForm

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OneSidedTestResult(GlobalTestResult):
    """What `one_sided_tango_test` found. `statistic` and `pvalue` are medians over the replacements.

    Attributes
    ----------
    background : float
        The background rate: cases for each person, or for each expected case.
    sensitivity : Series
        The median p-value at background rates that are lower, by default by up to 10%; for high
        values, higher.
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

    def plot(self, column: Hashable = None, **options: Any) -> "Axes":
        """Draw the p-value against the background rate, or a column of `cells` as in `ScanResult.plot`.

        Examples
        --------
        >>> import geoclust as gc
        >>> counties = gc.datasets.north_carolina()
        >>> gc.one_sided_tango_test(counties, "cases", population="population").plot().get_xlabel()
        'Background rate'
        """
        return super().plot("sensitivity" if column is None else column, **options)

    def _charts(self) -> dict[str, Chart]:
        def draw(ax: "Axes") -> None:
            from ...maps import charts

            charts.sensitivity(ax, self.sensitivity)

        return {"sensitivity": Chart("The p-value, were the background rate a little different.", draw)}

    def _testing(self) -> str:
        replacements = _text.count(len(self.pvalues), "replacement")
        return f"The p-value is the median of Tango's asymptotic p-value over {replacements}."

    def _verdict(self) -> str:
        return (
            f"The statistic is {METHODS[self._name].statistic}. "
            f"The p-value is the median over {_text.count(len(self.pvalues), 'replacement')} "
            f"(seed {self.settings['seed']}), at a background rate of {self.background:.4g}. If that rate "
            f"is off by up to {self.settings['sensitivity'] * 100:g}%, p rises to "
            f"{_text.pvalue(self.sensitivity.max())} at most."
        )

    def _findings(self) -> dict[str, Any]:
        return super()._findings() | {"background": self.background}


@recorded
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
    trim: float = 0.1,
    sensitivity: float = 0.1,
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
        cells' rates, without the highest and the lowest.
    trim : float
        The share of the cells that this mean leaves out at each end.
    sensitivity : float
        How far, as a share, to move the background towards the side that is tested. A finding that does not
        hold over that range draws a warning.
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
        trim=trim,
        sensitivity=sensitivity,
    )
    whole_number("n_simulations", n_simulations, 1)
    size, rate = _background(data, direction, background, trim)
    form, rates = (
        TangoForm.read(data, scale, weights),
        rate
        * (
            1
            + np.linspace(0, fraction("sensitivity", sensitivity, 0.1), 6) * (-1 if direction == "low" else 1)
        ),
    )
    draw = partial(_replacements, data.observed, rates[:, None] * size, direction == "low")
    statistics, pvalues = data.monte_carlo.run(draw, partial(_tests, form)).transpose(1, 0, 2)
    medians = pd.Series(np.median(pvalues, axis=0), pd.Index(rates, name="background"), name="pvalue")
    doubts = _doubts(medians, direction)
    for doubt in doubts:
        warn(doubt)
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
        _notes=doubts,
    )


def _doubts(medians: pd.Series, direction: str) -> tuple[str, ...]:
    """Say so if a finding rests on the exact background, which comes first among the `medians`."""
    if not medians.iloc[0] <= 0.05 < medians.max():
        return ()
    spot, way = ("hot", "raises") if direction == "low" else ("cool", "lowers")
    return (
        f"The finding does not hold over its range of backgrounds: at {medians.idxmax():.4g}, p is "
        f"{_text.pvalue(medians.max())}. A {spot} spot alone {way} the estimated background, and so makes "
        f"ordinary rates look {direction}. Do not report it as clustering of {direction} rates, unless "
        f"{arg('background')} is known from elsewhere.",
    )


def one_sided_counts(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    direction: Direction = "low",
    background: float | None = None,
    trim: float = 0.1,
    missing: Missing = "raise",
    rng: Seed = None,
) -> pd.Series:
    """Return the cases after one of Lin and Zhang's replacements, to make any other test one-sided.

    Parameters
    ----------
    gdf, cases, population, expected, direction, background, trim, missing, rng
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
        one_sided_counts, inputs, MonteCarlo.of(0, rng), direction=direction, background=background, trim=trim
    )
    size, rate = _background(data, direction, background, trim)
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


def _background(data: Data, direction: str, background: float | None, trim: float) -> tuple[Floats, float]:
    """Return the people, or the expected cases as given, and the ordinary rate among them."""
    check_choice("direction", direction, ["low", "high"])
    if not (is_number(trim) and 0 <= trim < 0.5):
        raise InputError(f"{arg('trim')} must be a share from 0 to under 0.5, such as 0.1; got {trim!r}.")
    size = data.counts.size[data.rows]
    rates = np.sort(data.observed / size)
    overall = data.counts.total / size.sum()
    if background is None:
        n_cut = int(len(rates) * trim + 1e-9)
        background = rates[n_cut : max(len(rates) - n_cut, n_cut + 1)].mean()
        if background == 0:
            raise InputError(
                "So few cells have cases that the trimmed mean of their rates is 0. Pass "
                f"{arg('background', ...)}, such as the overall rate, {overall:.3g}."
            )
    if not (is_number(background) and 0 < background <= 10 * max(overall, rates[len(rates) // 2])):
        raise InputError(
            f"{arg('background')} must be a rate like this map's overall one, {overall:.3g}; got "
            f"{background!r}. Give it for each person, not for each 1,000."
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
