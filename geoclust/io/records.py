"""Find a delimited text's separator, and where its rows and fields lie, without parsing every value."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from .._checks import InputError
from .._types import Ints
from .headers import SAMPLE, Row
from .limits import MEGABYTE
from .numbers import DASHES, is_number

_NEWLINE, _QUOTE = ord("\n"), ord('"')
_MAX_PADDING = 100  # blanks before a value


def find_separator(text: str, skip: int) -> str:
    """Return the separator that splits most of the first lines alike, into fields that hold numbers."""
    lines = text[: 4 * MEGABYTE].split("\n", skip + SAMPLE)[: skip + SAMPLE]
    lines = lines[skip:] or lines

    def fit(sep: str) -> tuple[bool, bool, int, bool]:
        rows = [row for row, _ in _split(lines, sep) if len(row) > 1 and any(row)]
        widths = Counter(map(len, rows))
        numeric = Counter(
            len(row) for row in rows if any(is_number(c.strip()) or c in DASHES for c in row[:20] + row[-20:])
        )
        has_numbers, count = max(
            ((2 * numeric[w] >= n > 1, n) for w, n in widths.items()), default=(False, 0)
        )
        if sep == " " and not has_numbers:
            count = -1
        # Blanks part words too, and on a tie commas are likelier to be in numbers.
        return count > 1 and sep != " ", has_numbers, count, sep != ","

    return max(",;\t| ", key=fit)


def _split(lines: list[str], sep: str, strict: bool = False) -> Iterator[tuple[Row, int]]:
    """Yield each row, and the number of the line on which it ends."""
    csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))  # a polygon's WKT is long
    tidy = (line.replace("\t", " ") if sep == " " else line for line in lines)
    reader = csv.reader(
        (line.strip(" ") + "\n" for line in tidy), delimiter=sep, skipinitialspace=True, strict=strict
    )
    for row in reader:
        yield row, reader.line_num


class Records:
    """The rows of a delimited text. A quoted field may hold separators and line ends."""

    def __init__(self, text: str, sep: str, name: str) -> None:
        """Index the text, after writing it again if its quotes are irregular."""
        if sep == " " and '"' not in text:  # any run of blanks is one separator
            text = (
                re.sub("  +", " ", text.replace("\t", " "))
                .replace(" \n", "\n")
                .replace("\n ", "\n")
                .strip(" ")
            )
        self.sep = sep
        if not sep.isascii() or (sep == " " and '"' in text) or not self._index(text):
            self.sep = ","
            self._index(_regular(text, sep, name))

    def _index(self, text: str) -> bool:
        self.data = text.encode() if text.endswith("\n") else text.encode() + b"\n"
        self._bytes = codes = np.frombuffer(self.data, np.uint8)
        wanted = codes == _NEWLINE
        wanted |= codes == ord(self.sep)
        if quoted := b'"' in self.data:
            wanted |= codes == _QUOTE
        marks = np.flatnonzero(wanted)
        kinds = codes[marks]
        if quoted:
            is_quote = kinds == _QUOTE
            quotes = marks[is_quote]
            if len(quotes) % 2 or not (wanted[quotes[::2] - 1].all() and wanted[quotes[1::2] + 1].all()):
                return False  # a quote is unclosed, or stands in the middle of a field
            # A mark is inside a quoted field if an odd number of quotes precede it.
            kinds[np.logical_xor.accumulate(is_quote)] = _QUOTE
        self._ends, self._seps = marks[kinds == _NEWLINE], marks[kinds == ord(self.sep)]
        self._starts = np.concatenate([[0], self._ends + 1])
        self._seps_before = np.searchsorted(self._seps, self._starts)
        self.widths: Ints = np.diff(self._seps_before) + 1
        self.widths[self._ends == self._starts[:-1]] = 0
        return True

    def __len__(self) -> int:
        return len(self._ends)

    def row(self, i: int) -> Row:
        """Return a row's fields."""
        fields = next(
            csv.reader([self.between(i, i + 1).decode()], delimiter=self.sep, skipinitialspace=True)
        )
        return [field.strip() for field in fields]

    def between(self, start: int, stop: int) -> bytes:
        """Return the text of some rows."""
        return self.data[self._starts[start] : self._starts[stop]]

    def describe(self, i: int) -> str:
        """Say where a row is, and how it starts."""
        line = self.data.count(b"\n", 0, self._starts[i]) + 1
        return f"line {line} ({self.between(i, i + 1).decode().rstrip(chr(10))[:70]!r})"

    def columns_with_leading_zeros(self, start: int, stop: int) -> set[int]:
        """Return the columns in which a field starts with a zero and another digit."""
        columns: set[int] = set()
        for at in (
            self._starts[start:stop],
            self._seps[self._seps_before[start] : self._seps_before[stop]] + 1,
        ):
            for _ in range(_MAX_PADDING):
                first = self._bytes[at]
                zeros = at[first == ord("0")]
                columns |= self._columns_at(zeros[self._bytes[zeros + 1] - np.uint8(ord("0")) < 10])
                at = at[(first == _QUOTE) | (first == ord(" "))] + 1  # look again, past the padding
                if not len(at):
                    break
        return columns

    def columns_with_marks(self, start: int, stop: int) -> set[int]:
        """Return the columns that hold a point or a comma."""
        marks = (self._bytes == ord(".")) | (self._bytes == ord(","))
        marks[self._seps] = False
        return self._columns_at(
            self._starts[start] + np.flatnonzero(marks[self._starts[start] : self._starts[stop]])
        )

    def _columns_at(self, at: Ints) -> set[int]:
        columns = np.searchsorted(self._seps, at) - self._seps_before[np.searchsorted(self._ends, at)]
        return set(np.flatnonzero(np.bincount(columns)).tolist())


def _regular(text: str, sep: str, name: str) -> str:
    """Write the text again with commas, and with quotes only around whole fields."""
    lines, output, start = [*text.split("\n"), ""], io.StringIO(), 0
    writer = csv.writer(output, lineterminator="\n")
    for row, end in _split(lines, sep):
        if end > start + 1:  # an unclosed quote swallows the next lines
            try:
                list(_split(lines[start:end], sep, strict=True))
            except csv.Error:
                raise InputError(
                    f"{name} has a stray quote in line {start + 1} ({lines[start][:70]!r}). Close or remove "
                    "it."
                ) from None
        writer.writerow(row)
        start = end
    return output.getvalue()
