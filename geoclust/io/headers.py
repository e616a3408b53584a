"""Tell titles, headers and data apart among a file's first rows."""

import re
from collections import Counter
from itertools import pairwise

from .._checks import InputError
from .._messages import arg
from .numbers import is_number
from .options import TableOptions

Row = list[str]
SAMPLE = 200  # rows from which the layout is worked out

# What agencies write in place of a value
_MARK = re.compile(
    r"[\W_]*\d*[\W_]*|\W*\w\W*|\W*n\W?[adr]n?\W*|null|none|#[\w/]+[!?]|\d+ or \w+|"
    r".*(suppr|unreliable|missing|unknown|withheld|confidential|masked|censored|redacted|"
    r"\bnot? |\bfew|than ).*",
    re.IGNORECASE,
)
_UNITS = {"%", "‰", "#", "n", "N", "(%)", "(n)"}
_COUNT_LABEL = re.compile(
    r"\b(number|count|total|estimate|cases|deaths|population|people|persons|residents|anzahl|nombre|número)\b",
    re.IGNORECASE,
)
_AREA_LABEL = re.compile(
    r"(\W*\b(area|name|code|id|identifier|geograph\w+|region|county|district|place|location|town|of|the)"
    r"\b)+\W*",
    re.IGNORECASE,
)
_PREAMBLE = re.compile(r"# |[^:]{3,}\s?:$")  # a comment, or "Units:" before its value


def is_value(cell: str) -> bool:
    """Tell whether a cell holds a number, or a mark in place of one."""
    return is_number(cell) or (0 < len(cell.split()) < 5 and bool(_MARK.fullmatch(cell)))


def filled(row: Row) -> int:
    """Count the cells that are not empty."""
    return sum(map(bool, row))


def _has_values(row: Row) -> bool:
    """Tell whether a row has numbers other than the years or ages that head a wide table's columns."""
    numbers = [cell for cell in row if is_number(cell)]
    if not all(cell.isdigit() and len(cell) < 5 for cell in numbers):
        return True
    whole = [int(cell) for cell in numbers]
    ages = len(whole) > 3 and all(b == a + 1 for a, b in pairwise(whole))
    return not (ages or all(1800 <= n <= 2100 for n in whole))


def tidy_name(cell: str) -> str:
    """Remove stray and invisible spaces."""
    return " ".join(cell.replace("\ufeff", "").replace("\u200b", "").split())


class Sample:
    """The first rows that are not blank, by their number."""

    def __init__(self, rows: dict[int, Row]) -> None:
        """Pick out the rows that look like data."""
        self.rows = rows
        several = {i: row for i, row in rows.items() if filled(row) > 1}
        self.data = {i: row for i, row in several.items() if any(map(is_number, row))} or several or rows
        sizes = Counter(map(filled, self.data.values()))
        self.usual = sizes.most_common(1)[0][0]  # how many cells a row of data fills

    def after(self, i: int) -> list[int]:
        """Return the numbers of the later rows."""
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
            if filled(row) + (len(row) > 1 and not row[0]) >= self.usual and not _PREAMBLE.match(row[0])
        ]
        header = full[0] if full else min(rows)
        above = rows.get(header - 1, [])
        as_wide = len(above) >= len(rows[header]) - 1 and filled(above) >= max(2, self.usual / 2)
        if as_wide and _has_values(rows[header]) and not _has_values(above):
            return header - 1  # a header with gaps, or one whose "Area:" looked like a preamble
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
        if options.keys_among(row) or _has_values(other) or len(labels) < max(filled(row), 2):
            return False
        if len(set(labels)) < len(labels) / 2 + 1 or not self.after(later):
            return False
        if options.keys_among(other) or len(labels) > len(row):
            return True
        # "Deaths by county, 2020": a sentence starts it, or a blank line follows it.
        return bool(self._labels(later)) and (len(row[0].split()) > 2 or later > i + 1)

    def _coded_columns(self, i: int) -> dict[int, list[str]]:
        """Return the numbers and codes under row `i`, for the columns that hold little else."""
        columns = {}
        for k, below in self.columns_below(i).items():
            values = [cell for cell in below if is_number(cell) or not _MARK.fullmatch(cell)]
            coded = [cell for cell in values if re.search(r"\d", cell)]
            if len(coded) >= max(len(values) - 2, len(values) / 2, 1):
                columns[k] = coded
        return columns

    def _labels(self, i: int) -> dict[int, str]:
        """Return a row's words in the columns of numbers or codes, unless it has a value in any."""
        row, labels = self.rows[i], {}
        for k, coded in self._coded_columns(i).items():
            if cell := row[k] if k < len(row) else "":
                if (is_value(cell) and cell not in _UNITS) or shape(cell) in map(shape, coded):
                    return {}
                labels[k] = cell
        return labels

    def is_second_header(self, i: int, keys: list[str], names: list[str]) -> bool:
        """Tell a row of descriptions or units from a first row of data that has words for its counts."""
        row = self.rows[i]
        if any(map(is_number, row)) or not (labels := self._labels(i)):
            return False
        if not row[0] and filled(row) == len(labels):
            return True  # units, beside which no area is named
        if _AREA_LABEL.fullmatch(row[0]) and any(map(_COUNT_LABEL.search, labels.values())):
            return True
        # An area has a code like the others', whatever stands in place of its counts.
        codes = [k for k in labels if k == 0 or (k < len(names) and names[k] in keys)]
        return bool(codes) and len(set(labels.values())) > 1 and len(labels) == len(self._coded_columns(i))

    def names(self, header: int) -> list[str]:
        """Return the names. Those that are missing or repeated are completed from the rows above."""
        names = [tidy_name(cell) for cell in self.rows[header]]
        for i in (header - 1, header - 2):
            above = [tidy_name(cell) for cell in self.rows.get(i, [])]
            if filled(above) < 2 or len(above) < len(names) - 2 or filled(above) == len(above) < len(names):
                break
            counts, spanning = Counter(names), ""
            for k, (upper, lower) in enumerate(zip(above + [""] * len(names), names, strict=False)):
                spanning = upper or spanning  # a merged cell has its text on the left
                if not lower or counts[lower] > 1:
                    names[k] = f"{spanning} {lower}".strip() if lower else upper
        return names


def shape(cell: str) -> str:
    """Return "a9" for "E06000001": codes of one column look alike."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", cell))
