"""The case, control and population files, as tables of what lies within the study."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import _text
from .._checks import InputError
from .._types import Bools
from ..io.satscan_lines import Lines
from .design import VALUE_MODELS, Design
from .sources import Sources
from .times import Period


@dataclass(frozen=True)
class Records:
    """Each table has ``id``, and any covariates as ``stratum``."""

    design: Design
    sources: Sources
    period: Period
    known: pd.Index  # the locations

    def cases(self, ending: str, n_covariates: int = 0) -> pd.DataFrame:
        """Return ``cases``, any ``date``, and the model's own fields."""
        model = self.design.model
        lines, table, field = self._counts(f"CaseFile{ending}", "cases", model in VALUE_MODELS)
        if model in VALUE_MODELS:
            field = self._add_values(table, lines, field)
        if model == "permutation":
            n_covariates = lines.width - field
        if model == "poisson" and lines.width - field != n_covariates:
            raise InputError(
                f"{lines.name} has {_text.count(lines.width - field, 'covariate')}, and the population "
                f"{n_covariates}. Give both the same. If cases have dates, PrecisionCaseTimes must say so."
            )
        table["stratum"] = _strata(lines, field, n_covariates)
        self._note_unused(lines, field + n_covariates)
        table = table[self._within(table, lines, "cases")]
        if not len(table):
            raise InputError(f"{lines.name} has no cases in the study. Check StartDate and EndDate.")
        return table

    def controls(self, ending: str) -> pd.DataFrame:
        """Return ``controls`` and any ``date``."""
        lines, table, field = self._counts(f"ControlFile{ending}", "controls")
        self._note_unused(lines, field)
        return table[self._within(table, lines, "controls")]

    def population(self, ending: str) -> tuple[pd.DataFrame, int]:
        """Return the ``population`` of every location, ``date`` and stratum, and the number of covariates.

        As in SaTScan, a figure that is not given for one of the file's dates is 0.
        """
        if not (self.design.in_space or self.design.prm.text(f"PopulationFile{ending}")):
            constant = {"id": self.known, "date": str(self.period.start), "stratum": "", "population": 1.0}
            return pd.DataFrame(constant), 0
        lines = self.sources.lines(f"PopulationFile{ending}", 3)
        table = self._located(lines).assign(
            date=self.period.census_dates(lines, 1),
            stratum=_strata(lines, 3, lines.width - 3),
            population=lines.numbers(2),
        )
        table = table[self._on_map(table, lines, np.ones(len(table), bool))]
        keys = ["id", "date", "stratum"]
        every = pd.MultiIndex.from_product(
            [self.known, *(table[key].unique() for key in keys[1:])], names=keys
        )
        people = table.groupby(keys)["population"].sum().reindex(every, fill_value=0.0)
        if self.period.precision == "generic" and table["date"].nunique() > 1:
            people = _for_each_day(people, self.period)
        return people.reset_index(), lines.width - 3

    def _counts(self, key: str, name: str, has_value: bool = False) -> tuple[Lines, pd.DataFrame, int]:
        """Return the lines that count anybody, their table, and the number of fields that it has used."""
        dated = self.period.precision != "none"
        file, rows = self.sources.rows(key)
        # A line with a count of 0 often stops there.
        lines = Lines.of(file, {n: row for n, row in rows.items() if row[1:2] != ["0"]} or rows, 2)
        if lines.width < 2 + dated + has_value:
            wanted = ["location", "count", *["date"] * dated, *["value"] * has_value]
            raise InputError(
                f"{file} has {lines.width} fields, and needs {_text.listed(wanted)}. Check ModelType and "
                "PrecisionCaseTimes, which is 0 for a file without dates."
            )
        table = self._located(lines).assign(**{name: lines.numbers(1)})
        lines.reject(table[name].to_numpy() % 1 != 0, "has a count that is not whole. Correct it.")
        if dated:
            table["date"] = self.period.days(lines, 2)
        return lines, table, 2 + dated

    def _add_values(self, table: pd.DataFrame, lines: Lines, field: int) -> int:
        model, more = self.design.model, lines.width - field - 1
        table["value"] = lines.fields[field] if model == "multinomial" else lines.numbers(field, signed=True)
        if model == "normal" and more > 1:
            self.design.prm.refuse("CaseFile", "covariates under the normal model")
            self.design.prm.check()
        if not more or model not in ("normal", "exponential"):
            return field + 1
        table["weight" if model == "normal" else "censored"] = lines.numbers(field + 1)
        if model == "normal":
            lines.reject(table["cases"].to_numpy() > 1, "has a weight, so its count must be 1. Split it.")
        return field + 2

    def _located(self, lines: Lines) -> pd.DataFrame:
        placeless = not (self.design.in_space or self.design.prm.text("CoordinatesFile"))
        return pd.DataFrame({"id": self.known[0] if placeless else lines.fields[0]}, lines.fields.index)

    def _within(self, table: pd.DataFrame, lines: Lines, name: str) -> Bools:
        kept = self._on_map(table, lines, table[name].to_numpy() > 0)
        if "date" not in table:
            return kept
        days, prm = table["date"].to_numpy(), self.design.prm
        outside = kept & ((days < self.period.start) | (days > self.period.end))
        where = f"outside the study period, {prm.text('StartDate')} to {prm.text('EndDate')}"
        return kept & ~self._left_out(lines, outside, "StudyPeriodCheckType", where)

    def _on_map(self, table: pd.DataFrame, lines: Lines, among: Bools) -> Bools:
        unknown = among & ~table["id"].isin(self.known).to_numpy()
        if unknown.any() and not (among & ~unknown).any():
            raise InputError(
                f"No location of {lines.name} is in the CoordinatesFile: the one has "
                f"{table['id'][unknown].iloc[0]!r}, and the other {self.known[0]!r}. Write them alike, in "
                "letter case and leading zeros too."
            )
        where = "at a location that the CoordinatesFile lacks"
        return among & ~self._left_out(lines, unknown, "GeographicalCoordinatesCheckType", where)

    def _left_out(self, lines: Lines, bad: Bools, key: str, where: str) -> Bools:
        if not self.design.prm.choice(key, {0: False, 1: True}):
            lines.reject(bad, f"lies {where}. Correct that, or set {key}=1 to leave such lines out.")
        elif bad.any():
            self.design.prm.notes.append(
                f"Left out of {lines.name}: {_text.count(bad.sum(), 'line')} {where}."
            )
        return bad

    def _note_unused(self, lines: Lines, used: int) -> None:
        if lines.width > used:
            self.design.prm.notes.append(
                f"Field {used + 1} of {lines.name}, and any after it, has no use in this model."
            )


def _for_each_day(people: pd.Series, period: Period) -> pd.Series:
    """A generic time is an instant, while a lone date's figure holds all day.

    So give each day a figure: that of its middle, which is its mean.
    """
    wide, days = people.unstack("date"), np.arange(period.start, period.end + 1)
    known = wide.columns.to_numpy("M8[D]").astype(int)
    weights = np.array([np.interp(days.astype(int) + 0.5, known, one) for one in np.eye(len(known))])
    daily = pd.DataFrame(wide.to_numpy() @ weights, wide.index, pd.Index(days.astype(str), name="date"))
    return daily.stack().rename("population")


def _strata(lines: Lines, first: int, n: int) -> list[str] | str:
    return [" ".join(row) for row in lines.fields.iloc[:, first : first + n].to_numpy()] if n else ""
