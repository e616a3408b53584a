"""Turn a table's text into numbers, whichever way they were written, and leave identifiers alone."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from .._checks import InputError

BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", ".", ".."}
LIKE_AN_IDENTIFIER = re.compile(r"0\d|\d{16}")  # a leading zero, or more digits than a float holds
_SPACES = " \u00a0\u202f\u2009'’"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    point, group = re.escape(decimal), f"[{re.escape(thousands)}{_SPACES}]"
    whole = (
        rf"\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"  # the last is Indian
    )
    return re.compile(rf"[+\-−]?(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    ".": str.maketrans("−", "-", "," + _SPACES),
    ",": str.maketrans("−,", "-.", "." + _SPACES),
}


def convert(
    table: pd.DataFrame, decimal: str | None, usual: str | None, keep: Collection[Any], name: str
) -> pd.DataFrame:
    """Convert each column of text that holds numbers, except those in `keep`.

    "1,234" fits both conventions. It is settled by `decimal`, else by the numbers in its column or the other
    columns that fit only one, else by the `usual` decimal mark of this kind of file, if there is one.
    """
    columns = {label: _Text(table[label]) for label in table if table[label].dtype == object}
    numeric = {label: column for label, column in columns.items() if label not in keep and column.is_numeric}
    shown = set().union(*(column.shows for column in numeric.values()))
    if usual and any(values.dtype.kind == "f" and (values % 1 > 0).any() for _, values in table.items()):
        shown.add(usual)
    for label, column in columns.items():
        if label not in numeric:
            table[label] = column.as_text()
            continue
        marks = {decimal} if decimal else column.shows or shown or ({usual} if usual else set())
        if len(column.shows) > 1 or (decimal and column.shows - marks):
            table[label] = column.as_text()  # an analysis that uses it refuses the odd ones
            if column.unsure:
                raise InputError(
                    f"{name}: column {label!r} has both decimal points and decimal commas. Correct it, or "
                    "check decimal=."
                )
        elif len(marks) != 1 and column.unsure:
            raise InputError(
                f"{name}: {column.unsure!r} in column {label!r} may have a decimal mark or a thousands "
                "separator. "
                'Pass decimal="." or decimal=",".'
            )
        else:
            table[label] = column.as_numbers(min(marks, default="."))
    return table


class _Text:
    """A column's distinct values, and what they say about its numbers."""

    def __init__(self, values: pd.Series) -> None:
        self._codes, distinct = pd.factorize(values)
        self._items = [_tidy(item) for item in distinct]
        texts = [item for item in self._items if isinstance(item, str)]
        self.shows: set[str] = set()  # the decimal marks that some number needs
        self.unsure = ""  # a number that depends on the mark
        n_numbers = sum(isinstance(item, int | float) for item in self._items)
        n_words, self.is_numeric = 0, False
        for text in texts:
            if LIKE_AN_IDENTIFIER.match(text) or n_words > 20 + n_numbers:
                return
            fits = (
                {".", ","}
                if text.isascii() and text.isdigit()
                else {m for m, p in _NUMBER.items() if p.fullmatch(text)}
            )
            n_numbers, n_words = n_numbers + bool(fits), n_words + (not fits)
            if len(fits) == 1:
                self.shows |= fits
            elif fits and ("." in text or "," in text):
                self.unsure = text
        self.is_numeric = n_numbers > 0

    def as_text(self) -> Any:
        return self._expand(self._items)

    def as_numbers(self, decimal: str) -> Any:
        """Return numbers or, if some values are such as "<5", text in which the numbers are plain."""
        pattern, plain = _NUMBER[decimal], _PLAIN[decimal]
        items = [
            item
            if not isinstance(item, str)
            else item.translate(plain)
            if pattern.fullmatch(item)
            else None
            if item.lower() in BLANKS
            else item
            for item in self._items
        ]
        if any(isinstance(item, str) and not _NUMBER["."].fullmatch(item) for item in items):
            return self._expand([None if item is None else str(item) for item in items])
        try:
            numbers = self._expand(items).astype(float)
        except TypeError:  # dates among numbers
            return self._expand(items)
        return (
            numbers.astype(np.int64)
            if (numbers % 1 == 0).all() and np.abs(numbers).max() < 2**53
            else numbers
        )

    def _expand(self, items: list[Any]) -> Any:
        return np.array([*items, None], dtype=object)[self._codes]


def _tidy(item: Any) -> Any:
    if not isinstance(item, str):
        return item
    item = item.strip().strip("\u200b\ufeff")
    if item.startswith('="') and item.endswith('"'):  # how exports keep a spreadsheet off their zeros
        return item[2:-1]
    return item[1:] if item.startswith("'") and item[1:].isdigit() else item or None
