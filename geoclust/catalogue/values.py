"""The scans of individuals' values and of several data sets, and the options that they alone have."""

from dataclasses import replace

from ..scanning.jointly import scan_jointly
from ..scanning.sum_result import JointResult, ValuesResult
from ..scanning.values import scan_values
from .analysis import Analysis
from .option import Option
from .options import OPTIONS

_VALUES = {
    "model": Option(
        "choice", "Probability model", "What kind of value each row has.",
        {
            "normal": "Normal: measurements, such as birth weights",
            "exponential": "Exponential: survival times",
            "ordinal": "Ordinal: ordered categories, such as stages",
            "multinomial": "Multinomial: categories without an order",
        },
        main=True,
    ),
    "value": Option(
        "column", "Value", "Each row's measurement, survival time or category. Ordered ones are numbers."
    ),
    "sample_weight": Option(
        "column", "Weight", "How precise each value is, such as the people behind a rate. Normal model.",
        main=True,
    ),
    "censored": Option(
        "column", "Censored", "1 where follow-up ended without the event, else 0. Exponential model.",
        main=True,
    ),
    "direction": replace(
        OPTIONS["direction"], label="Values to look for",
        help="High is a larger mean, higher categories, or short survival.",
    ),
    "max_population": replace(OPTIONS["max_population"], label="Largest share of the rows"),
    "min_cases": Option(
        "whole", "Fewest rows in a cluster", "Or the fewest events, in a cluster of short survival."
    ),
}  # fmt: skip

_SETS = {
    "cases": Option("column", "Cases", "A column for each disease or stratum.", many=True, argument="sets"),
    "population": Option(
        "column", "Population at risk", "One column for all sets, or one for each, in the cases' order.",
        many=True, main=True, argument="sets", default=None,
    ),
    "expected": Option(
        "column", "Expected cases", "In place of a population: one column for each set, in their order.",
        many=True, main=True, argument="sets", default=None,
    ),
    "combine": Option(
        "choice", "How the sets combine", "Whether a cluster may be in any set, or should be in all.",
        {
            "multivariate": "Multivariate: in any set, as for several diseases",
            "adjust": "Adjusted: in all sets, as for age groups",
        },
        main=True,
    ),
}  # fmt: skip


def of_values(group: str) -> list[Analysis]:
    """Return the catalogue's entries."""
    of_one_count = ("flexible_alpha", "select=gini")
    return [
        Analysis(
            scan_values, "Scan measurements, survival or categories", group, outlines="clusters",
            own=_VALUES, without=(*of_one_count, "missing=zero"), select=ValuesResult.select,
        ),
        Analysis(
            scan_jointly, "Scan several diseases or strata at once", group, outlines="clusters",
            own=_SETS, without=of_one_count, select=JointResult.select,
        ),
    ]  # fmt: skip
