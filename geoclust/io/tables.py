"""Read delimited text and spreadsheets: find the separator and the header, and drop what is empty."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._checks import InputError, folded, needs, suggestion, whole_number
from . import numbers
from .text import read_text

_SAMPLE = 200  # lines from which a file's layout is worked out


@dataclass(frozen=True)
class TableOptions:
    """The user's word on what a file leaves open."""

    encoding: str | None = None
    sep: str | None = None
    decimal: str | None = None
    skip_rows: int | None = None
    sheet: str | None = None
    text_columns: Sequence[Any] = ()

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f'decimal must be "." or ","; got {self.decimal!r}.')
        if self.sep is not None and not (isinstance(self.sep, str) and len(self.sep) == 1):
            raise InputError(f'sep must be one character, such as ";"; got {self.sep!r}.')
        if self.skip_rows is not None:
            whole_number("skip_rows", self.skip_rows, 0)

    def kept(self, names: Sequence[str]) -> list[str]:
        """Return the columns that stay text."""
        return [name for name in names if folded(name) in map(folded, self.text_columns)]


def read_delimited(path: Path, options: TableOptions) -> pd.DataFrame:
    """Read a CSV file, or one with another separator."""
    text = read_text(path, options.encoding)
    lines, sep = text.split("\n", _SAMPLE + (options.skip_rows or 0))[:-1] or [text], options.sep
    if text.count("\n", 0, sum(map(len, lines)) + len(lines)) < _SAMPLE:
        lines = text.split("\n")
    if hint := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0]):  # Excel's own convention
        sep, lines[0] = sep or hint[1], ""
    sep = sep or max(",;\t| ", key=lambda candidate: _fit(lines, candidate))
    rows, ends = _split(lines, sep)
    start = _header_row(rows, options, path.name)
    names, width = _names(rows[start], path.name), max(map(len, rows[start:]))

    # pandas may read plain numbers itself where "1.234" cannot mean 1234. The rest stay text, for `numbers`.
    usual = "." if sep in ", " else None
    identifiers = {
        j
        for row in rows[start + 1 :]
        for j, item in enumerate(row)
        if numbers.LIKE_AN_IDENTIFIER.match(item.strip())
    }
    as_text = identifiers | {j for j, name in enumerate(names) if name in options.kept(names)}
    native = usual and options.decimal != ","
    body = "".join(text.split("\n", ends[start])[ends[start] :]).encode()
    table = _parse(body, sep, width, as_text if native else range(width), path.name, ends[start])
    if native and len(lines) < text.count("\n"):
        table = _mend_types(table, body, sep, path.name)
    return _finish(table, names, options, usual, path.name)


def read_spreadsheet(path: Path, options: TableOptions) -> pd.DataFrame:
    """Read the one sheet that has data, or the one named."""
    needs({".xls": "xlrd", ".ods": "odf"}.get(path.suffix.lower(), "openpyxl"), f"Reading {path.name}")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles
            sheets = pd.read_excel(path, sheet_name=None, header=None, dtype=object, keep_default_na=False)
    except Exception as error:  # each library has its own errors for a damaged file
        raise InputError(
            f"{path.name} is not a spreadsheet that can be read ({error}). Save it again."
        ) from None
    sheets = {
        name: sheet.fillna("#ERROR") for name, sheet in sheets.items() if sheet.size
    }  # only errors are NaN
    if options.sheet is None:  # notes take one column
        sheets = {name: sheet for name, sheet in sheets.items() if sheet.shape[1] > 1} or sheets
    chosen = [name for name in sheets if options.sheet is None or folded(name) == folded(options.sheet)]
    if len(chosen) != 1:
        problem = "no such sheet" if options.sheet else f"{len(sheets)} sheets with data"
        raise InputError(
            f"{path.name} has {problem}. Name one with sheet=. {suggestion(options.sheet or '', sheets)}"
        )
    sheet = sheets[chosen[0]]
    rows = sheet[: _SAMPLE + (options.skip_rows or 0)].astype(str).to_numpy().tolist()
    start = _header_row(rows, options, path.name)
    return _finish(sheet[start + 1 :].copy(), _names(rows[start], path.name), options, None, path.name)


def _split(lines: list[str], sep: str) -> tuple[list[list[str]], list[int]]:
    """Return the rows of the first lines, and the line on which each ends."""
    csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))  # a polygon's WKT is long
    reader = csv.reader([line.strip(" ") + "\n" for line in lines], delimiter=sep, skipinitialspace=True)
    rows = [(row, reader.line_num) for row in reader]
    return [row for row, _ in rows], [end for _, end in rows]


