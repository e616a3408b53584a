"""Add up the rows of a long table by area, and standardise them."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._checks import InputError, folded, warn
from .._messages import arg
from .._types import Floats, Ints, Missing
from ..io.joins import Unmatched, place_rows
from ..region.columns import column_named, read_numbers
from ..region.identifiers import some
from .standardisation import Rates, number_groups, own_rates, read_keys, read_rates, spell_alike
from .strata import refuse_totals, warn_of_gaps

SECOND_TABLE = arg("population_file", ..., python="population=")


@dataclass(frozen=True)
class Rows:
    """The rows of a long table that have a boundary."""

    table: pd.DataFrame
    area: Ints  # the position of each row's boundary
    n_areas: int
    strata: pd.DataFrame

    @classmethod
    def place(
        cls,
        table: pd.DataFrame,
        key: Hashable,
        known: pd.Series,
        strata: list[Hashable],
        unmatched: Unmatched,
        what: str,
    ) -> "Rows":
        """Match the rows to the `known` identifiers. `what` names the table in messages."""
        key = column_named(table, key, "on")
        area = place_rows(table, key, known, unmatched, what)
        table = table[area >= 0]
        names = [column_named(table, name, "strata") for name in strata]
        keys = pd.concat(
            [table[[]], *(read_keys(table, name, "strata", required=True) for name in names)], axis=1
        )
        return cls(table, area[area >= 0], len(known), keys)

    def add_up(self, values: Floats, empty: float = np.nan) -> Floats:
        """Return each area's sum, which one NaN makes NaN. An area without rows gets `empty`."""
        present = np.bincount(self.area, minlength=self.n_areas) > 0
        return np.where(present, np.bincount(self.area, values, self.n_areas), empty)

    def other_columns(self, counted: list[Hashable]) -> pd.DataFrame:
        """Return the columns that may tell an area's rows apart."""
        skipped = set(map(folded, counted))
        wanted = [folded(label) not in skipped and _is_plain(v) for label, v in self.table.items()]
        return self.table.loc[:, wanted].infer_objects()

    def check(self, counts: list[Floats], counted: list[Hashable], vouched: Collection[str] = ()) -> None:
        """Refuse totals, also in a column that is not among the strata: its rows are added up too."""
        refuse_totals(self.other_columns(counted), self.area, counts, vouched)

    def every_stratum(self, counted: list[Hashable]) -> pd.DataFrame:
        """Return the strata, with any that the table has and the user did not name, such as sex."""
        keys = self.strata
        group = pd.factorize(self.area * len(self.area) + _numbered(keys))[0]
        for label, values in self.other_columns(counted).items():
            codes, levels = pd.factorize(values)
            if values.dtype.kind == "f" or len(levels) > 100 or codes.min() < 0:
                continue
            recurs = pd.Series(self.area).groupby(codes).nunique().min() > 1  # unlike the tracts of a county
            finer = pd.factorize(group * len(levels) + codes)[0]
            if recurs and finer.max() > group.max():
                keys, group = keys.assign(**{str(label): values.array}), finer
        return keys if group.max() + 1 == len(group) else self.strata


def _is_plain(values: pd.Series) -> bool:
    if values.dtype == object:
        return all(map(pd.api.types.is_hashable, values))
    return values.dtype.name != "geometry"


def _numbered(strata: pd.DataFrame) -> Ints:
    return number_groups(strata)[0] if strata.shape[1] else np.zeros(len(strata), int)


def unpeopled_as_zero(rows: Rows, counts: Floats, population: Hashable) -> pd.DataFrame:
    """Give 0 people to a stratum, such as an unstated age, that has no population and no case anywhere."""
    column = read_numbers(rows.table, population, "population")
    if not rows.strata.shape[1] or not np.isnan(column.values).any():
        return rows.table
    stratum = number_groups(rows.strata)[0]
    void = (np.bincount(stratum, ~np.isnan(column.values) | (counts != 0)) == 0)[stratum]
    return rows.table.assign(**{str(column.given.name): column.given.astype(object).mask(void, 0)})


