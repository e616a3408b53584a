"""The public function `by_area`: from a long table to a map."""

import os
from collections.abc import Hashable, Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from .._checks import InputError, check_choice, folded
from .._messages import arg
from .._types import File, Floats, Missing
from ..io.boundaries import read_boundaries
from ..io.coordinates import Crs, read_crs
from ..io.files import read_file
from ..io.joins import UNMATCHED, On, Unmatched, beside, boundary_key, key_pair
from ..io.options import TableOptions
from ..io.totals import marked_totals
from ..region.columns import column_named
from .counts import MISSING, read_cases, read_people
from .long_tables import (
    SECOND_TABLE,
    Rows,
    standardise,
    unpeopled_as_zero,
    warn_of_lost_people,
    warn_of_uneven_people,
)
from .standardisation import Rates
from .strata import spellings


def by_area(
    table: File | pd.DataFrame,
    boundaries: File | gpd.GeoDataFrame,
    *,
    on: On,
    cases: Hashable,
    population: Hashable | File | pd.DataFrame = None,
    strata: Hashable | Sequence[Hashable] = None,
    rates: Rates | None = None,
    missing: Missing = "raise",
    unmatched: Unmatched = "raise",
    population_column: Hashable = None,
    crs: Crs = None,
    boundaries_layer: str | None = None,
    boundaries_encoding: str | None = None,
    layer: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    skip_rows: int | None = None,
) -> gpd.GeoDataFrame:
    """Add up a long table, such as deaths by county, age and sex, onto the boundaries.

    Parameters
    ----------
    table : str, path or DataFrame
        Any number of rows for each area. None may be a total of others, unless `read_table` knows it for one.
    boundaries : str, path or GeoDataFrame
        The areas.
    on : str or (str, str)
        The identifier's column, or the table's and the boundaries'. They match as in `read`.
    cases : str
        The column of cases.
    population : str, path or DataFrame, optional
        The column of people: the table's or, without `strata`, the boundaries'. Or a second long table, with
        the same identifier and `strata`; then a stratum without a row of cases has none.
    strata : str or list of str, optional
        The columns to standardise for, such as ``["age", "sex"]``.
    rates : dict or Series, optional
        External rates, in cases for each person, by the values of `strata`. By default the table's own.
    missing : {"raise", "zero", "drop"}
        With "zero", an empty or dashed count of cases is 0, as is that of a kept boundary without a row. With
        "drop", an area with a missing value gets NaN.
    unmatched : {"raise", "keep", "warn"}
        With "keep", a boundary without a row is kept. "warn" also leaves out the rows without a boundary.
    population_column : str, optional
        The second table's column of people. By default ``population``, or its only other column.
    crs, boundaries_layer, boundaries_encoding, layer, sheet, encoding, sep, decimal, skip_rows : optional
        As in `read`. A second table shares only `encoding` and `decimal`; `read_table` takes the others.

    Returns
    -------
    GeoDataFrame
        The boundaries, with ``cases``, ``population`` and, given `strata` or `rates`, ``expected``.

    Examples
    --------
    >>> import geoclust as gc, pandas as pd
    >>> deaths = pd.DataFrame({"fips": [37007, 37007, 37155, 37155], "age": ["young", "old"] * 2})
    >>> deaths["deaths"], deaths["people"] = [1, 3, 0, 7], [900, 100, 100, 400]
    >>> counties = gc.datasets.north_carolina().query("county in ['Anson', 'Robeson']")
    >>> areas = gc.by_area(deaths, counties, on="fips", cases="deaths", population="people", strata="age")
    >>> areas[["cases", "population", "expected"]].round(1).to_numpy().tolist()
    [[4.0, 1000.0, 2.9], [7.0, 500.0, 8.1]]
    """
    check_choice("missing", missing, MISSING)
    check_choice("unmatched", unmatched, UNMATCHED)
    layers = (
        [] if strata is None else list(strata) if isinstance(strata, list | tuple | pd.Index) else [strata]
    )
    options = TableOptions(
        layer, sheet, encoding, sep, decimal, skip_rows, [key_pair(on)[0], *layers], joined=True
    )
    table = _load(table, options)
    areas = read_boundaries(
        boundaries,
        layer=boundaries_layer,
        encoding=boundaries_encoding,
        table_encoding=encoding,
        crs=read_crs(crs),
        joined=True,
    )
    known = boundary_key(areas, on)
    rows = Rows.place(table, key_pair(on)[0], known, layers, unmatched, "table")
    counts = read_cases(rows.table, cases, missing)
    sums = {"cases": rows.add_up(counts, empty=0 if missing == "zero" else np.nan)}

    if _is_table(population, table, areas):
        shared = TableOptions(encoding=encoding, decimal=decimal, keys=[*key_pair(on), *layers], joined=True)
        second = _load(population, replace(shared, prefer_own_encoding=True))  # type: ignore[arg-type]
        key = key_pair(on)[0 if _has(second, key_pair(on)[0]) else 1]
        # An area without people can only be dropped, which the analysis asks about.
        people_rows = Rows.place(second, key, known, layers, unmatched, "population table")
        column = population_column or _people_column(second, [key, *layers])
        people = read_people(people_rows.table, column, missing)
        rows.check([counts], [cases])
        people_rows.check([people], [column], vouched=spellings(rows.strata))
        warn_of_uneven_people(people_rows, people, [column], known)
    elif population is not None and (_has(table, population) or not _has(areas, population)):
        column = column_named(table, population, "population")
        people_rows, people = (
            rows,
            read_people(unpeopled_as_zero(rows, counts, column), column, missing),
        )
        rows.check([counts, people], [cases, column])
        warn_of_lost_people(rows, people, [cases, column], known, missing)
    else:
        if layers or rates is not None:
            raise InputError(
                f"Standardising needs the people of each stratum: name the table's column of them with "
                f"{arg('population', ...)}, or give a second table as {SECOND_TABLE}."
            )
        rows.check([counts], [cases])
        if population is not None:
            sums["population"] = read_people(areas, population, missing)
            areas = areas.drop(
                columns=[
                    c for c in areas if c == column_named(areas, population, "population") == "population"
                ]
            )
        return _on_map(areas, sums)

    sums["population"] = people_rows.add_up(people)
    if layers or rates is not None:
        sums["expected"] = standardise(rows, counts, people_rows, people, rates, missing, known)
    return _on_map(areas, sums)


