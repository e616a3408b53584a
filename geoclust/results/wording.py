"""Sentences that the reports of several analyses share."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from .. import _text

NO_CAUSE = (
    "The analysis describes where cases lie, and not why. Differences in age, deprivation, diagnosis or "
    "reporting can give the same pattern, unless the expected counts allow for them."
)
NO_PROOF_OF_ABSENCE = (
    "Finding nothing does not show that there is nothing: a small or weak excess is easily missed."
)
OF_AREAS = (
    "Each area is placed at its centre, and what holds for an area need not hold for the people in it. Other "
    "boundaries may give another answer."
)
_NULLS = {
    "multinomial": "the cases were spread at random in proportion to the expected counts",
    "poisson": "each count was drawn from a Poisson distribution with its expected count as the mean",
    "negative_binomial": "each count was drawn from a negative binomial distribution fitted to the map",
    "permutation": "the values were shuffled among the areas",
    "bernoulli": "the cases were drawn at random from among all subjects",
}


def expectation(settings: Mapping[str, Any]) -> str:
    """Say where the expected counts came from."""
    if settings.get("baseline") is not None:
        return "Each subject's baseline probability of being a case was given."
    if settings.get("model") == "bernoulli":
        return "Expected counts took the share of cases among the subjects to be the same everywhere."
    if settings.get("expected") is None:
        return "Expected counts were proportional to the population, with no adjustment for age."
    scaled = ", and scaled to the total of the cases" if settings.get("rescale", True) else ""
    return f"Expected counts were supplied{scaled}."


def simulation(settings: Mapping[str, Any]) -> str:
    """Say how the p-value was found."""
    if not settings.get("n_simulations"):
        return "No maps were simulated, so there is no Monte Carlo p-value."
    how = _NULLS.get(settings["null"], f"the {settings['null'].replace('_', ' ')} null held")
    return f"The p-value is from {_text.count(settings['n_simulations'], 'simulated map')}, in which {how}."


def independence(settings: Mapping[str, Any]) -> list[str]:
    """Return the limit that overdispersion sets, unless the null allows for it."""
    if settings.get("null") in ("negative_binomial", "permutation"):
        return []
    return [
        "Cases are taken to be independent. Contagion, families, duplicate records and small differences in "
        "risk between all areas make p-values too small."
    ]


def window(cluster: pd.Series, length: Callable[[float], str]) -> str:
    """Say where a cluster of several cells lies."""
    cells, centre = f"{cluster['n_cells']:,} cells", cluster["center"]
    if cluster.get("semi_major", 0) > cluster["radius"]:
        axes = f"{length(cluster['semi_major'])} and {length(cluster['radius'])}"
        return f"{cells} in an ellipse around {centre}, with semi-axes of {axes}"
    return f"{cells} within {length(cluster['radius'])} of {centre}"
