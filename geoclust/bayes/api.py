"""The public function: `cluster_model`."""

from collections.abc import Sequence
from typing import Literal

import geopandas as gpd
import pandas as pd

from .._checks import check_choice, warn
from .._settings import settings_of
from .._types import (
    Centers,
    Column,
    Distance,
    Floats,
    Missing,
    Place,
    Pool,
    Progress,
    RadiusPrior,
    Seed,
    Shape,
)
from ..models import ModelOptions
from ..region.codes import warn_of_codes
from ..region.places import list_places
from ..results.recording import recorded
from ..simulation.engine import MonteCarlo
from ..study.inputs import Inputs
from ..study.study import Study
from ..windows.options import WindowOptions, Windows
from . import report
from .candidates import list_candidates, prior_coverage, source_cells
from .chains import Chain, sample, target_of
from .covariates import Covariates, read_covariates
from .draws import Draws
from .fit import Fit
from .length import AUTOMATIC, read_lengths
from .priors import RISK_VARIANCE, KPrior, PriorOptions
from .result import ClusterModelResult, summarise
from .units import Units


@recorded
def cluster_model(
    gdf: gpd.GeoDataFrame,
    cases: Column,
    *,
    population: Column | None = None,
    expected: Column | None = None,
    covariates: Covariates | None = None,
    interactions: bool = False,
    interaction_variance: float = 0.1,
    max_radius: Distance | None = None,
    max_population: float = 0.5,
    windows: Windows | None = None,
    prior: Column | None = None,
    radius_prior: RadiusPrior | None = None,
    centers: Centers | None = None,
    boundary: Shape | None = None,
    rescale: bool = True,
    missing: Missing = "raise",
    sources: Place | Sequence[Place | list[Place]] | None = None,
    source_probability: float | Sequence[float] = 1,
    source_overlap: Literal["any", "all"] = "any",
    sources_in_k: bool = False,
    k_max: int = 10,
    k_prior: KPrior = "poisson",
    risk_variance: float = RISK_VARIANCE,
    risk_precision_prior: tuple[float, float] | None = None,
    precision_prior: tuple[float, float] = (1, 0.01),
    heterogeneity: bool = True,
    chains: int = 4,
    n_draws: int | None = AUTOMATIC,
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
    gdf, cases, population, expected, max_radius, max_population, windows, prior, radius_prior
        As in `scan`, under the Poisson model. The `penalty` of `Ellipses` does nothing here: it scales a
        scan's statistic, and is no part of the prior.
    covariates : column names, Series or DataFrame, optional
        What to adjust for. Words and categories are groups, which are compared with the first.
    interactions : bool
        Whether the covariates' effects may differ inside each cluster.
    interaction_variance : float
        The prior variance of such a difference, in log risk for one standard deviation of a covariate.
    centers, boundary, rescale, missing
        As in `scan`. With ``rescale=False``, risks include the map's own ratio of cases to `expected`.
    sources : list of index labels or geometries, or a GeoSeries, optional
        Suspected places. Each has one more cluster, beyond the k free ones, that holds it. A list
        within the list is one source, made of several places.
    source_probability : float or list of float
        The prior probability that a source has its cluster. 1 forces it.
    source_overlap : {"any", "all"}
        Whether that cluster must hold one of a source's cells, or all of them.
    sources_in_k : bool
        Whether it is one of the k clusters, and not one more.
    k_max : int
        The largest k.
    k_prior : {"poisson", "geometric", "uniform"}, discrete scipy distribution, or k_max + 1 weights
        The prior on their number. "poisson" has mean 1; "geometric" halves with each cluster.
    risk_variance : float
        The prior variance of a cluster's log relative risk. With the default, 98% lie from 0.25 to 4.
    risk_precision_prior : (float, float), optional
        Estimate that variance instead: the shape and rate of a gamma prior on its reciprocal, such as
        (3, 0.71), under which its mean is 0.355.
    precision_prior : (float, float)
        The shape and rate of the gamma prior on the precision of the cells' own terms.
    heterogeneity : bool
        Whether cells have such terms. Without them, any extra variation must be explained by clusters.
    chains : int
        The number of chains, up to 256.
    n_draws : int, optional
        The draws kept from each, up to 4 million in all, after a warm-up of 400 to 1,000. Unless it is given,
        the chains make 2,000, and go on until they have converged or made 20,000.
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
    check_choice("source_overlap", source_overlap, ["any", "all"])
    beliefs = PriorOptions(
        source_probability,
        sources_in_k,
        k_max,
        k_prior,
        risk_variance,
        risk_precision_prior,
        interactions,
        interaction_variance,
        precision_prior,
        heterogeneity,
    )
    priors = beliefs.read(len(places), len(given))
    n_terms = len(given) + priors.n_slots * (1 + interactions * len(given))
    chains, lengths = read_lengths(chains, n_draws, n_terms)
    inputs = Inputs(gdf, cases, population, expected, None, centers, boundary, rescale, missing)
    search = WindowOptions(windows, max_radius, max_population, prior, radius_prior=radius_prior)
    columns = {f"covariate {name}": values for name, values in given.items()}
    study = Study.read(inputs, ModelOptions(), search, covariates=columns)
    for name in given:
        values = study.region.values(f"covariate {name}")
        warn_of_codes(values, f"The covariate {name!r}", "distorts the adjustment")

    units = Units.of(study, list(given), interactions)
    start = units.fit()
    fitted = units.fitted(start)
    cells = [source_cells(study.region, place) for place in places]
    candidates = list_candidates(study, units, fitted, cells, source_overlap == "all", run.workers)
    coverage = prior_coverage(candidates, len(units.cell))
    chain = Chain(
        target_of(units, priors, coverage[0]), candidates, units.expected, start, priors, lengths[0], run.seed
    )
    copy = gdf.copy()

    def fit_of(traces: list[Floats], acceptance: pd.Series) -> Fit:
        draws = Draws.of(traces, candidates, units)
        return Fit(
            copy,
            study,
            units,
            list(given),
            fitted,
            priors,
            coverage,
            draws,
            acceptance,
            run.seed,
            run.workers,
        )

    fit = sample(chain, chains, lengths, run, fit_of)

    settings = settings_of(
        cluster_model,
        inputs,
        search,
        run,
        beliefs,
        covariates=covariates,
        sources=sources,
        source_overlap=source_overlap,
        chains=chains,
        n_draws=len(fit.k) // chains,
    )
    result = summarise(fit, priors.k, settings)
    if problem := report.convergence_problem(result):
        warn(problem)
    return result
