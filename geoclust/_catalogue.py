"""The analyses and their arguments, described once for the command line and for QGIS."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

import geoclust

from .scanning.methods import METHODS


class Option(NamedTuple):
    """An argument: what kind of value it takes, and what to call it."""

    kind: str  # column, distance, whole, number, choice, flag or place; with "s" after it for several
    label: str
    choices: tuple[str, ...] = ()


# In the order in which a form shows them
OPTIONS = {
    "cases": Option("column", "Cases"),
    "population": Option("column", "Population at risk"),
    "expected": Option("column", "Expected cases, in place of a population"),
    "covariates": Option("columns", "Covariates"),
    "source": Option("place", "The suspected source"),
    "k": Option("whole", "Cases in a cluster"),
    "radius": Option("distance", "Radius of the circles"),
    "scale": Option("distances", "Distance over which closeness decays"),
    "n_cases": Option("whole", "Cases in each simulated data set"),
    "rate": Option("number", "Background rate for each person, in place of a fixed number of cases"),
    "cluster_population": Option("number", "People in the planted cluster"),
    "relative_risk": Option("number", "Relative risk of the planted cluster"),
    "odds_ratio": Option("number", "Odds ratio of the planted cluster, under the Bernoulli model"),
    "method": Option("choice", "Statistic", tuple(METHODS)),
    "methods": Option("choices", "Statistics", tuple(METHODS)),
    "kind": Option("choice", "Test", ("dean", "dean_adjusted", "likelihood_ratio")),
    "values": Option("choice", "Values to compare", ("smr", "residual")),
    "direction": Option("choice", "Rates to look for", ("high", "low", "both")),
    "max_radius": Option("distance", "Largest radius"),
    "max_population": Option("number", "Largest share of the population in a window"),
    "n_datasets": Option("whole", "Simulated data sets"),
    "n_simulations": Option("whole", "Simulations"),
    "rng": Option("whole", "Seed, to repeat a run"),
    "alpha": Option("number", "Significance level"),
    "model": Option("choice", "Probability model", ("poisson", "bernoulli")),
    "baseline": Option("column", "Each subject's baseline probability, under the Bernoulli model"),
    "null": Option("choice", "Null model", ("multinomial", "poisson", "negative_binomial", "permutation")),
    "min_cases": Option("whole", "Fewest cases in a high cluster"),
    "prior": Option("column", "Prior weight of each centre: a column, area or uniform"),
    "step": Option("distance", "Distance between the circles"),
    "background": Option("number", "Background rate for each person"),
    "sources": Option("places", "Suspected sources"),
    "source_probability": Option("number", "Prior probability of a cluster at each source"),
    "k_max": Option("whole", "Most clusters"),
    "k_prior": Option("choice", "Prior on the number of clusters", ("poisson", "geometric", "uniform")),
    "risk_variance": Option("number", "Prior variance of a cluster's log relative risk"),
    "precision_prior": Option("numbers", "Shape and rate of the prior on the cells' precision"),
    "heterogeneity": Option("flag", "Let the cells' risks vary on their own"),
    "chains": Option("whole", "Chains"),
    "n_draws": Option("whole", "Draws in each chain"),
    "rescale": Option("flag", "Scale the expected cases to the total of cases"),
    "missing": Option("choice", "Rows with a missing value", ("raise", "drop")),
    "workers": Option("whole", "Threads"),
}

ANALYSES = {
    "scan": "Scan for clusters",
    "compare_scans": "Scan with several methods",
    "cluster_model": "Bayesian cluster model",
    "empirical_bayes": "Empirical Bayes smoothing",
    "probability_map": "Probability map",
    "overdispersion_test": "Overdispersion test",
    "chi_square_test": "Chi-square test",
    "potthoff_whittinghill_test": "Potthoff-Whittinghill test",
    "moran_test": "Moran's I",
    "geary_test": "Geary's c",
    "whittemore_test": "Whittemore's test",
    "tango_test": "Tango's test",
    "one_sided_tango_test": "One-sided Tango test",
    "stone_test": "Stone's test around a source",
    "besag_newell": "Besag-Newell test",
    "openshaw_gam": "Openshaw's GAM",
    "power_map": "Map of power",
    "selection_bias": "Map of selection bias",
    "power_study": "Power for given clusters",
}
REQUIRED = inspect.Parameter.empty


def function(name: str) -> Callable[..., Any]:
    """Return an analysis."""
    return getattr(geoclust, name)


def purpose(name: str) -> str:
    """Return the opening of an analysis's docstring, as plain paragraphs."""
    text = (inspect.getdoc(function(name)) or "").split("\n\nParameters\n")[0].replace("`", "")
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in text.split("\n\n"))


def arguments(name: str) -> dict[str, tuple[Option, Any]]:
    """Return an analysis's plain arguments, each with its default or REQUIRED."""
    parameters, found = inspect.signature(function(name)).parameters, {}
    for key, option in OPTIONS.items():
        if key in parameters:
            choices = tuple(choice for choice in option.choices if _allowed(name, choice))
            found[key] = option._replace(choices=choices), parameters[key].default
    return found


def _allowed(name: str, choice: str) -> bool:
    if choice == "negative_binomial" and name.startswith("power"):
        return False
    if choice == "permutation":
        return name in ("moran_test", "geary_test")
    excluded = {"overdispersion_test": "negative_binomial", "probability_map": "multinomial"}
    return choice != (excluded | {"one_sided_tango_test": "both"}).get(name)
