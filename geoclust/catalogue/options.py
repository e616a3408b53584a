"""Every option, in the order in which a form shows them.

The names are public: `max_radius` is the flag ``--max-radius`` and QGIS's parameter ``MAX_RADIUS``.
"""

from .option import Option

_METHODS = {
    "kulldorff": "Kulldorff's scan, as in SaTScan",
    "lass": "LASS: the locally adjusted scan",
    "lalrs": "LALRS: the best local average of the windows",
    "walr": "WALR: the average of all windows",
    "walrs": "WALRS: the best cell's average of its windows",
}

DATA = {
    "model": Option(
        "choice", "Probability model", "What the cases are compared with.",
        {"poisson": "Poisson: cases in a population", "bernoulli": "Bernoulli: cases and controls"},
        main=True,
    ),
    "cases": Option("column", "Cases", "The number of cases in each area, or at each point."),
    "population": Option(
        "column", "Population at risk",
        "The people, births or person-years. Under the Bernoulli model, the cases and controls together.",
        main=True,
    ),
    "expected": Option(
        "column", "Expected cases", "In place of a population, such as cases standardised for age.", main=True
    ),
    "covariates": Option("column", "Covariates", "What to adjust the risk for.", many=True, main=True),
    "baseline": Option(
        "column", "Baseline probability", "Each subject's chance of being a case, under the Bernoulli model."
    ),
}  # fmt: skip

_POWER = {
    "scenarios": Option(
        "layer", "Clusters to plant", "Polygons, each a scenario, with a column relative_risk or odds_ratio."
    ),
    "n_cases": Option("whole", "Cases in each data set", "The total that is simulated.", main=True),
    "rate": Option("number", "Background rate", "Cases for each person, in place of a fixed total."),
    "cluster_population": Option(
        "number", "People in the planted cluster", "It takes in the nearest areas until it holds so many."
    ),
    "relative_risk": Option(
        "number", "Relative risk of the planted cluster", "Under the Poisson model, such as 2.", main=True
    ),
    "odds_ratio": Option("number", "Odds ratio of the planted cluster", "Under the Bernoulli model."),
    "n_datasets": Option(
        "whole", "Simulated data sets", "More give a steadier answer, and take longer.", main=True
    ),
}  # fmt: skip

_TEST = {
    "source": Option("place", "Suspected source", "It must be chosen before anyone looks at the cases."),
    "k": Option("whole", "Cases in a cluster", "Each circle grows until it holds so many."),
    "around": Option(
        "choice", "Centres of the circles", "What each circle grows around.",
        {"cells": "Each area", "cases": "Each case, as Besag and Newell had it"},
    ),
    "radius": Option("distance", "Radius of the circles", "The size of cluster to look for."),
    "step": Option("distance", "Distance between the circles", "By default a fifth of their radius."),
    "scale": Option(
        "distance", "Scale of closeness",
        "Closeness decays over this distance. Without it, areas are close if they touch.",
        many=True, main=True,
    ),
    "method": Option("choice", "Statistic", "How the windows' evidence is combined.", _METHODS, main=True),
    "methods": Option("choice", "Statistics", "All five by default.", _METHODS, many=True, main=True),
    "kind": Option(
        "choice", "Test", "How extra variation is measured.",
        {
            "dean": "Dean's score test",
            "dean_adjusted": "Dean's test, adjusted for the fitted rate",
            "likelihood_ratio": "Likelihood ratio of the negative binomial",
        },
        main=True,
    ),
    "values": Option(
        "choice", "Values to compare", "What neighbours are compared by.",
        {"smr": "Observed / expected cases", "residual": "Observed - expected cases"},
        main=True,
    ),
    "direction": Option(
        "choice", "Rates to look for", "Excesses of cases, or deficits.",
        {"high": "High", "low": "Low", "both": "High or low"},
        main=True,
    ),
    "background": Option(
        "number", "Background rate", "Cases for each person; by default the trimmed mean of the areas' rates."
    ),
    "trim": Option("number", "Share trimmed", "The areas at each end that the background rate leaves out."),
    "sensitivity": Option(
        "number", "Shift of the background", "The share by which it is moved, to see whether a finding holds."
    ),
    "min_rr": Option("number", "Least relative risk of a high cluster", "Windows below it do not count."),
    "max_rr": Option("number", "Greatest relative risk of a low cluster", "Windows above it do not count."),
    "iterations": Option(
        "whole", "Rounds", "Above 1, the top cluster's data are removed and the rest is scanned again."
    ),
    "min_cases": Option("whole", "Fewest cases in a high cluster", "Windows with fewer do not count."),
}  # fmt: skip

_ELLIPSES, _FLEXIBLE = ("windows", "ellipses"), ("windows", "flexible")
_WINDOWS = {
    "max_radius": Option("distance", "Largest radius", "Wider windows are not tried.", main=True),
    "max_population": Option(
        "number", "Largest share of the population", "The most that a window may hold, between 0 and 1."
    ),
    "windows": Option(
        "choice", "Shape of the windows", "The candidate clusters.",
        {"circles": "Circles", "ellipses": "Ellipses", "flexible": "Flexible: any connected shape"},
        default="circles",
    ),
    "penalty": Option(
        "number", "Penalty on long ellipses", "0 is none, and 1 is strong.",
        argument="windows", only_with=_ELLIPSES, default=0.5,
    ),
    "start_angle": Option(
        "number", "First angle of the ellipses", "In degrees clockwise from north. SaTScan's is 90.",
        argument="windows", only_with=_ELLIPSES, default=0,
    ),
    "flexible_k": Option(
        "whole", "Reach of a flexible window", "It lies within so many nearest areas; 15 is a lot.",
        argument="windows", only_with=_FLEXIBLE, default=10,
    ),
    "flexible_alpha": Option(
        "number", "Restriction of flexible windows",
        "Only areas whose own mid-p value is below it may enter; 0.2 is usual.",
        argument="windows", only_with=_FLEXIBLE,
    ),
    "zones": Option(
        "column", "Zones", "Areas that share a value form a window, in place of the shapes.",
        many=True, argument="windows",
    ),
    "network": Option(
        "layer", "Network", "Lines, such as roads or rivers, along which the windows grow.",
        argument="windows",
    ),
    "grid": Option("layer", "Centres of the circles", "Points to use in place of the usual centres."),
    "prior": Option(
        "text", "Prior weight of each centre", "The word area or uniform, or the name of a column of weights."
    ),
    "study_area": Option(
        "layer", "Study area", "Polygons that clip the Voronoi tiles of points.", argument="boundary"
    ),
}  # fmt: skip

