"""Find the table among a file's rows: titles and headers stand above it, and notes below.

A row of data that is taken for anything else would vanish unseen, while a note that is taken for data fails
loudly later. So a row is left out only on positive evidence.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from .._checks import InputError
from .._messages import arg
from .numbers import DASHES, is_number
from .options import TableOptions

Row = list[str]
SAMPLE = 200  # rows from which the layout is worked out
_MAX_NOTES = 2000

# What agencies write in place of a value
_MARK = re.compile(
    r"[\W_]*\d*[\W_]*|\W*\w\W*|\W*n\W?[adr]n?\W*|null|none|#[\w/]+[!?]|\d+ or \w+|"
    r".*(suppr|unreliable|missing|unknown|withheld|confidential|masked|censored|redacted|\bnot? |than \d).*",
    re.IGNORECASE,
)
_LABEL = re.compile(
    r"\b(number|count|total|estimate|cases|deaths|population|people|persons|code|anzahl|nombre|número)\b",
    re.IGNORECASE,
)
_NOTE_HEADING = re.compile(
    r"\W*(data )?(sources?|(foot)?notes?|notas?|fonte|fuente|quelle|bron|caveats)\s*:|©", re.IGNORECASE
)
_NOTE = re.compile(r"[*†‡§#^(\[¹²³]|--|__|\d[.)] |.*:(\s|$)|.*\s.*[^\W\d]\.$|(\S+\s+){7}", re.DOTALL)


@dataclass(frozen=True)
class Layout:
    """The columns' names, and where the rows of data start and stop."""

    names: list[str]  # "" for a column without one
    start: int
    stop: int


def find_layout(row_at: Callable[[int], Row], n_rows: int, options: TableOptions, name: str) -> Layout:
    """Work out the layout from the first rows and the last."""
    skip = options.skip_rows or 0
    check_skip_rows(options, n_rows, name)
    rows: dict[int, Row] = {}  # those that are not blank
    for i in range(skip, min(n_rows, skip + 100 * SAMPLE)):
        if any(row := row_at(i)):
            rows[i] = row
        if len(rows) == SAMPLE:
            break
    if len(rows) < 2:
        advice = f"Check {arg('skip_rows', skip)}." if skip else "Check the file."
        raise InputError(f"{name} has no rows of data under a header. {advice}")
    sample = _Sample(rows)
    header = min(rows) if options.skip_rows is not None else sample.find_header(options, name)
    names, start = sample.names(header), header + 1
    for i in sample.after(header)[:2]:
        if not sample.is_second_header(i, options.keys_among(names), names):
            break
        if options.keys_among(rows[i]) and not options.keys_among(names):
            names = [_tidy_name(cell) for cell in rows[i]]
        start = i + 1
    return Layout(names, start, _end_of_data(row_at, start, n_rows, sample))


def check_skip_rows(options: TableOptions, n_rows: int, name: str) -> None:
    """Refuse to skip the whole file."""
    if options.skip_rows and options.skip_rows >= n_rows:
        raise InputError(
            f"{name} has only {n_rows:,} rows, so {arg('skip_rows', options.skip_rows)} leaves no rows of "
            "data. Give the number of rows above the header, or leave it out."
        )


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _has_values(row: Row) -> bool:
    """Tell whether a row has numbers other than the years or ages that head a wide table's columns."""
    numbers = [cell for cell in row if is_number(cell)]
    if not all(cell.isdigit() and len(cell) < 5 for cell in numbers):
        return True
    whole = [int(cell) for cell in numbers]
    ages = len(whole) > 3 and all(b == a + 1 for a, b in pairwise(whole))
    return not (ages or all(1800 <= n <= 2100 for n in whole))


def _tidy_name(cell: str) -> str:
    return " ".join(cell.replace("\ufeff", "").replace("\u200b", "").split())


