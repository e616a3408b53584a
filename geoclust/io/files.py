"""Find a file, and hand it to the reader of its format."""

import os
from dataclasses import replace
from pathlib import Path

import pandas as pd

from .._checks import InputError, suggestion
from .._types import File
from .archives import unpacked
from .delimited import read_delimited
from .options import TableOptions
from .paths import absolute, collecting_reads, note_read
from .spreadsheets import read_spreadsheet
from .vectors import read_vector

_DELIMITED = (".csv", ".tsv", ".tab", ".txt", ".dat", ".prn")
_SPREADSHEETS = (".xlsx", ".xlsm", ".xls", ".ods")


def read_file(path: File, options: TableOptions) -> pd.DataFrame:
    """Read a file by its extension, with or without geometry."""
    file = existing(path)
    suffix = file.suffix.lower()
    if suffix not in (".gz", ".zip"):
        return _read_unpacked(file, options)
    note_read(file)
    with unpacked(file, options.layer, _DELIMITED + _SPREADSHEETS) as (inside, layer), collecting_reads():
        return _read_unpacked(inside, replace(options, layer=layer))


def _read_unpacked(file: Path, options: TableOptions) -> pd.DataFrame:
    suffix = file.suffix.lower()
    if suffix not in _DELIMITED + _SPREADSHEETS:
        table, layer = read_vector(file, options)
        note_read(file, layer)
        return table
    note_read(file)
    try:
        if suffix in _DELIMITED or (suffix == ".xls" and _is_text(file)):
            return read_delimited(file.read_bytes(), options, file.name)
        return read_spreadsheet(file, options)
    except PermissionError:
        raise InputError(
            f"{file.name} cannot be opened. Close it in the program that has it, or check your right to read "
            "it."
        ) from None


def _is_text(file: Path) -> bool:
    """Tell whether an .xls is tab-separated text, as CDC WONDER's are."""
    with file.open("rb") as stream:
        start = stream.read(4096)
    return b"\t" in start and not start.lstrip().startswith((b"\xd0\xcf", b"PK", b"<", b"\x09"))


def existing(path: object) -> Path:
    """Return the path of a file that exists, or of a geodatabase."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A file's name is needed; got a {type(path).__name__}.")
    file = absolute(path)
    if not os.path.exists(file):
        near = suggestion(file.name, sorted(os.listdir(file.parent))) if os.path.isdir(file.parent) else ""
        raise InputError(
            f"There is no file {path}. {near if near.startswith('Did') else 'Check its folder and name.'}"
        )
    if file.is_dir() and file.suffix.lower() != ".gdb":
        raise InputError(f"{path} is a folder. Name the file in it.")
    return file
