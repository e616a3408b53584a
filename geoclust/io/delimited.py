"""Read a CSV file, or one with another separator."""

import io
import re
from collections.abc import Iterable
from itertools import zip_longest

import numpy as np
import pandas as pd

from .._checks import InputError, warn
from .._messages import arg
from . import numbers
from .headers import SAMPLE
from .layout import Layout, check_skip_rows, find_layout
from .limits import MAX_CELLS, MAX_COLUMNS, MAX_LINES
from .options import TableOptions
from .records import Records, find_separator
from .tables import finish
from .text import decode


def read_delimited(data: bytes, options: TableOptions, name: str) -> pd.DataFrame:
    """Return the table in a file's bytes."""
    text, sep = decode(data, options.encoding, name, options.prefer_own_encoding), options.sep
    if len(text) > MAX_LINES and text.count("\n") > MAX_LINES:
        raise InputError(f"{name} has more than {MAX_LINES:,} lines. Add it up, or split it, first.")
    if options.skip_rows:
        check_skip_rows(options, text.count("\n") + (not text.endswith("\n")), name)
    if hint := re.match(r'"?sep=(.)"?[,; \t]*(?=\n)', text):  # Excel's own convention
        sep, text = sep or hint[1], text[hint.end() :]
    sep = sep or find_separator(text, options.skip_rows or 0)
    records = Records(_without_empty_end(text, sep), sep, name)
    if records.widths.max() > MAX_COLUMNS:
        raise InputError(
            f"{name} has {records.widths.max():,} columns in "
            f"{records.describe(int(records.widths.argmax()))}, and the limit is {MAX_COLUMNS:,}. Keep only "
            f"the columns that you need, or check {arg('sep', ...)}."
        )
    layout = find_layout(records.row, len(records), options, name)
    width = max(len(layout.names), records.widths[layout.start : layout.stop].max(initial=0))
    if width * (layout.stop - layout.start) > max(MAX_CELLS, 2 * len(records.data)):
        raise InputError(
            f"{name} has {layout.stop - layout.start:,} rows, and a few of them have {width:,} columns. The "
            f"limit is {MAX_CELLS:,} cells. Remove the surplus separators."
        )
    cells, witnesses = _read_cells(records, layout, width, options, sep)
    _check_widths(records, layout, cells, sep, name)
    return finish(cells, layout.names, options, sep, name, witnesses)


def _read_cells(
    records: Records, layout: Layout, width: int, options: TableOptions, sep: str
) -> tuple[pd.DataFrame, list[numbers.Text]]:
    """Let pandas read the numbers whose decimal mark is beyond doubt, and leave the rest as text.

    The first values of the columns that it read with decimals are returned too, as evidence about the others.
    """
    body, rows = records.between(layout.start, layout.stop), range(layout.start, layout.stop)
    first = zip_longest(*map(records.row, rows[:SAMPLE]))
    samples = [
        numbers.Text(label, pd.Series(values, dtype=object))
        for label, values in zip(layout.names, first, strict=False)
    ]
    keys = options.keys_among(layout.names)
    # A number would lose an identifier's zeros, or its last digits.
    as_text = {j for j, sample in enumerate(samples) if sample.label in keys or sample.is_identifier}
    as_text |= records.columns_with_leading_zeros(layout.start, layout.stop)
    shown = [mark for sample in samples if sample.is_numeric for mark in sample.shows]
    mark = options.decimal or max(".,", key=shown.count)
    cells = _parse(body, records.sep, width, as_text, mark)
    floats = {j for j, dtype in enumerate(cells.dtypes) if dtype.kind == "f"}
    sure = {j for j in floats if j < len(samples) and samples[j].shows == {mark}}
    if options.decimal or (
        mark == "." and sep in ", " and not any(numbers.shows_decimal_commas(cells[j]) for j in cells)
    ):
        return cells, [samples[j] for j in sure]
    if floats - sure and (
        doubtful := sorted((floats - sure) & records.columns_with_marks(rows.start, rows.stop))
    ):
        cells[doubtful] = _parse(body, records.sep, width, as_text.union(doubtful), mark)[doubtful]
    return cells, [samples[j] for j in sure]


def _without_empty_end(text: str, sep: str) -> str:
    """Cut the empty rows that a spreadsheet exports, of which there can be a million."""
    if len(text[-1000:].rstrip(f"{sep} \n")) > 500:
        return text
    end = text.find("\n", len(text.rstrip(f"{sep} \n")))
    return text if end < 0 else text[: end + 1]


def _parse(body: bytes, sep: str, width: int, as_text: Iterable[int], decimal: str) -> pd.DataFrame:
    """Return a row for each record, blank ones too. Only an empty field is missing: "NA" is a mark."""
    return pd.read_csv(
        io.BytesIO(body),
        sep=sep,
        decimal=decimal,
        names=range(width),
        index_col=False,
        dtype=dict.fromkeys(as_text, str),
        keep_default_na=False,
        na_values=[""],
        skipinitialspace=True,
        skip_blank_lines=False,
        low_memory=False,
    )


def _check_widths(records: Records, layout: Layout, cells: pd.DataFrame, sep: str, name: str) -> None:
    """Catch a row whose values have slid into other columns. An empty last field would hide that."""
    widths = records.widths[layout.start : layout.stop]
    if not len(widths) or widths.min() == widths.max():
        return
    named = max((j + 1 for j, label in enumerate(layout.names) if label), default=1)
    present = cells.notna().to_numpy()
    used = present.any(axis=1)
    complete = widths[used & (widths >= len(layout.names))]
    long = used & (widths > (complete.min() if len(complete) else len(layout.names)))
    if long.any():
        spilt = long & present[:, named:].any(axis=1)
        where = records.describe(layout.start + int((spilt if spilt.any() else long).argmax()))
        if spilt.any() or not present[used, named - 1].all():
            raise InputError(
                f"{name} has more values than its header has names in {where}. Remove the stray {sep!r}, or "
                "put quotes around the value that holds it."
            )
        warn(f"{name} has an empty field too many in {where}. Check that its values are in their columns.")
    short = np.flatnonzero(used & (widths < named))
    short = np.array([i for i in short[:SAMPLE] if any(records.row(layout.start + i))], dtype=int)
    if 0 < len(short) <= len(complete) and len(short) < SAMPLE:  # some programs end every line early
        warn(
            f"{name} has fewer fields than its header in {records.describe(layout.start + short[0])}. The "
            f"last columns are taken to be empty there. If another is the empty one, add its {sep!r}."
        )