def _load(table: File | pd.DataFrame, options: TableOptions) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame):
        return read_file(table, options)
    if not table.size:
        raise InputError("The table has no rows of data.")
    named = [level for level in table.index.names if level is not None and level not in table.columns]
    table = table.reset_index(named) if named else table  # as groupby() leaves it
    return table[~marked_totals(table)]


def _has(table: pd.DataFrame, name: object) -> bool:
    return folded(name) in map(folded, table.columns)


def _is_table(population: object, table: pd.DataFrame, areas: gpd.GeoDataFrame) -> bool:
    if isinstance(population, pd.Series | np.ndarray | list):
        raise InputError(f"{arg('population')} must be a column's name, or a second table.")
    if isinstance(population, str) and not (_has(table, population) or _has(areas, population)):
        return bool(os.path.splitext(population)[1][1:].isalpha())
    return isinstance(population, pd.DataFrame | os.PathLike)


def _people_column(table: pd.DataFrame, keys: list[Hashable]) -> Hashable:
    others = [label for label in table.columns if folded(label) not in map(folded, keys)]
    if _has(table, "population") or len(others) == 1:
        return "population" if _has(table, "population") else others[0]
    raise InputError(
        "Name the population table's column of people with "
        f"{arg('population', ..., python='population_column=')}. It has {', '.join(map(repr, others[:15]))}."
    )


def _on_map(areas: gpd.GeoDataFrame, sums: dict[str, Floats]) -> gpd.GeoDataFrame:
    return beside(areas, pd.DataFrame(sums, areas.index))
