"""Read one sheet of an Excel or OpenDocument workbook."""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from xml.etree import ElementTree  # nosec B405

import numpy as np
import pandas as pd

from .._checks import InputError, folded, needs, suggestion
from .._messages import arg
from .headers import Row
from .layout import find_layout
from .limits import MAX_CELLS, check_unpacked, unpacking_limit
from .options import TableOptions
from .tables import finish

Sheet = dict[int, dict[int, object]]  # only the cells that hold something, by row and column
_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>')


def read_spreadsheet(path: Path, options: TableOptions) -> pd.DataFrame:
    """Read the one sheet that has data, or the one named."""

    def wanted(title: str) -> bool:
        return options.sheet is None or folded(title) == folded(options.sheet)

    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles
            sheets = _reader(path)(path, wanted)
    except (InputError, OSError):
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise InputError(
            f"{path.name} is not a spreadsheet that can be read ({error}). Save it again."
        ) from None
    chosen = [title for title, sheet in sheets.items() if wanted(title) and sheet]
    if options.sheet is None:  # notes take one column
        chosen = [title for title in chosen if max(map(len, sheets[title].values())) > 1] or chosen
    if not chosen and any(map(wanted, sheets)):
        raise InputError(f"{path.name} has no rows of data. Check the file, and {arg('sheet', ...)}.")
    if len(chosen) != 1:
        problem = f"{len(chosen)} sheets with data" if chosen else "no such sheet"
        hint = suggestion(options.sheet or "", chosen or sheets)
        raise InputError(f"{path.name} has {problem}. Name one with {arg('sheet', ...)}. {hint}")
    return _table(sheets[chosen[0]], options, path.name)


def _table(sheet: Sheet, options: TableOptions, name: str) -> pd.DataFrame:
    last_row, last_column = max(sheet), max(max(cells) for cells in sheet.values())
    if (last_row + 1) * (last_column + 1) > MAX_CELLS:
        far = max(((i, max(cells)) for i, cells in sheet.items()), key=lambda at: (at[0] + 1) * (at[1] + 1))
        widest = next(i for i, cells in sheet.items() if last_column in cells)
        _refuse(name, " and ".join(sorted({_address(*far), _address(widest, last_column)})))

    def row_at(i: int) -> Row:
        cells = sheet.get(i)
        return [str(cells.get(j, "")).strip() for j in range(last_column + 1)] if cells else []

    layout = find_layout(row_at, last_row + 1, options, name)
    rows = [cells for i, cells in sheet.items() if layout.start <= i < layout.stop]
    grid = np.full((len(rows), last_column + 1), None, dtype=object)
    for i, cells in enumerate(rows):
        grid[i, list(cells)] = list(cells.values())
    return finish(pd.DataFrame(grid, dtype=object), layout.names, options, None, name)


def _refuse(name: str, where: str) -> None:
    raise InputError(
        f"{name} has a sheet that reaches to {where}, and so spans more than the limit of {MAX_CELLS:,} "
        "cells. Delete the stray cells beyond the table, or copy the table to a new workbook."
    )


def _address(row: int, column: int) -> str:
    """Return a cell's name, such as XFD1048576."""
    letters, column = "", column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def _sparse(rows: Iterable[Sequence[object]], name: str) -> Sheet:
    sheet: Sheet = {}
    seen = 0
    for i, row in enumerate(rows):
        if (seen := seen + max(len(row), 1)) > MAX_CELLS:
            _refuse(name, _address(i, max(len(row) - 1, 0)))
        cells = {j: item for j, item in enumerate(row) if item is not None and item != ""}
        if cells:
            sheet[i] = {j: int(v) if isinstance(v, float) and v.is_integer() else v for j, v in cells.items()}
    return sheet


def _reader(path: Path) -> Callable[[Path, Callable[[str], bool]], dict[str, Sheet]]:
    if path.suffix.lower() == ".xls" and not zipfile.is_zipfile(path):
        return _read_xls
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
    limit = unpacking_limit(path.stat().st_size)
    check_unpacked(size, limit, path.name, "Copy the table to a new workbook, or save it as CSV.")
    return _read_ods if path.suffix.lower() == ".ods" else _read_xlsx


def _read_xlsx(path: Path, wanted: Callable[[str], bool]) -> dict[str, Sheet]:
    needs("openpyxl", f"Reading {path.name}")
    import openpyxl

    def load(values: bool) -> Iterator[tuple[str, Sheet]]:
        with path.open("rb") as file:
            for page in openpyxl.load_workbook(file, read_only=True, data_only=values).worksheets:
                page.reset_dimensions()  # or each row is padded to the farthest cell of any
                rows = page.iter_rows(values_only=True) if wanted(page.title) else []
                yield page.title, _sparse(rows, path.name)

    sheets = dict(load(values=True))
    with zipfile.ZipFile(path) as archive:
        parts = (archive.read(part) for part in archive.namelist() if "worksheets/" in part)
        uncalculated = any(b"</f>" in part and _UNCALCULATED.search(part) for part in parts)
    if uncalculated:  # such a cell looks empty, and must not pass for a zero: it keeps its formula
        for title, formulas in load(values=False):
            sheets[title] = {i: cells | sheets[title].get(i, {}) for i, cells in formulas.items()}
    return sheets


def _read_xls(path: Path, wanted: Callable[[str], bool]) -> dict[str, Sheet]:
    needs("xlrd", f"Reading {path.name}")
    import xlrd

    book = xlrd.open_workbook(file_contents=path.read_bytes(), ragged_rows=True)

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    return {
        page.name: _sparse((list(map(value, row)) for row in page.get_rows() if wanted(page.name)), path.name)
        for page in book.sheets()
    }


def _read_ods(path: Path, wanted: Callable[[str], bool]) -> dict[str, Sheet]:
    _check_ods_extent(path, wanted)
    needs("odf", f"Reading {path.name}")
    with pd.ExcelFile(path, engine="odf") as book:
        sheets: dict[str, Sheet] = {str(title): {} for title in book.sheet_names}
        for title in filter(wanted, sheets):
            cells = book.parse(title, header=None, dtype=object, keep_default_na=False)
            sheets[title] = _sparse(
                cells.fillna("#ERROR").to_numpy().tolist(), path.name
            )  # only errors are NaN
    return sheets


def _check_ods_extent(path: Path, wanted: Callable[[str], bool]) -> None:
    """OpenDocument writes a million empty rows as one, which pandas would spell out."""
    table = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
    with zipfile.ZipFile(path) as archive:
        # ElementTree fetches no external entities, and expat limits how far internal ones expand.
        pages = ElementTree.fromstring(archive.read("content.xml")).iter(f"{table}table")  # nosec B314
    for page in (page for page in pages if wanted(page.get(f"{table}name", ""))):
        rows = width = 0
        for row in page.iter(f"{table}table-row"):
            rows, columns = rows + int(row.get(f"{table}number-rows-repeated", 1)), 0
            for cell in row:
                columns += int(cell.get(f"{table}number-columns-repeated", 1))
                filled = len(cell) or any(key.endswith("value-type") for key in cell.attrib)
                if filled and rows * (width := max(width, columns)) > MAX_CELLS:
                    _refuse(path.name, _address(rows - 1, columns - 1))
