"""The public function: `cluster_model`."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from .._checks import warn
from .._settings import settings_of
from .._types import Centers, Column, Distance, Missing, Place, Pool, Progress, Seed, Shape
from ..kernels.sampler import MOVES, Target
from ..models import ModelOptions
from ..region.places import cells_at, list_places
from ..simulation.engine import MonteCarlo
from ..study.inputs import Inputs
from ..study.study import Study
from ..windows.options import WindowOptions, Windows
from . import report
from .candidates import list_candidates, sum_over_windows
from .chains import Chain
from .covariates import Covariates, read_covariates, warn_of_codes
from .draws import Draws
from .fit import Fit
from .length import read_length
from .priors import KPrior, Priors
from .result import ClusterModelResult, summarise
from .units import Units


def cluster_model(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    covariates: Covariates | None = None,
    max_radius: Distance | None = None,
    max_population: float = 0.5,
    windows: Windows | None = None,
    prior: Column | None = None,
    centers: Centers | None = None,
    boundary: Shape | None = None,
    rescale: bool = True,
    missing: Missing = "raise",
    sources: Place | Sequence[Place] | None = None,
    source_probability: float | Sequence[float] = 1,
    k_max: int = 10,
    k_prior: KPrior = "poisson",
    risk_variance: float = 0.355,
    precision_prior: tuple[float, float] = (1, 0.01),
    heterogeneity: bool = True,
    chains: int = 4,
    n_draws: int = 2000,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> ClusterModelResult:
    """Estimate how many clusters there are, where they lie, and how high or low their risk is.

    This is the hierarchical model of Gangnon and Clayton (2003). A cell's log relative risk is the sum of an
    intercept, the effects of covariates, those of the clusters that hold it, and a term of its own.

    Parameters
    ----------
    gdf, cases, population, expected, max_radius, max_population, windows, prior
        As in `scan`, under the Poisson model. The `penalty` of `Ellipses` does nothing here: it scales a
        scan's statistic, and is no part of the prior.
    covariates : column names, Series or DataFrame, optional
        What to adjust for. Words and categories are groups, which are compared with the first.
    centers, boundary, rescale, missing
        As in `scan`.
    sources : list of index labels or geometries, or a GeoSeries, optional
        Suspected places. Each has one more cluster, beyond the k free ones, that holds it.
    source_probability : float or list of float
        The prior probability that a source has its cluster. 1 forces it.
    k_max : int
        The most free clusters.
    k_prior : {"poisson", "geometric", "uniform"}, discrete scipy distribution, or k_max + 1 weights
        The prior on their number. "poisson" has mean 1; "geometric" halves with each cluster.
    risk_variance : float
        The prior variance of a cluster's log relative risk. With the default, 98% lie from 0.25 to 4.
    precision_prior : (float, float)
        The shape and rate of the gamma prior on the precision of the cells' own terms.
    heterogeneity : bool
        Whether cells have such terms. Without them, any extra variation must be explained by clusters.
    chains, n_draws : int
        The number of chains, and the draws kept from each, after a warm-up half as long. The limits are
        256 chains, and 4 million draws in all.
    rng, workers, executor, progress
        As in `scan`. The chains run side by side.

    Returns
    -------
    ClusterModelResult

    Warns
    -----
    UserWarning
        If the chains have not converged.

    Examples
    --------
    >>> import geoclust as gc
    >>> tracts = gc.datasets.new_york()
    >>> fit = gc.cluster_model(tracts, "cases", population="population", max_radius="20 km", rng=1)
    >>> bool(fit.k_posterior[0] < fit.k_prior[0])  # the data speak against "no cluster"
    True
    """
    run = MonteCarlo.of(0, rng, workers, executor, progress)
    places, given = list_places(sources), read_covariates(gdf, covariates)
    priors = Priors.read(
        k_max, k_prior, len(places), source_probability, risk_variance, heterogeneity, precision_prior
    )
    chains, n_draws = read_length(chains, n_draws, len(priors.k) + len(places) + len(given))
    inputs = Inputs(gdf, cases, population, expected, None, centers, boundary, rescale, missing)
    search = WindowOptions(windows, max_radius, max_population, prior)
    columns = {f"covariate {name}": values for name, values in given.items()}
    study = Study.read(inputs, ModelOptions(), search, covariates=columns)
    settings = settings_of(
        cluster_model,
        inputs,
        search,
        run,
        covariates=covariates,
        sources=sources,
        source_probability=source_probability,
        k_max=k_max,
        k_prior=k_prior,
        risk_variance=risk_variance,
        precision_prior=precision_prior,
        heterogeneity=heterogeneity,
        chains=chains,
        n_draws=n_draws,
    )
    warn_of_codes(study.region, list(given))
    units = Units.of(study, list(given))
    n_units, start = len(units.cell), units.fit()
    source_cells = [cells_at(study.region, place, "sources") for place in places]
    fitted = units.expected * np.exp(start @ units.design)
    candidates = list_candidates(study, units, fitted, source_cells, run.workers)
    target = Target(
        units.observed,
        units.design,
        priors.log_counts(),
        priors.risk_variance,
        priors.heterogeneity,
        priors.shape,
        priors.rate,
    )
    traces, tallies = zip(
        *run.map(Chain(target, candidates, units.expected, start, n_draws, run.seed), chains), strict=True
    )

    pools = [np.flatnonzero(candidates.key // n_units == pool) for pool in range(1 + len(places))]
    coverage = np.array(
        [sum_over_windows(candidates, w, np.exp(candidates.log_prior[w]), n_units) for w in pools]
    )
    tried, accepted = np.sum(tallies, axis=0)
    acceptance = pd.Series(accepted / np.maximum(tried, 1), MOVES, name="acceptance")[tried > 0]
    draws = Draws.of(list(traces), candidates, len(start), n_units)
    fit = Fit(
        gdf.copy(), study, units, list(given), priors, coverage, draws, acceptance, run.seed, run.workers
    )
    result = summarise(fit, priors.k, settings)
    if problem := report.convergence_problem(result):
        warn(problem)
    return result
