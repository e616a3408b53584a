"""dBase tables, and a shapefile's points, as plain text, as SaTScan reads and writes them.

GDAL would turn identifiers into numbers, and takes a file for whatever its content suggests, even a
pointer to a server. A parameter file must not be able to lead there.
"""

import struct
from itertools import accumulate, pairwise
from pathlib import Path

import pandas as pd

from .._checks import InputError
from .paths import note_read
from .satscan_lines import Rows
from .text import decode

_HEADER = struct.Struct("<4BIHH20x")  # version, date, records, the lengths of the header and of a record
_FIELD = struct.Struct("<11sc4xBB14x")  # name, type, width, decimals
_POINT = struct.Struct("<4x4sidd")  # the length in 16-bit words, the type of shape, x, y


def read_dbase(path: Path, encoding: str | None) -> Rows:
    """Return the records that are not deleted, with dates as year/month/day."""
    note_read(path)
    data = path.read_bytes()
    *_, n, start, size = _HEADER.unpack_from(data.ljust(32, b"\0"))
    fields = []
    for at in range(32, min(start, len(data)) - 32, 32):
        if data[at] == 0x0D:
            break
        fields.append(_FIELD.unpack_from(data, at))
    edges = list(accumulate((width for _, _, width, _ in fields), initial=1))
    if (
        not fields
        or edges[-1] != size
        or len(data) < start + n * size
        or {f[1] for f in fields} & {b"I", b"B"}
    ):
        raise InputError(f"{path.name} is not a whole dBase III table. Save it again, or as CSV.")
    records = {k + 1: data[start + k * size : start + (k + 1) * size] for k in range(n)}
    records = {k: record for k, record in records.items() if record[:1] != b"*"}
    # Decoded together, so that one guess at the encoding serves the whole file
    cells = b"\x1f".join(r[a:b].strip(b" \0") for r in records.values() for a, b in pairwise(edges))
    texts = iter(decode(cells, encoding, path.name).split("\x1f"))
    return {k: [_as_text(next(texts), kind) for _, kind, _, _ in fields] for k in records}


def read_points(path: Path) -> Rows | None:
    """Return each record's x and y; None unless the file is a whole shapefile of points."""
    data, at, points = path.read_bytes(), 100, []
    if data[:4] != (9994).to_bytes(4, "big"):
        return None
    while at + _POINT.size <= len(data):
        words, kind, x, y = _POINT.unpack_from(data, at)
        if kind not in (1, 11, 21):  # plain, with z, and with a measure
            return None
        points.append([repr(x), repr(y)])
        at += 8 + 2 * int.from_bytes(words, "big")
    return dict(enumerate(points, start=1))


def write_dbase(path: Path, table: pd.DataFrame, kinds: list[str]) -> None:
    """Write a table of text, in UTF-8. Its columns are declared as text (C), numbers (N) or logical (L)."""
    columns, fields = [], b""
    for name, kind in zip(table, kinds, strict=True):
        cells = [text.encode()[:254] for text in table[name]]
        width = max([1, *map(len, cells)])
        decimals = max([0, *(len(cell.partition(b".")[2]) for cell in cells)]) * (kind == "N")
        fields += _FIELD.pack(name.encode(), kind.encode(), width, decimals)
        columns.append(([cell.rjust(width) if kind == "N" else cell.ljust(width) for cell in cells], width))
    header = _HEADER.pack(3, 100, 1, 1, len(table), 33 + len(fields), 1 + sum(width for _, width in columns))
    records = (b" " + b"".join(cells) for cells in zip(*(cells for cells, _ in columns), strict=True))
    path.write_bytes(header + fields + b"\r" + b"".join(records) + b"\x1a")


def _as_text(text: str, kind: bytes) -> str:
    return f"{text[:4]}/{text[4:6]}/{text[6:]}" if kind == b"D" and text else text