def warn_of_lost_people(
    rows: Rows, people: Floats, counted: list[Hashable], known: pd.Series, missing: Missing
) -> None:
    """Warn where the table's own people may add up to too few, or to too many."""
    remedy = f"Give the people as a second table, with {SECOND_TABLE}, or export the rows with no cases too."
    if (strata := rows.every_stratum(counted)).shape[1]:
        codes, labels = number_groups(strata)
        warn_of_gaps(rows.area, codes, known.tolist(), labels.tolist(), remedy)
    if missing == "zero" and (bare := np.isnan(rows.add_up(np.zeros(len(people))))).any():
        warn(f"The areas {some(known[bare])} have no row, and so no population. {remedy}")
    _warn_of_repeats(rows, people)


def warn_of_uneven_people(rows: Rows, people: Floats, counted: list[Hashable], known: pd.Series) -> None:
    """Warn where a second table's people add up unevenly. It may lack a stratum, but not a year."""
    if (others := rows.every_stratum(counted).iloc[:, rows.strata.shape[1] :]).shape[1]:
        codes, labels = number_groups(others)
        remedy = "Add the rows that the population table lacks, or keep only those that every area has."
        warn_of_gaps(rows.area, codes, known.tolist(), labels.tolist(), remedy)
    _warn_of_repeats(rows, people)


def _warn_of_repeats(rows: Rows, people: Floats) -> None:
    """A table of cases often repeats a population on the row of each case, or of each cause."""
    stratum = _numbered(rows.strata)
    groups = pd.Series(people).groupby([rows.area, stratum]).agg(["size", "nunique"])
    by_area = pd.Series(people).groupby(rows.area).agg(["nunique", "first"])
    # Large counts are rarely equal by chance. If all repeat equally often, as over years, no ratio suffers.
    times = pd.DataFrame({"area": rows.area, "stratum": stratum, "people": people})[
        people >= 200
    ].value_counts()
    uneven = times.nunique() > 1 and len(times) < 0.75 * times.sum()
    repeats = uneven or (groups["size"].nunique() > 1 and groups["nunique"].max() == 1)
    if repeats or (stratum.max() > 1 and by_area["nunique"].max() == 1 and by_area["first"].nunique() > 1):
        warn(
            "The rows of an area repeat one population, and those were added up. If that counts the same "
            "people several times, as for each cause, give each person once, in a second table, with "
            f"{SECOND_TABLE}."
        )


def standardise(
    rows: Rows,
    counts: Floats,
    people_rows: Rows,
    people: Floats,
    rates: Rates | None,
    missing: Missing,
    known: pd.Series,
) -> Floats:
    """Standardise, over the cells that are an area and a stratum."""
    both = pd.DataFrame(
        {
            j: pd.concat(
                [theirs.astype(object), spell_alike(rows.strata.iloc[:, j], theirs)], ignore_index=True
            )
            if rows is not people_rows
            else pd.concat([theirs, theirs], ignore_index=True)
            for j, (_, theirs) in enumerate(people_rows.strata.items())
        }
        or {0: np.zeros(len(people) + len(counts), int)}
    )
    stratum, labels = number_groups(both)
    cell, keys = pd.factorize(np.concatenate([people_rows.area, rows.area]) * len(labels) + stratum)
    area, stratum = np.divmod(keys, len(labels))
    size = np.bincount(cell[: len(people)], people, len(keys)).astype(float)
    observed = np.bincount(cell[len(people) :], counts, len(keys)).astype(float)

    peopled = ~np.isnan(people_rows.add_up(np.zeros(len(people))))
    if len(lost := np.flatnonzero((observed > 0) & (size == 0) & peopled[area])):
        raise InputError(
            f"Area {known.tolist()[area[lost[0]]]!r} has cases in the stratum "
            f"{labels.tolist()[stratum[lost[0]]]!r}, but no people. Correct the population, spell the strata "
            "alike, or merge them. Remove the rows of a stratum that has no population, such as an unstated "
            "age."
        )
    usable = ~np.isnan(size) & peopled[area]
    if rates is not None:
        needed = np.bincount(stratum, size > 0, len(labels)) > 0
        rate: Floats = np.zeros(len(labels))
        rate[needed] = read_rates(rates, labels[needed].tolist(), ordered=not rows.strata.shape[1])
    else:
        usable &= ~np.isnan(observed)
        if missing == "drop":  # an area without a row of cases is then unknown, not free of cases
            usable &= ~np.isnan(rows.add_up(np.zeros(len(counts))))[area]
        rate = own_rates(observed, size, stratum, usable, len(labels))
    expected = np.bincount(area, np.where(usable, size * rate[stratum], np.nan), rows.n_areas)
    return np.where(peopled, expected, np.nan)
