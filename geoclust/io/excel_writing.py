"""Write tables to the sheets of an Excel workbook, so that Excel shows each value as it is."""

import datetime
import json
import math
import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from .._checks import InputError, warn
from .fields import date_columns

if TYPE_CHECKING:
    from openpyxl.worksheet._write_only import WriteOnlyWorksheet

# Excel's limits. A sheet has one more row, for the header.
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 2**20 - 1, 2**14, 2**15 - 1
_AUTHOR = "geoclust"
# XML cannot hold these characters, so Excel spells them like _x001B_. Text that looks so has its _ spelt out.
_UNSPEAKABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(path: Path, tables: Mapping[str, pd.DataFrame], record: str) -> None:
    """Write each table, as `fields.writable` gives it, to a sheet, and the record's JSON to a last one."""
    import openpyxl

    settings = pd.DataFrame(_flattened(json.loads(record)), columns=["name", "value"], dtype=object)
    if wide := [name for name, table in tables.items() if table.shape[1] > _MOST_COLUMNS]:
        raise InputError(
            f"The table of {wide[0]} has more than Excel's {_MOST_COLUMNS:,} columns. Drop some from the "
            "map, or write a .csv file."
        )
    book = openpyxl.Workbook(write_only=True)
    for name, table in {**tables, "settings": settings}.items():
        starts = range(0, max(len(table), 1), _MOST_ROWS)
        if len(starts) > 1:
            warn(f"Excel's sheets hold {_MOST_ROWS:,} rows, so the {name} continue on the sheet '{name} 2'.")
        for number, start in enumerate(starts, 1):
            sheet = book.create_sheet(name if number == 1 else f"{name} {number}")
            _fill(sheet, table.iloc[start : start + _MOST_ROWS])
    # By these a later run tells an earlier result from a workbook that the user has added to.
    book.properties.creator, book.properties.keywords = _AUTHOR, ", ".join(book.sheetnames)
    book.save(path)


def foreign_sheets(path: Path) -> list[str] | None:
    """Return the sheets that geoclust did not write, or None if the file is no workbook."""
    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(file, read_only=True)
    except Exception:  # the zip and XML readers each have their own errors
        return None
    ours = (book.properties.keywords or "").split(", ") if book.properties.creator == _AUTHOR else []
    return [name for name in book.sheetnames if name not in ours]


def _flattened(record: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, prefix if name == "settings" else f"{prefix}{name}.")
        else:
            yield prefix + name, json.dumps(value, ensure_ascii=False) if isinstance(value, list) else value


def _fill(sheet: "WriteOnlyWorksheet", table: pd.DataFrame) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    cut = set()

    def text_cell(text: str, column: str) -> WriteOnlyCell:
        spelt = _UNSPEAKABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
        if len(units := spelt.encode("utf-16-le")) > 2 * _LONGEST_TEXT:  # Excel counts an emoji as two
            spelt = units[: 2 * _LONGEST_TEXT].decode("utf-16-le", errors="ignore")
            cut.add(column[:50])
        cell = WriteOnlyCell(sheet, spelt)
        cell.data_type = "s"  # or else =1+1 would be a formula, and #N/A an error
        cell.number_format = "@"  # and it stays text when the user edits it
        return cell

    dates = date_columns(table)
    columns = [
        [_for_excel(value, name in dates) for value in values.astype(object).where(values.notna(), None)]
        for name, values in table.items()
    ]
    for number, (name, values) in enumerate(zip(table.columns, columns, strict=True), 1):
        # In too narrow a column, Excel shows a date as ####.
        lengths = [len(str(value)) for value in [name, *values[:100]] if not isinstance(value, float)]
        sheet.column_dimensions[get_column_letter(number)].width = min(max(10, *lengths) + 2, 40)
    sheet.freeze_panes = "A2"
    header = [text_cell(name, name) for name in table.columns]
    for cell in header:
        cell.font = Font(name="Calibri", size=11, bold=True)
    sheet.append(header)
    names = list(table.columns)
    for row in zip(*columns, strict=True):
        sheet.append(
            [text_cell(v, name) if isinstance(v, str) else v for name, v in zip(names, row, strict=True)]
        )
    if cut:
        warn(f"Excel's cells hold {_LONGEST_TEXT:,} characters, so longer text in {sorted(cut)} was cut.")


def _for_excel(value: object, is_date: bool) -> object:
    """Return as text what Excel would change: it has 15 digits, no infinity, and no time zones."""
    if isinstance(value, datetime.datetime):
        moment = value.date() if is_date else value
        # Its calendar starts in 1900, and is a day out until March of that year.
        return moment.isoformat() if value.tzinfo or (value.year, value.month) < (1900, 3) else moment
    if (isinstance(value, float) and math.isinf(value)) or (isinstance(value, int) and abs(value) >= 10**15):
        return str(value)
    return value
