"""Turn a table's text into numbers, whichever way they were written, and leave identifiers alone."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import InputError
from .._messages import arg

DASHES = {"-", "–", "—", "−"}  # "none". Every other mark, such as N/A or "..", may hide a count.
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


def _words(text: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])(?:{text})(?![^\W\d_])", re.IGNORECASE)


# What a column's name says about it
_DEGREES = re.compile(r"longitude|latitude|lon|lng|lat", re.IGNORECASE)
_COORDINATE = _words(r"\w*longitud\w*|\w*latitud\w*|long?|lng|lat|x|y|\w*coord\w*|east(ing)?|north(ing)?")
_CODE = _words(
    r"\w*codes?|c[oó]d\w*|\w*id|icd\w*|cid|diag\w*|tract|version|month|monat|m[eê]s|mois|dat[eau]m?|week|"
    r"period|quarter"
)
_MEASURE = _words(
    r"rates?|ratio|percent\w*|pct|share|mean|average|density|expected|smr|sir|risk|incidence|prevalence|"
    r"taxa|tasa|taux"
)


def is_number(text: str) -> bool:
    """Tell whether the text is a number with either decimal mark."""
    return bool(_NUMBER["."].fullmatch(text) or _NUMBER[","].fullmatch(text))


def convert(
    table: pd.DataFrame,
    decimal: str | None,
    sep: str | None,
    keep: Collection[str],
    name: str,
    witnesses: Sequence["Text"] = (),
) -> pd.DataFrame:
    """Convert each column of text that holds numbers, except those in `keep`.

    "1,234" fits both conventions. It is settled by `decimal`, else by the numbers in its own column that fit
    only one, else by the other columns, if those can be trusted to follow the same convention.
    `witnesses` stand for those that are numbers already.
    """
    result = dict(table.items())
    texts = {
        label: Text(label, values)
        for label, values in result.items()
        if values.dtype.kind not in "biuf" and not _is_tidy_text(values)
    }
    numeric = [column for label, column in texts.items() if label not in keep and column.is_numeric]
    result |= {label: column.as_text() for label, column in texts.items()}
    witnesses = [column for column in (*numeric, *witnesses) if column.shows]
    for column in numeric:
        marks = {decimal} if decimal else column.shows
        if len(column.shows) > 1 or column.shows - marks:
            if column.unsure:  # otherwise it stays text, and an analysis that uses it refuses the odd ones
                raise InputError(
                    f"{name}: column {column.label!r} has both decimal points and decimal commas. Correct it"
                    + (f", or check {arg('decimal', decimal)}." if decimal else ".")
                )
            continue
        if column.unsure and len(marks := marks or _borrowed_marks(column, witnesses, sep)) != 1:
            as_decimal, as_thousands = (".", ",") if "." in column.unsure else (",", ".")
            digits = re.sub("[.,]", "", column.unsure)
            raise InputError(
                f"{name}: {column.unsure!r} in column {column.label!r} may have a decimal mark or a "
                f"thousands separator. Pass {arg('decimal', as_thousands)} if it is the whole number "
                f"{digits}, and {arg('decimal', as_decimal)} if it has decimals."
            )
        result[column.label] = column.as_numbers(min(marks, default="."))
    return pd.DataFrame(result, index=table.index, copy=False)


def _borrowed_marks(column: "Text", others: Sequence["Text"], sep: str | None) -> set[str]:
    """Return the decimal marks that the rest of the file suggests for a column that shows none.

    A code (162.9), a month (12.2020) and coordinates pasted from elsewhere have a point in every country.
    """
    if _DEGREES.fullmatch(column.label):  # no angle reaches a thousand
        return set(column.unsure) & {".", ","}
    trusted: set[str] = set()
    for other in others:
        if _COORDINATE.search(other.label):
            reliable = bool(_COORDINATE.search(column.label))
        else:
            commas = other.shows == {","} and sep in (";", ",")  # codes are not written so
            measure = other.grouped or commas or bool(_MEASURE.search(other.label))
            reliable = measure and not _CODE.search(other.label)
        trusted |= other.shows if reliable else set()
    if trusted or sep not in (",", " "):
        return trusted
    return {"."}.union(*(other.shows for other in others))  # the custom of such files, unless in doubt


def shows_decimal_commas(values: pd.Series) -> bool:
    """Tell whether a column of text has numbers that only a decimal comma explains."""
    if values.dtype.kind in "biuf" or _is_long_text(values):
        return False
    column = Text("", values)
    return column.is_numeric and "," in column.shows


def _is_long_text(values: pd.Series) -> bool:
    """Recognise a long column of names or codes by its first values."""
    if len(values) < 1000:
        return False
    first = {item for item in values.iloc[:200] if isinstance(item, str)}
    return any(map(LIKE_AN_IDENTIFIER.match, first)) or (len(first) > 20 and not any(map(is_number, first)))


def _is_tidy_text(values: pd.Series) -> bool:
    """Tell whether such a column needs nothing, without visiting each value in Python."""
    if values.dtype == object or not _is_long_text(values):  # only pandas's own type of text is quick
        return False
    return bool(values.str.strip(" \t\n\u00a0\u2009\u202f\u3000\u200b\ufeff='").equals(values))


class Text:
    """A column's distinct values, and what they say about its numbers."""

    def __init__(self, label: str, values: pd.Series) -> None:
        """Look at each distinct value once."""
        self.label = label
        self._codes, distinct = pd.factorize(values.to_numpy() if values.dtype == object else values)
        self._items = [_tidy(item) for item in distinct.tolist()]
        self.shows: set[str] = set()  # the decimal marks that some number needs
        self.grouped = False  # some number has thousands separators beyond doubt, as 1.234,5 has
        self.unsure = ""  # a number that depends on the mark
        n_numbers = sum(isinstance(item, int | float) for item in self._items)
        n_words, self.is_numeric = 0, False
        self.is_identifier = any(
            isinstance(i, str) and LIKE_AN_IDENTIFIER.match(i) for i in self._items[:200]
        )
        for text in (item for item in self._items if isinstance(item, str)):
            if LIKE_AN_IDENTIFIER.match(text) or n_words > 20 + n_numbers:
                return
            if text.isascii() and text.isdigit():
                n_numbers += 1
                continue
            fits = {mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)}
            n_numbers, n_words = n_numbers + bool(fits), n_words + (not fits)
            if len(fits) == 1:
                self.shows |= fits
                self.grouped = self.grouped or text.count(".") + text.count(",") > 1
            elif fits and ("." in text or "," in text):
                self.unsure = text
        self.is_numeric = n_numbers > 0

    def as_text(self) -> NDArray[np.object_]:
        """Return the values, without stray spaces."""
        return self._expand(self._items)

    def as_numbers(self, decimal: str) -> NDArray[np.generic]:
        """Return numbers or, if some values are such as "<5", text in which the numbers are plain."""
        pattern, plain = _NUMBER[decimal], _PLAIN[decimal]
        items, marks = list(self._items), False
        for i, item in enumerate(items):
            if isinstance(item, str) and pattern.fullmatch(item):
                items[i] = item.translate(plain)
            elif item in DASHES:
                items[i] = None
            elif not isinstance(item, int | float | None):  # text, or a date
                marks = True
        if marks:
            return self._expand([None if item is None else str(item) for item in items])
        numbers = np.array([*items, None], dtype=object).astype(float)[self._codes]
        return numbers.astype(np.int64) if is_whole(numbers) else numbers

    def _expand(self, items: Sequence[object]) -> NDArray[np.object_]:
        return np.array([*items, None], dtype=object)[self._codes]


def is_whole(numbers: NDArray[np.floating]) -> bool:
    """Tell whether integers would hold these values exactly."""
    return bool((np.abs(numbers) < 2**53).all() and (numbers == np.round(numbers)).all())


def _tidy(item: object) -> object:
    if not isinstance(item, str):
        return item
    text = item.strip().strip("\u200b\ufeff")
    if text.startswith('="') and text.endswith('"'):  # how exports keep a spreadsheet off their zeros
        return text[2:-1] or None
    return text[1:] if text.startswith("'") and text[1:].isdigit() else text or None
