"""Where each method points when there is nothing to find."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np

from .. import _text
from .._types import Centers, Column, Direction, Distance, Missing, Pool, Progress, RadiusPrior, Seed, Shape
from ..models import ModelOptions
from ..results.recording import recorded
from ..simulation.engine import MonteCarlo
from ..study.inputs import Inputs
from ..windows.options import WindowOptions, Windows
from .experiment import Design, Experiment
from .planting import Scenario
from .result import PowerMapResult


@recorded
def selection_bias(
    gdf: gpd.GeoDataFrame,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    baseline: Column | None = None,
    model: str = "poisson",
    n_cases: int | None = None,
    rate: float | None = None,
    methods: Sequence[str] | None = None,
    n_datasets: int = 1000,
    direction: Direction = "high",
    max_radius: Distance | None = None,
    max_population: float = 0.5,
    min_cases: int = 2,
    windows: Windows | None = None,
    prior: Column | None = None,
    radius_prior: RadiusPrior | None = None,
    centers: Centers | None = None,
    boundary: Shape | None = None,
    missing: Missing = "raise",
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> PowerMapResult:
    """Map where each method puts its most likely cluster when there is none. A fair method gives a flat map.

    Parameters
    ----------
    gdf : GeoDataFrame
        This and the other arguments are as in `power_study`.

    Returns
    -------
    PowerMapResult
        The share of data sets in which each cell lies in the most likely cluster. For ``"walr"``, whose
        estimate is the posterior, the cell's mean posterior.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina()
    >>> bias = gc.selection_bias(counties, population="population", n_cases=667, n_datasets=50, rng=1)
    >>> bias.cells.columns[-5:].tolist()
    ['kulldorff', 'lass', 'lalrs', 'walr', 'walrs']
    """
    experiment = Experiment.read(
        selection_bias,
        Inputs(gdf, None, population, expected, baseline, centers, boundary, missing=missing),
        ModelOptions(model, direction, min_cases),
        WindowOptions(windows, max_radius, max_population, prior, radius_prior=radius_prior),
        MonteCarlo.of(0, rng, workers, executor, progress),
        Design(n_cases, rate, methods, n_datasets),
    )
    nothing = Scenario(np.empty(0, np.intp), np.empty(0), np.empty(0))
    shares = experiment.selections(experiment.data_sets([nothing]))
    note = (
        f"Each figure is a cell's share of {_text.count(n_datasets, 'data set')} without a cluster in which "
        "it lay in the most likely one; for walr, its mean posterior. A share s has the standard error √(s "
        "(1 - s) / data sets), at most."
    )
    return experiment.result(gdf, shares, "Selection bias", "Chance of being\nchosen, with\nno cluster", note)