_BAYES = {
    "sources": Option("place", "Suspected sources", "Each has a cluster of its own.", many=True),
    "source_probability": Option(
        "number", "Prior probability at each source", "That it has its cluster; 1 forces it."
    ),
    "source_overlap": Option(
        "choice", "What a source's cluster must hold", "It matters where a source touches several areas.",
        {"any": "Any of its areas", "all": "All of its areas"},
    ),
    "sources_in_k": Option(
        "flag", "Count the sources' clusters among the others", "Otherwise each is one more."
    ),
    "k_max": Option("whole", "Most clusters", "Apart from those at the sources."),
    "k_prior": Option(
        "choice", "Prior on the number of clusters", "What is believed before the data are seen.",
        {
            "poisson": "Poisson, with mean 1",
            "geometric": "Geometric: each further cluster is half as likely",
            "uniform": "Uniform: every number is as likely",
        },
    ),
    "risk_variance": Option(
        "number", "Prior variance of a cluster's log risk", "At 0.355, most risks lie from 0.25 to 4."
    ),
    "risk_precision_prior": Option(
        "number", "Prior on the clusters' precision",
        "The shape and the rate of a gamma distribution, to estimate the variance of their log risks.",
        many=True,
    ),
    "interactions": Option(
        "flag", "Let covariates' effects differ in clusters", "Each cluster gets slopes of its own."
    ),
    "interaction_variance": Option(
        "number", "Prior variance of such a difference", "In log risk, for one standard deviation."
    ),
    "precision_prior": Option(
        "number", "Prior on the areas' precision", "The shape and the rate of a gamma distribution.",
        many=True,
    ),
    "heterogeneity": Option(
        "flag", "Let the areas' risks vary on their own", "Otherwise clusters must explain all variation."
    ),
    "chains": Option("whole", "Chains", "Several show whether the sampler has converged."),
    "n_draws": Option(
        "whole", "Draws in each chain", "By default 2,000, and up to 20,000 until the chains converge.",
        default=None,
    ),
}  # fmt: skip

_RUN = {
    "null": Option(
        "choice", "Null model", "How counts vary when there is no cluster.",
        {
            "multinomial": "Multinomial: the total of cases is fixed",
            "poisson": "Poisson: the total is free",
            "negative_binomial": "Negative binomial: areas vary more than by chance",
        },
    ),
    "n_simulations": Option("whole", "Simulations", "With 999, the smallest p-value is 0.001.", main=True),
    "pvalue_method": Option(
        "choice", "Kind of p-value", "How it is found from the simulated maps.",
        {
            "standard": "Standard: by rank",
            "gumbel": "Gumbel: from a fitted curve, which sizes small ones",
            "sequential": "Sequential: by rank, stopping once it is clearly large",
            "satscan": "SaTScan's default: sequential, and Gumbel for the smallest",
        },
    ),
    "alpha": Option("number", "Significance level", "The largest p-value that counts as significant."),
    "seed": Option(
        "seed", "Seed", "A whole number. Give the one in a report to repeat that run.",
        main=True, argument="rng",
    ),
    "rescale": Option(
        "flag", "Scale the expected cases to the total", "Otherwise they are taken as they are given."
    ),
    "missing": Option(
        "choice", "Missing values", "What to do where a value or a shape is missing.",
        {"raise": "Stop and say where", "drop": "Leave those rows out", "zero": "Count empty cases as 0"},
        main=True,
    ),
    "workers": Option("whole", "Threads", "By default one for each core."),
}  # fmt: skip

OPTIONS = DATA | _POWER | _TEST | _WINDOWS | _BAYES | _RUN

# These go to the result's `select`, after the analysis.
SELECTION = {
    "select": Option(
        "choice", "Clusters to report", "How they are chosen among the windows; the test stays the same.",
        {
            "center": "Each centre's best window, as in SaTScan",
            "window": "The best of all windows",
            "gini": "Those of the size with the best Gini coefficient",
        },
        argument="by",
    ),
    "overlap": Option(
        "choice", "Overlap of clusters", "What a reported cluster may share with a more likely one.",
        {
            "none": "No area in common",
            "no_centers": "Neither holds the other's centre",
            "no_centers_in_more_likely": "Its centre is not in the more likely one",
            "no_centers_in_less_likely": "It does not hold the more likely one's centre",
            "no_mutual_centers": "They do not hold each other's centres",
            "any": "Any overlap",
        },
    ),
    "select_max_population": Option(
        "number", "Largest share of the population to report", "Larger windows still count in the test.",
        argument="max_population",
    ),
    "select_max_radius": Option(
        "distance", "Largest radius to report", "Wider windows still count in the test.",
        argument="max_radius",
    ),
}  # fmt: skip
