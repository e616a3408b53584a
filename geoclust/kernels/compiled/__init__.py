"""The kernels, compiled. `plain` documents each of them."""

from .averages import add_weighted_ratios
from .chain import advance
from .loops import (
    add_by_cell,
    add_posterior,
    add_ratios,
    count_llr,
    deal,
    first_marked,
    first_occurrences,
    largest_mean,
    max_by_cell,
    running_sums,
    window_llr,
)
from .maxima import raise_maxima
from .pages import growth_of
from .sorting import sort_by_distance

NAME = "numba"

__all__ = [
    "add_by_cell",
    "add_posterior",
    "add_ratios",
    "add_weighted_ratios",
    "advance",
    "count_llr",
    "deal",
    "first_marked",
    "first_occurrences",
    "growth_of",
    "largest_mean",
    "max_by_cell",
    "raise_maxima",
    "running_sums",
    "sort_by_distance",
    "window_llr",
]
