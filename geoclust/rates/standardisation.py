"""Expected counts by indirect standardisation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._checks import InputError, check_choice
from .._types import Floats, Ints
from ..region.columns import read_numbers, reject_rows, select


def expected_counts(
    gdf: pd.DataFrame,
    cases: Any = None,
    *,
    population: Any,
    strata: Any = None,
    rates: Any = None,
    by: Any = None,
    missing: str = "raise",
) -> pd.Series:
    """Return the cases that each row expects, if each stratum has one rate everywhere.

    Parameters
    ----------
    gdf : DataFrame or GeoDataFrame
        A wide table, with a column for each stratum; or a long one, with a row for each area and stratum.
    cases : column or list of columns, optional
        The cases, in the same order of strata as `population`. Not needed with `rates`.
    population : column or list of columns
        The people.
    strata : column name or list of them, optional
        In a long table, what tells the strata apart, such as ``["age", "sex"]``.
    rates : number, list, dict or Series, optional
        External rates, in cases for each person. A dict or Series is matched to the names of the
        `population` columns, or to the values of `strata`. By default the table's own rates are used.
    by : column name, optional
        Add up the rows that share this column's value, such as an area's identifier.
    missing : {"raise", "drop"}
        With "drop", a row with a missing value gives NaN, and stays out of the rates.

    Returns
    -------
    Series
        On the input's index or, with `by`, on that column's values. Pass it as ``expected=``.

    Examples
    --------
    >>> import geoclust as gc, pandas as pd
    >>> table = pd.DataFrame({"young": [900, 100], "old": [100, 400], "ill_young": [1, 0], "ill_old": [3, 7]})
    >>> gc.expected_counts(table, ["ill_young", "ill_old"], population=["young", "old"]).round(1).tolist()
    [2.9, 8.1]
    """
    check_choice("missing", missing, ["raise", "drop"])
    if not isinstance(gdf, pd.DataFrame):
        raise InputError(f"The table must be a DataFrame, not a {type(gdf).__name__}.")
    names = _columns(gdf, population)
    if strata is not None and len(names) > 1:
        raise InputError(
            "Give strata= for a long table, or several population columns for a wide one; not both."
        )
    people = _read(gdf, names, "population", missing)
    usable = ~np.isnan(people).any(axis=1)
    if strata is None:
        labels = [name if isinstance(name, str | int | tuple) else None for name in names]
        stratum: Ints = np.broadcast_to(np.arange(len(names)), people.shape)
    else:
        codes, labels = _groups(gdf, strata, "strata", missing)
        stratum, usable = codes[:, None], usable & (codes >= 0)

    if rates is None:
        if cases is None or len(_columns(gdf, cases)) != len(names):
            raise InputError(
                "The table's own rates need a column of cases for each of population. Or pass rates=."
            )
        counts = _read(gdf, _columns(gdf, cases), "cases", missing)
        problem = ((counts > 0) & (people == 0)).any(axis=1)
        reject_rows(
            gdf.index, problem, "population is zero where there are cases,", "Correct it, or merge strata."
        )
        usable &= ~np.isnan(counts).any(axis=1)
        above, below = (
            np.bincount(stratum[usable].ravel(), a[usable].ravel(), len(labels)) for a in (counts, people)
        )
        rate: Floats = above / np.where(below > 0, below, 1)
    else:
        rate = _read_rates(rates, labels, ordered=strata is None)
    expected = pd.Series(
        np.where(usable, (people * rate[stratum]).sum(axis=1), np.nan), gdf.index, name="expected"
    )
    if by is None:
        return expected
    codes, areas = _groups(gdf, by, "by", "raise")
    return pd.Series(
        np.bincount(codes, expected, len(areas)),
        pd.Index(areas, name=by if isinstance(by, str) else None),
        name="expected",
    )


def _columns(table: pd.DataFrame, given: Any) -> list[Any]:
    """Tell a list of columns from one column's values."""
    several = isinstance(given, list | pd.Index) and (len(given) != len(table) or isinstance(given[0], str))
    return list(given) if several and len(given) else [given]


def _read(table: pd.DataFrame, names: list[Any], argument: str, missing: str) -> Floats:
    columns = [read_numbers(table, name, argument) for name in names]
    for column in columns if missing == "raise" else []:
        column.reject(
            np.isnan(column.values), "is missing or not a number", 'Fill it in, or pass missing="drop".'
        )
    return np.column_stack([column.values for column in columns])


def _groups(table: pd.DataFrame, given: Any, argument: str, missing: str) -> tuple[Ints, list[Any]]:
    keys = [select(table, name, argument)[1] for name in _columns(table, given)]
    absent = np.any([key.isna().to_numpy() for key in keys], axis=0)
    if missing == "raise":
        reject_rows(table.index, absent, f"{argument} is missing", "Fill it in, or remove these rows.")
    index = pd.MultiIndex.from_arrays(keys) if len(keys) > 1 else pd.Index(keys[0])
    codes = np.full(len(table), -1)
    codes[~absent], labels = index[~absent].factorize()
    return codes, list(labels)


def _read_rates(rates: Any, labels: list[Any], ordered: bool) -> Floats:
    if isinstance(rates, Mapping | pd.Series):
        if lacking := [label for label in labels if label not in rates]:
            raise InputError(f"rates has no entry for {lacking[:5]}. Its keys must name the strata.")
        rates = [rates[label] for label in labels]
    elif not ordered:
        raise InputError(
            "With strata=, rates must be a dict or a Series, so that each rate names its stratum."
        )
    values = pd.to_numeric(pd.Series(np.ravel(rates)), errors="coerce").to_numpy(float)
    if len(values) != len(labels) or not (np.isfinite(values) & (values >= 0)).all():
        raise InputError(f"rates must be {len(labels)} finite, non-negative numbers: one for each stratum.")
    return values
