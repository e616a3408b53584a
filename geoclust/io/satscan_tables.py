"""Write tables as SaTScan does: ``<name>.col.txt`` and ``<name>.gis.txt``, or the same in dBase."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from .._checks import InputError
from .._types import File
from .atomic import check_replaceable, drafts, writable_path
from .paths import absolute
from .protection import protect_inputs
from .satscan_dbase import write_dbase

_FIRST_COLUMNS = {"col": b"CLUSTER", "gis": b"LOC_ID"}  # by which an earlier table is known


def check_tables(name: File) -> list[Path]:
    """Return the two files, if they can be written. Only earlier tables of their kind may be replaced."""
    given = absolute(name)
    if given.is_dir():
        raise InputError(f"Cannot write the tables as {name}: it is a folder. Add a name, such as study.")
    named = given.suffix.lower() in (".txt", ".dbf")
    stem, suffix = (given.stem, given.suffix.lower()) if named else (given.name, ".txt")
    targets = [given.with_name(f"{stem}.{kind}{suffix}") for kind in _FIRST_COLUMNS]
    for target, column in zip(targets, _FIRST_COLUMNS.values(), strict=True):
        writable_path(target, [suffix])
        check_replaceable(target)
        protect_inputs(target)
        if target.is_symlink() or (target.exists() and not _opens_with(target, column)):
            raise InputError(
                f"Writing the tables would replace {target}, which is not an earlier table with a header. "
                "Choose another name, or move that file."
            )
    return targets


def write_tables(targets: Sequence[Path], tables: Sequence[pd.DataFrame]) -> None:
    """Write both, or neither."""
    with drafts(targets[0].parent) as folder:
        for target, table in zip(targets, tables, strict=True):
            protect_inputs(target)  # more has been read since the first check
            if target.suffix == ".dbf":
                kinds = [{"b": "L", "i": "N", "f": "N"}.get(dtype.kind, "C") for dtype in table.dtypes]
                write_dbase(folder / target.name, _as_text(table, "", ""), kinds)
            else:
                (folder / target.name).write_text(_aligned(_as_text(table, "infinity", "n/a")), "utf-8")


def _opens_with(file: Path, column: bytes) -> bool:
    with file.open("rb") as stream:
        start = stream.read(64)
    return not start or start[32 * (file.suffix == ".dbf") :].startswith(column)


def _as_text(table: pd.DataFrame, infinite: str, missing: str) -> pd.DataFrame:
    def written(value: object) -> str:
        if isinstance(value, bool | np.bool_):
            return "T" if value else "F"
        if not isinstance(value, float):
            return str(value)
        if not np.isfinite(value):
            return missing if np.isnan(value) else infinite
        return np.format_float_positional(value, 10, fractional=False, trim="-")

    return pd.DataFrame({name: [written(value) for value in table[name]] for name in table}, dtype=object)


def _aligned(table: pd.DataFrame) -> str:
    """Blanks part the fields, so a field with one in it gets quotes."""
    columns = [
        [name, *(f'"{text}"' if len(text.split()) != 1 else text for text in table[name])] for name in table
    ]
    padded = [[cell.ljust(width) for cell in cells] for cells in columns for width in [max(map(len, cells))]]
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*padded, strict=True))
