"""Read a table's cases and people, with `missing=` applied."""

import numpy as np
import pandas as pd

from .._messages import arg
from .._types import Column, Floats, Missing
from ..region.columns import read_numbers

MISSING = ("raise", "drop", "zero")


def read_cases(table: pd.DataFrame, cases: Column, missing: Missing) -> Floats:
    """Return the cases, with NaN only where `missing` is "drop"."""
    column = read_numbers(table, cases, "cases")
    unread = np.isnan(column.values)
    if missing == "drop" or not unread.any():
        return column.values
    blank = unread & ~column.is_mark
    column.reject(
        column.is_mark,
        "is missing or not a number",
        "Such a mark hides a count, which need not be 0. Get the counts, if need be for wider strata or more "
        f"years. {arg('missing', 'drop')} leaves out those areas, and biases the result if they are the ones "
        "with few cases.",
    )
    if missing == "raise":
        column.reject(
            blank,
            "is missing",
            f"If that means no cases, pass {arg('missing', 'zero')}. If the counts are unknown, "
            f"{arg('missing', 'drop')} leaves out those areas.",
        )
    return np.where(blank, 0.0, column.values)


def read_people(table: pd.DataFrame, population: Column, missing: Missing) -> Floats:
    """Return the people, with NaN only where `missing` is "drop"."""
    column = read_numbers(table, population, "population")
    if missing != "drop":
        column.reject(
            np.isnan(column.values),
            "is missing or not a number",
            "Fill it in. Remove the rows of a stratum that has no population, such as an unstated age. "
            f"{arg('missing', 'drop')} leaves out each area that has such a row.",
        )
    return column.values
