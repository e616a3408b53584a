"""The line format of SaTScan's input files: fields between blanks, and no header."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn, TypeAlias

import numpy as np
import pandas as pd

from .._checks import InputError
from .._types import Bools, Floats, Ints
from ..region.identifiers import match
from .paths import note_read
from .text import read_text

Rows: TypeAlias = dict[int, list[str]]  # the fields of each line, by its number

_FIELD = re.compile(r'"([^"]*)"(?=\s|$)|(\S+)')  # quotes hold an identifier with blanks in it
_CALENDAR_DATE = r"(1[89]|2[01])\d\d|\d{1,4}[-/.*]\d{1,2}[-/.*]\d{1,4}|\d{4}[-/.*]\d{1,2}|\d{1,2}[-/*]\d{2,4}"


@dataclass(frozen=True)
class Lines:
    """A file's fields, as text. What each means is for the caller to say."""

    name: str
    fields: pd.DataFrame  # the columns count from 0, and the index is the number of the line

    @classmethod
    def read(cls, path: Path, encoding: str | None, at_least: int) -> "Lines":
        """Read a file whose lines all have the same number of fields, which is `at_least` or more."""
        return cls.of(path.name, read_rows(path, encoding), at_least)

    @classmethod
    def of(cls, name: str, rows: Rows, at_least: int) -> "Lines":
        """Check that there are rows, and that they are equally long."""
        if not rows:
            raise InputError(f"{name} is empty.")
        widths = pd.Series({n: len(fields) for n, fields in rows.items()})
        usual = max(widths.mode().max(), at_least)
        if len(uneven := widths[widths != usual]):
            line = uneven.index[0]
            _refuse(name, line, rows[line], f"has {uneven.iloc[0]} fields where {usual} are expected")
        return cls(name, pd.DataFrame(list(rows.values()), list(rows), dtype=object))

    @property
    def width(self) -> int:
        """The number of fields on each line."""
        return self.fields.shape[1]

    def numbers(self, field: int, signed: bool = False) -> Floats:
        """Return a field's numbers, which are negative only if `signed`."""
        values = pd.to_numeric(self.fields[field], errors="coerce").to_numpy(float)
        if (bad := ~np.isfinite(values) | ((values < 0) & (not signed))).any():
            row = self.fields.iloc[bad.argmax()]
            kind = "a number" if signed else "a number of 0 or more"
            _refuse(self.name, row.name, row.tolist(), f"lacks {kind} in field {field + 1}")
        return values

    def reject(self, bad: Bools, problem: str) -> None:
        """Raise an error that quotes the first bad line, if there is one."""
        if bad.any():
            row = self.fields.iloc[bad.argmax()]
            others = f" and {bad.sum() - 1:,} more" if bad.sum() > 1 else ""
            raise InputError(f"{self.name}, line {row.name}{others}: {' '.join(row)[:70]!r} {problem}")

    def places(self, known: pd.Series, known_name: str) -> Ints:
        """Return the position of each line's location among the `known` ones."""
        codes, distinct = pd.factorize(self.fields[0])
        positions = match(pd.Series(distinct), known, known_name)[codes]
        if (positions < 0).any():
            row = self.fields.iloc[(positions < 0).argmax()]
            raise InputError(
                f"{self.name}, line {row.name}: {row[0]!r} is not in {known_name}. Add it there."
            )
        return positions

    def holds_dates(self, field: int) -> bool:
        """Tell whether a field holds years or dates. SaTScan's generic times look like any whole number."""
        if field >= self.width:
            return False
        return all(re.fullmatch(_CALENDAR_DATE, text) for text in self.fields[field].unique())


def read_rows(path: Path, encoding: str | None) -> Rows:
    """Return the lines that are not blank."""
    note_read(path)
    numbered = enumerate(read_text(path, encoding).split("\n"), start=1)
    return {n: fields for n, line in numbered if (fields := split_line(line))}


def split_line(line: str) -> list[str]:
    """Return a line's fields."""
    return [quoted or bare for quoted, bare in _FIELD.findall(line)] if '"' in line else line.split()


def _refuse(name: str, line: object, fields: list[str], problem: str) -> NoReturn:
    raise InputError(
        f"{name}, line {line}: {' '.join(fields)[:70]!r} {problem}. SaTScan's format has no header, blanks "
        "between the fields, quotes around an identifier with a blank in it, and numbers with a decimal "
        "point."
    )
