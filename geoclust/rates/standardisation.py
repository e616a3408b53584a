"""Expected counts by indirect standardisation."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._checks import InputError, check_choice, warn
from .._messages import arg
from .._types import Bools, Column, Floats, Ints, Missing
from ..region.columns import reject_rows, select
from ..region.identifiers import match
from .counts import MISSING, read_cases, read_people
from .strata import refuse_totals, spellings, warn_of_gaps

Columns: TypeAlias = Column | Sequence[Column]
Rates: TypeAlias = float | Sequence[float] | Mapping[Hashable, float] | pd.Series


def expected_counts(
    gdf: pd.DataFrame,
    cases: Columns = None,
    *,
    population: Columns,
    strata: Columns = None,
    rates: Rates | None = None,
    by: Columns = None,
    missing: Missing = "raise",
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
        Add up the rows that share this column's value, such as an area's identifier. A total among the
        strata is then an error, and an area that lacks a stratum draws a warning.
    missing : {"raise", "drop", "zero"}
        With "drop", a row with a missing value stays out of the rates, and gives NaN: with `by`, for its
        whole area. With "zero", an empty or dashed count of cases is 0.

    Returns
    -------
    Series
        On the input's index or, with `by`, on that column's values and under its name. Pass it as
        ``expected=``.

    See Also
    --------
    by_area : Puts a long table's cases, people and expected cases on the boundaries.

    Examples
    --------
    >>> import geoclust as gc, pandas as pd
    >>> table = pd.DataFrame({"young": [900, 100], "old": [100, 400], "ill_young": [1, 0], "ill_old": [3, 7]})
    >>> gc.expected_counts(table, ["ill_young", "ill_old"], population=["young", "old"]).round(1).tolist()
    [2.9, 8.1]
    """
    check_choice("missing", missing, MISSING)
    if not isinstance(gdf, pd.DataFrame):
        raise InputError(f"The table must be a DataFrame, not a {type(gdf).__name__}.")
    names = list_columns(gdf, population)
    if strata is not None and len(names) > 1:
        raise InputError(
            f"Give {arg('strata', ...)} for a long table, or several population columns for a wide one; not "
            "both."
        )
    people = np.column_stack([read_people(gdf, name, missing) for name in names])
    if strata is None:
        labels: list[Hashable] = [name if isinstance(name, str | int | tuple) else None for name in names]
        stratum: Ints = np.broadcast_to(np.arange(len(names)), people.shape)
    else:
        layers = read_keys(gdf, strata, "strata", required=missing != "drop")
        codes, index = number_groups(layers)
        stratum, labels = codes[:, None], index.tolist()
    usable = ~np.isnan(people).any(axis=1) & (stratum[:, 0] >= 0)

    if rates is None:
        if cases is None or len(list_columns(gdf, cases)) != len(names):
            raise InputError(
                f"The table's own rates need a column of cases for each of {arg('population')}. Give those "
                f"as {arg('cases', ...)}, or pass {arg('rates', ...)}."
            )
        counts = np.column_stack([read_cases(gdf, name, missing) for name in list_columns(gdf, cases)])
        problem = ((counts > 0) & (people == 0)).any(axis=1)
        reject_rows(
            gdf.index,
            problem,
            "The population is zero where there are cases,",
            "Correct it, or merge strata.",
        )
        usable &= ~np.isnan(counts).any(axis=1)
        rate = own_rates(counts, people, stratum, usable, len(labels))
    else:
        rate = read_rates(rates, labels, ordered=strata is None)
    expected = np.where(usable, (people * rate[stratum]).sum(axis=1), np.nan)
    if by is None:
        return pd.Series(expected, gdf.index, name="expected")
    area, areas = number_groups(read_keys(gdf, by, "by", required=True))
    if strata is not None:
        if rates is None:
            refuse_totals(layers, area, [counts[:, 0], people[:, 0]])
        else:
            refuse_totals(layers, area, [people[:, 0]], vouched=spellings(layers))
        remedy = "Add the rows, with their people and 0 cases; or with 0 people, if nobody lives there."
        whole = ~np.isnan(np.bincount(area, expected))[area]
        warn_of_gaps(area[whole], codes[whole], areas.tolist(), labels, remedy)
    # One NaN makes its area's sum NaN: a part of a sum would pass for the whole.
    return pd.Series(np.bincount(area, expected, len(areas)), areas, name="expected")


def own_rates(cases: Floats, people: Floats, stratum: Ints, usable: Bools, n_strata: int) -> Floats:
    """Return each stratum's cases over its people, in the usable rows."""
    above, below = (
        np.bincount(stratum[usable].ravel(), a[usable].ravel(), n_strata) for a in (cases, people)
    )
    return above / np.where(below > 0, below, 1)


