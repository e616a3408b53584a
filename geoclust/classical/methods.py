"""What each classical test computes, in the words of its summary and report."""

from typing import NamedTuple

from ..results import references as cite

_WHETHER = "The test says whether rates cluster somewhere on the map, and not where."
_DIFFER = "The test says whether rates differ between areas. It takes no account of where the areas lie."
_OVERLAP = "The circles overlap, and some have a small unadjusted p-value by chance alone."


class Method(NamedTuple):
    """A test's statistic, its source, and the limit that is its own."""

    statistic: str
    authors: str
    reference: str
    limit: str


_DEAN = "the score for variation beyond that of Poisson counts, in standard deviations"
_TANGO = "the sum, over pairs of areas, of the product of their excess shares of cases, weighted by closeness"
METHODS = {
    "Moran's I": Method(
        "the correlation between the values of neighbouring areas", "Moran 1948", cite.MORAN, _WHETHER
    ),
    "Geary's c": Method(
        "the mean squared difference between neighbours, over that between any two areas",
        "Geary 1954",
        cite.GEARY,
        _WHETHER,
    ),
    "Tango's test": Method(_TANGO, "Tango 1995", cite.TANGO, _WHETHER),
    "Tango's maximised test": Method(
        "the largest normal score of Tango's index of clustering, over several scales",
        "Tango 1995",
        cite.TANGO,
        _WHETHER,
    ),
    "One-sided Tango test": Method(
        "Tango's index of clustering, once the counts on the other side of the background are drawn anew",
        "Lin and Zhang 2003",
        cite.LIN_ZHANG,
        f"{_WHETHER} It is conservative, and depends on the background rate.",
    ),
    "Whittemore's test": Method(
        "the mean distance between two cases",
        "Whittemore et al. 1987",
        cite.WHITTEMORE,
        f"{_WHETHER} It can miss a cluster at the edge of the map, which lengthens the distances.",
    ),
    "Pearson's chi-square test": Method(
        "the sum over the areas of (observed − expected)² / expected",
        "Gómez-Rubio et al. 2003",
        cite.GOMEZ_RUBIO,
        _DIFFER,
    ),
    "Potthoff and Whittinghill's test": Method(
        "a weighted count of the pairs of cases that share an area",
        "Potthoff and Whittinghill 1966",
        cite.POTTHOFF_WHITTINGHILL,
        _DIFFER,
    ),
    "Dean's test": Method(_DEAN, "Dean 1992", cite.DEAN, _DIFFER),
    "Dean's adjusted test": Method(_DEAN, "Dean 1992", cite.DEAN, _DIFFER),
    "Likelihood ratio test of the negative binomial": Method(
        "twice the gain in log likelihood of negative binomial counts over Poisson counts",
        "Gómez-Rubio et al. 2003",
        cite.GOMEZ_RUBIO,
        _DIFFER,
    ),
    "Besag and Newell's test": Method(
        "the number of centres (areas, or single cases) whose nearest k cases arose among significantly "
        "few people",
        "Besag and Newell 1991",
        cite.BESAG_NEWELL,
        f"{_OVERLAP} The answer depends on k.",
    ),
    "Openshaw's GAM": Method(
        "the number of circles, on a grid, with significantly many cases",
        "Openshaw et al. 1987",
        cite.OPENSHAW,
        f"{_OVERLAP} The answer depends on the radius.",
    ),
    "Stone's test": Method(
        "the largest ratio of observed to expected cases in a circle around the source",
        "Stone 1988",
        cite.STONE,
        "The p-value holds only if the source was chosen before anyone looked at the cases. Distance is a "
        "rough measure of exposure.",
    ),
}