class _Sample:
    """The first rows that are not blank, by their number."""

    def __init__(self, rows: dict[int, Row]) -> None:
        self.rows = rows
        several = {i: row for i, row in rows.items() if _filled(row) > 1}
        self.data = {i: row for i, row in several.items() if any(map(is_number, row))} or several or rows
        sizes = Counter(map(_filled, self.data.values()))
        self.usual = max(sizes, key=lambda size: (sizes[size], size))  # how many cells a row of data fills

    def after(self, i: int) -> list[int]:
        return [j for j in self.rows if j > i]

    def columns_below(self, i: int) -> dict[int, list[str]]:
        """Return the values under row `i`, by column."""
        columns: dict[int, list[str]] = {}
        for row in (row for j, row in self.data.items() if j > i):
            for k, cell in enumerate(row):
                if cell:
                    columns.setdefault(k, []).append(cell)
        return columns

    def find_header(self, options: TableOptions, name: str) -> int:
        """Return the first row that is about as full as the data, unless it proves to be a title."""
        rows = self.rows
        full = [
            i
            for i, row in rows.items()  # pandas and R leave the first column, their index, unnamed
            if _filled(row) + (len(row) > 1 and not row[0]) >= self.usual and not row[0].startswith("# ")
        ]
        header = full[0] if full else min(rows)
        above = rows.get(header - 1, [])
        if _has_values(rows[header]) and _filled(above) >= max(2, self.usual / 2) and not _has_values(above):
            return header - 1  # a header with gaps
        for later in full[1:4]:
            if not self._is_title(header, later, options):
                break
            header = later
        if not full or sum(bool(re.fullmatch(r"[+-]?\d+[.,]\d+", cell)) for cell in rows[header]) > 1:
            raise InputError(
                f"{name} has no header that names each column. Add one, or check the separator "
                f"({arg('sep', ...)}) and the number of lines above the header ({arg('skip_rows', ...)})."
            )
        return header

    def _is_title(self, i: int, later: int, options: TableOptions) -> bool:
        """Tell a title with commas in it from a header, by the row that would otherwise be the header."""
        row, other = self.rows[i], self.rows[later]
        labels = [cell for cell in other if cell]
        if options.keys_among(row) or _has_values(other) or len(labels) < max(_filled(row), 2):
            return False
        if len(set(labels)) < len(labels) / 2 + 1 or not self.after(later):
            return False
        if options.keys_among(other) or len(labels) > len(row):
            return True
        # "Deaths by county, 2020": a sentence starts it, or a blank line follows it.
        return bool(self._labels(later)) and (len(row[0].split()) > 2 or later > i + 1)

    def _labels(self, i: int) -> dict[int, str]:
        """Return a row's words in the columns that hold numbers or codes. Empty if it has a value in any."""
        row, labels = self.rows[i], {}
        for k, below in self.columns_below(i).items():
            values = [cell for cell in below if is_number(cell) or not _MARK.fullmatch(cell)]
            coded = [cell for cell in values if re.search(r"\d", cell)]
            if k >= len(row) or not row[k] or len(coded) < max(len(values) - 2, len(values) / 2, 1):
                continue
            if is_number(row[k]):
                return {}
            if _MARK.fullmatch(row[k]) and row[0]:
                continue
            if row[k] in below or _shape(row[k]) in map(_shape, coded):
                return {}
            labels[k] = row[k]
        return labels

    def is_second_header(self, i: int, keys: list[str], names: list[str]) -> bool:
        """Tell a row of descriptions or units from a first row of data whose numbers are suppressed."""
        row = self.rows[i]
        if any(is_number(cell) or cell in DASHES for cell in row) or not (labels := self._labels(i)):
            return False
        if not row[0] and any(other[0] for j, other in self.data.items() if j > i):
            return True  # units, under an empty corner
        if any(_LABEL.search(label) and not _MARK.fullmatch(label) for label in labels.values()):
            return True
        # An area has a code like the others', whatever stands in place of its counts.
        codes = [k for k in labels if k == 0 or (k < len(names) and names[k] in keys)]
        return bool(codes) and len(set(labels.values())) > 1

    def names(self, header: int) -> list[str]:
        """Return the names. Those that are missing or repeated are completed from the rows above."""
        names = [_tidy_name(cell) for cell in self.rows[header]]
        for i in (header - 1, header - 2):
            above = [_tidy_name(cell) for cell in self.rows.get(i, [])]
            if _filled(above) < 2 or len(above) < len(names) - 2 or _filled(above) == len(above) < len(names):
                break
            counts, spanning = Counter(names), ""
            for k, (upper, lower) in enumerate(zip(above + [""] * len(names), names, strict=False)):
                spanning = upper or spanning  # a merged cell has its text on the left
                if not lower or counts[lower] > 1:
                    names[k] = f"{spanning} {lower}".strip() if lower else upper
        return names


def _shape(cell: str) -> str:
    """Return "a9" for "E06000001": codes of one column look alike."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", cell))


def _end_of_data(row_at: Callable[[int], Row], start: int, n_rows: int, sample: _Sample) -> int:
    """Go up from the end while the rows could be notes, and cut at the highest that surely is one."""
    columns = sample.columns_below(start - 1)
    numeric = [k for k, cells in columns.items() if any(map(is_number, cells))]
    body = [i for i, row in sample.data.items() if i >= start and _filled(row) >= sample.usual]
    spaced = any(i - 1 not in sample.rows for i in body[1:])
    # Where the data's own names look like notes ("ZCTA: 10001"), looks are no evidence.
    wordy = sum(bool(_NOTE.match(sample.rows[i][0])) for i in body) > len(body) / 2
    stop = n_rows
    for i in range(n_rows - 1, max(start, n_rows - _MAX_NOTES), -1):
        row = row_at(i)
        if not (cells := [cell for cell in row if cell]):
            continue
        values = any(k < len(row) and (is_number(row[k]) or row[k] in DASHES) for k in numeric)
        thin = len(cells) < sample.usual and (len(cells) <= sample.usual / 2 or not values)
        sentence = not values and len(cells[-1].split()) > 1 and bool(re.search(r"[^\W\d]{3}\.$", cells[-1]))
        if _NOTE_HEADING.match(cells[0]) or (sentence and numeric and len(cells) <= sample.usual):
            stop = i
        elif thin and not (values and is_number(cells[0])):
            alone = len(row) == 1 or (not spaced and not any(row_at(i - 1)))
            if (alone and not values and not is_number(cells[0])) or (_NOTE.match(cells[0]) and not wordy):
                stop = i
        else:
            break
    return stop