def list_columns(table: pd.DataFrame, given: Columns) -> list[Column]:
    """Tell a list of columns from one column's values."""
    if (
        isinstance(given, tuple)
        and given not in table.columns
        and all(isinstance(item, str) for item in given)
    ):
        return list(given)
    if (
        isinstance(given, list | pd.Index)
        and len(given)
        and (len(given) != len(table) or isinstance(given[0], str))
    ):
        return list(given)
    return [given]  # type: ignore[list-item]


def read_keys(table: pd.DataFrame, given: Columns, argument: str, required: bool) -> pd.DataFrame:
    """Return the columns that tell groups of rows apart, under their own names."""
    keys = [select(table, name, argument)[1] for name in list_columns(table, given)]
    columns = pd.DataFrame(dict(enumerate(key.array for key in keys)), table.index)
    if required:
        absent = columns.isna().any(axis=1).to_numpy()
        reject_rows(
            table.index,
            absent,
            f"{arg(argument)} is missing",
            "Fill it in; or, if they are totals, remove these rows.",
        )
    return columns.set_axis(pd.Index([key.name for key in keys], dtype=object, tupleize_cols=False), axis=1)


def number_groups(keys: pd.DataFrame) -> tuple[Ints, pd.Index]:
    """Return each row's group, or -1 if a key is missing, and the groups' labels."""
    keys = keys.infer_objects()
    known = keys.notna().all(axis=1).to_numpy()
    index = pd.MultiIndex.from_frame(keys) if keys.shape[1] > 1 else pd.Index(keys.iloc[:, 0])
    codes = np.full(len(keys), -1)
    codes[known], labels = index[known].factorize()
    return codes, labels.set_names(list(keys.columns))


def read_rates(rates: Rates, labels: list[Hashable], ordered: bool) -> Floats:
    """Return a rate for each stratum. Their order says which is which only if the strata are `ordered`."""
    if isinstance(rates, Mapping | pd.Series):
        keys, given = zip(*rates.items(), strict=True) if len(rates) else ((), ())
        found = _find_strata(labels, list(keys))
        if lacking := [label for label, at in zip(labels, found, strict=True) if at < 0]:
            raise InputError(f"{arg('rates')} has no entry for {lacking[:5]}. Its keys must name the strata.")
        rates = [given[at] for at in found]
    elif not ordered:
        raise InputError(
            f"With {arg('strata', ...)}, {arg('rates')} must be a dict or a Series, so that each rate names "
            "its stratum. Without it the table's own rates are used."
        )
    values = pd.to_numeric(pd.Series(np.ravel(rates)), errors="coerce").to_numpy(float)
    if len(values) != len(labels) or not (np.isfinite(values) & (values >= 0)).all():
        raise InputError(
            f"{arg('rates')} must be {len(labels)} finite, non-negative numbers: one for each stratum."
        )
    if len(values) and values.max() > 1:
        warn(
            f"{arg('rates')} has {values.max():g} cases for each person. If they are for each 1,000 or "
            "100,000, divide them by that."
        )
    return values


def _find_strata(labels: list[Hashable], keys: list[Hashable]) -> list[int]:
    """Return each label's position among the keys, or -1. A file's "01" is the key 1."""
    ours, theirs = (
        [item if isinstance(item, tuple) else (item,) for item in side] for side in (labels, keys)
    )
    if len({len(parts) for parts in ours + theirs}) != 1:
        return [-1] * len(labels)
    if len(set(theirs)) < len(theirs):
        raise InputError(f"{arg('rates')} names a stratum twice. Give one rate for each.")
    respelt = [
        spell_alike(pd.Series(mine, dtype=object), pd.Series(known, dtype=object))
        for mine, known in zip(zip(*ours, strict=True), zip(*theirs, strict=True), strict=False)
    ]
    positions = {key: at for at, key in enumerate(theirs)}
    return [positions.get(parts, -1) for parts in zip(*respelt, strict=True)] if keys else [-1] * len(labels)


def spell_alike(values: pd.Series, known: pd.Series) -> pd.Series:
    """Give the values the spelling of the `known` ones that they match as identifiers do."""
    names, (codes, distinct) = known.drop_duplicates().astype(object), pd.factorize(values.infer_objects())
    found = match(
        pd.Series(distinct), names, f"Column {known.name!r}" if known.name else "The list of strata"
    )
    respelt = [names.iloc[at] if at >= 0 else own for at, own in zip(found, distinct, strict=True)]
    return pd.Series(np.array([*respelt, None], dtype=object)[codes], values.index, object)