def _fit(lines: list[str], sep: str) -> tuple[bool, float, bool]:
    """Score a separator by how many rows it splits alike. On a tie, commas are likelier to be in numbers."""
    widths = [len(row) for row in _split(lines, sep)[0] if any(row)]
    width, count = Counter(widths).most_common(1)[0] if widths else (0, 0)
    return width > 1 and sep != " ", count * (width > 1), sep != ","


def _header_row(rows: list[list[str]], options: TableOptions, name: str) -> int:
    """Return the first row that is about as full as the data: titles and notes are shorter."""
    filled = [sum(bool(item.strip()) for item in row) for row in rows]
    if options.skip_rows is not None and any(filled[options.skip_rows :]):
        return next(i for i in range(options.skip_rows, len(rows)) if filled[i])
    if options.skip_rows is not None or sum(map(bool, filled)) < 2:
        raise InputError(f"{name} has no rows of data under a header. Check the file, and any skip_rows=.")
    usual = Counter(n for n in filled if n).most_common(1)[0][0]
    for i, row in enumerate(rows):
        unnamed_first = len(row) > 1 and not row[0].strip()  # as pandas and R write their index
        if filled[i] + unnamed_first >= usual and filled[i] and not row[0].startswith("# "):
            if sum(bool(re.fullmatch(r"[+-]?\d+[.,]\d+", item.strip())) for item in row) > 1:
                break
            return i
    raise InputError(
        f"{name} has no header that names each column. Add one, or check the separator (sep=) and the number "
        "of lines above the header (skip_rows=)."
    )


def _names(row: list[str], name: str) -> list[str]:
    names = [" ".join(item.replace("\ufeff", "").replace("\u200b", "").split()) for item in row]
    if repeated := [label for label, count in Counter(names).items() if label and count > 1]:
        raise InputError(f"{name} has several columns named {repeated[0]!r}. Rename all but one.")
    return names


def _parse(
    body: bytes, sep: str, width: int, as_text: Any, name: str, offset: int = 0, **more: Any
) -> pd.DataFrame:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", category=pd.errors.DtypeWarning)  # `_mend_types` sees to it
            table = pd.read_csv(
                io.BytesIO(body),
                sep=r"\s+" if sep == " " else sep,
                names=range(width),
                index_col=False,
                dtype=dict.fromkeys(as_text, object),
                keep_default_na=False,
                na_values=[""],
                skipinitialspace=True,
                **more,
            )
    except pd.errors.ParserError as error:
        detail = re.sub(
            r"(?<=line | row )\d+", lambda n: str(int(n[0]) + offset), str(error).split("error:")[-1].strip()
        )
        raise InputError(
            f"{name} has an uneven row: {detail}. Look there for a stray {sep!r} or quote."
        ) from None
    return table.astype({j: object for j in table if table[j].dtype.kind not in "biuf"})


def _mend_types(table: pd.DataFrame, body: bytes, sep: str, name: str) -> pd.DataFrame:
    """Read again, as text, the columns in which a leading zero may lie beyond the sample."""
    data = np.frombuffer(body, np.uint8)
    starts = np.flatnonzero((data[:-2] <= ord(",")) & (data[1:-1] == ord("0")))
    if not (data[starts + 2] - ord("0") < 10).any():
        return table
    suspects = [
        j for j, v in table.items() if v.dtype.kind in "iu" or (v.dtype.kind == "f" and not (v % 1 > 0).any())
    ]
    suspects += [j for j, v in table.items() if v.dtype == object and pd.api.types.infer_dtype(v) != "string"]
    if suspects := [j for j in suspects if table[j].notna().any()]:
        table[suspects] = _parse(body, sep, table.shape[1], suspects, name, usecols=suspects)[suspects]
    return table


def _finish(
    table: pd.DataFrame, names: list[str], options: TableOptions, usual: str | None, name: str
) -> pd.DataFrame:
    for j in table.columns[len(names) :]:
        if table[j].notna().any():
            raise InputError(
                f"{name} has a row with more values than its header has names, such as "
                f"{table[j].dropna().iloc[0]!r}. Put quotes around values that hold the separator, or check "
                "sep= and skip_rows=."
            )
    labels = [label or f"column_{j + 1}" for j, label in enumerate(names)]
    table = table.iloc[:, : len(names)].set_axis(labels, axis=1)
    table = numbers.convert(table, options.decimal, usual, options.kept(labels), name)
    present = table.notna()
    table = table.loc[present.any(axis=1), present.any() | np.array(names, dtype=bool)]
    if not len(table):
        raise InputError(f"{name} has a header, but no rows of data.")
    for label, values in table.items():  # empty rows turn whole numbers into floats
        if values.dtype.kind == "f" and len(table) < len(present) and (values % 1 == 0).all():
            table = table.astype({label: np.int64})
    return table.reset_index(drop=True).infer_objects()
