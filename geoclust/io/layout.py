"""Find the table among a file's rows: titles and headers stand above it, and notes below.

A row of data that is taken for anything else would vanish unseen, while a note that is taken for data fails
loudly later. So a row is left out only on positive evidence.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from .._checks import InputError
from .._messages import arg
from .headers import SAMPLE, Row, Sample, filled, is_value, shape, tidy_name
from .numbers import is_number
from .options import TableOptions

_MAX_NOTES = 2000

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
    sample = Sample(rows)
    header = min(rows) if options.skip_rows is not None else sample.find_header(options, name)
    names, start = sample.names(header), header + 1
    for i in sample.after(header)[:2]:
        if not sample.is_second_header(i, options.keys_among(names), names):
            break
        if options.keys_among(rows[i]) and not options.keys_among(names):
            names = [tidy_name(cell) for cell in rows[i]]
        start = i + 1
    first = [rows[i] for i in sample.after(start - 1)[:3]]
    if all(len(row) == len(names) + 1 and row[-1] and row[0] == str(n) for n, row in enumerate(first, 1)):
        names = [""] * (len(first) > 1) + names  # R's write.table() gives its row numbers no field up there
    return Layout(names, start, _end_of_data(row_at, start, n_rows, sample))


def check_skip_rows(options: TableOptions, n_rows: int, name: str) -> None:
    """Refuse to skip the whole file."""
    if options.skip_rows and options.skip_rows >= n_rows:
        raise InputError(
            f"{name} has only {n_rows:,} rows, so {arg('skip_rows', options.skip_rows)} leaves no rows of "
            "data. Give the number of rows above the header, or leave it out."
        )


def _end_of_data(row_at: Callable[[int], Row], start: int, n_rows: int, sample: Sample) -> int:
    """Go up from the end while the rows could be notes, and cut at the highest that surely is one."""
    columns = sample.columns_below(start - 1)
    numeric = [k for k, cells in columns.items() if any(map(is_number, cells))]
    body = [i for i, row in sample.data.items() if i >= start and filled(row) >= sample.usual]
    spaced = any(i - 1 not in sample.rows for i in body[1:])
    # Where the data's own names look like notes ("ZCTA: 10001"), looks are no evidence.
    wordy = sum(bool(_NOTE.match(sample.rows[i][0])) for i in body) > len(body) / 2
    stop, width = n_rows, max(columns, default=0) + 1
    for i in range(n_rows - 1, max(start, n_rows - _MAX_NOTES), -1):
        row = row_at(i)
        if not (cells := [cell for cell in row if cell]):
            continue
        # A line of one field cannot hold a mark such as "---" for a count: it has no identifier.
        values = any(k < len(row) and (is_value if len(cells) > 1 else is_number)(row[k]) for k in numeric)
        looks_so = bool(_NOTE.match(cells[0])) and not wordy
        sentence = len(cells[-1].split()) > 1 and bool(re.search(r"[^\W\d]{3}\.$", cells[-1]))
        if _NOTE_HEADING.match(cells[0]) or (
            sentence and numeric and not values and not _is_coded(row, columns)
        ):
            stop = i
        elif values:
            if len(cells) > sample.usual / 2 or len(row) >= width:
                break
        elif len(cells) >= sample.usual:
            if not numeric:
                break
        elif looks_so or len(row) == 1 or not (spaced or any(row_at(i - 1))):
            stop = i
    return stop


def _is_coded(row: Row, columns: dict[int, list[str]]) -> bool:
    """Tell whether a row starts with a short name or code like the others', as one with a remark does."""
    return (
        filled(row) > 1 and shape(row[0]) in map(shape, columns.get(0, [])[:20]) and len(row[0].split()) < 3
    )
