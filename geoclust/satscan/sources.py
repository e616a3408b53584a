"""Find the files that a parameter file names, and read them as it describes them."""

import csv
import io
import os
import re
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from .._checks import InputError
from ..io.paths import note_read
from ..io.satscan_dbase import read_dbase, read_points
from ..io.satscan_lines import Lines, Rows, read_rows, split_line
from ..io.text import read_text
from .parameters import Parameters

_CSV, _DBASE, _SHAPEFILE = "0", "1", "2"
# What stands for a point's x and y. SaTScan has them this way round, so that shapeX is the latitude.
_OF_SHAPES = ("shapeY", "shapeX")


@dataclass(frozen=True)
class Sources:
    """The input files of one study."""

    prm: Parameters
    _stand_ins: dict[Path, str] = field(default_factory=dict)  # each for the name that was not found

    def lines(self, key: str, at_least: int) -> Lines:
        """Read the file of a key such as CaseFile, whose lines must be equally long."""
        return Lines.of(*self.rows(key), at_least)

    def rows(self, key: str) -> tuple[str, Rows]:
        """Return the file's name, and its fields in the order of SaTScan's own format."""
        prm, kind = self.prm, self.prm.text(f"{key}-SourceType")
        field_map = [entry.strip() for entry in prm.text(f"{key}-SourceFieldMap").rstrip(", ").split(",")]
        if kind not in ("", _CSV, _DBASE, _SHAPEFILE):
            prm.refuse(f"{key}-SourceType", "a source other than CSV, dBase or a shapefile")
        if any(field_map):
            if not kind:
                prm.refuse(f"{key}-SourceFieldMap", f"a map of fields without {key}-SourceType")
            elif not all(
                re.fullmatch(r"[1-9]\d*|oneCount|generatedId|unspecifiedPopDate", entry)
                or (kind == _SHAPEFILE and entry in _OF_SHAPES)
                for entry in field_map
            ):
                prm.refuse(f"{key}-SourceFieldMap", "a field that is blank, or of an unknown kind")
        elif kind == _SHAPEFILE:
            prm.refuse(f"{key}-SourceType", f"a shapefile without {key}-SourceFieldMap")
        else:
            prm.refuse_if_on(f"{key}-SourceLinelistFieldMap", f"a line list without {key}-SourceFieldMap")
        prm.check()
        path = self._find(key)
        if kind == _SHAPEFILE:
            rows = self._shapefile(key, path, field_map)
        elif kind == _DBASE:
            rows = read_dbase(path, prm.encoding)
        else:
            rows = self._delimited(key, path) if kind else read_rows(path, prm.encoding)
        if any(field_map) and kind != _SHAPEFILE:
            rows = _mapped(rows, field_map, path.name, key)
        return path.name, {n: _without_empty_end(row) for n, row in rows.items()}

    def _shapefile(self, key: str, path: Path, field_map: list[str]) -> Rows:
        note_read(path)
        if (table := _in_any_case(path.parent, [f"{path.stem}.dbf"])) is None:
            raise InputError(f"{path.name} lacks its table. Put {path.stem}.dbf beside it.")
        points = read_points(path) if set(field_map) & set(_OF_SHAPES) else {}
        if points is None:
            self.prm.refuse(f"{key}-SourceFieldMap", "coordinates from shapes that are not points")
            self.prm.check()
        return _mapped(read_dbase(table, self.prm.encoding), field_map, path.name, key, points)

    def _delimited(self, key: str, path: Path) -> Rows:
        prm = self.prm
        note_read(path)
        delimiter, quote = (prm.text(f"{key}-Source{part}") for part in ("Delimiter", "Grouper"))
        for part, value in (("Delimiter", delimiter), ("Grouper", quote)):
            if len(value) > 1:
                prm.reject(f"{key}-Source{part}", "one character, or empty")
        text = read_text(path, prm.encoding)
        try:
            rows = (
                list(csv.reader(io.StringIO(text), delimiter=delimiter, quotechar=quote or '"', strict=True))
                if delimiter
                else [split_line(line) for line in text.split("\n")]
            )
        except (csv.Error, ValueError) as error:
            raise InputError(f"{path.name} cannot be read: {error}. Check its quotes and {key}'s.") from None
        skip = prm.whole(f"{key}-SourceSkip") if prm.text(f"{key}-SourceSkip") else 0
        skip += prm.flag(f"{key}-SourceFirstRowHeader")
        stripped = ([cell.strip() for cell in row] for row in rows)
        return {n: row for n, row in enumerate(stripped, start=1) if n > skip and any(row)}

    def _find(self, key: str) -> Path:
        """Take the path as written; or else its longest tail that exists from the parameter file's folder."""
        prm, folder = self.prm, self.prm.path.parent
        if not (written := prm.text(key).strip('"')):
            raise InputError(f"{prm.path.name} gives no {key}, and this analysis needs one. Add it.")
        windows = PureWindowsPath(written)
        # Merely looking for a file on a server would contact it, so only the study's own server is asked.
        elsewhere = re.match(r"[\\/][\\/?]", written) and windows.drive.lower() != folder.drive.lower()
        if not elsewhere and os.path.isfile(path := folder / written.replace("\\", "/")):
            return path
        parts = [part for part in re.split(r"[\\/]", re.sub(r"^[A-Za-z]:", "", written)) if part]
        for first in range(len(parts)):
            if (found := _in_any_case(folder, parts[first:])) is None:
                continue
            if self._stand_ins.setdefault(found, str(windows).lower()) != str(windows).lower():
                raise InputError(
                    f"{prm.path.name}: {key}={written} is not found, and {found.name} beside it already "
                    "stands for a file of another folder. Correct the paths."
                )
            prm.notes.append(
                f"{key}={written} was not found, so {os.path.relpath(found, folder)} was read, from the "
                f"folder of {prm.path.name}."
            )
            return found
        raise InputError(
            f"{prm.path.name}: {key}={written} is not found"
            f"{', as geoclust contacts no server that a parameter file names' if elsewhere else ''}. Put "
            f"{windows.name or 'the file'} beside {prm.path.name}, or correct the path."
        )


def _in_any_case(folder: Path, parts: list[str]) -> Path | None:
    for part in parts:
        try:
            names = [*os.listdir(folder), ".", ".."]
        except OSError:
            return None
        alike = [part] if part in names else [name for name in names if name.casefold() == part.casefold()]
        if len(alike) != 1:
            return None
        folder = folder / alike[0]
    return folder if os.path.isfile(folder) else None


def _mapped(rows: Rows, field_map: list[str], name: str, key: str, points: Rows | None = None) -> Rows:
    last, mapped = max((int(entry) for entry in field_map if entry.isdigit()), default=0), {}
    for k, (n, row) in enumerate(rows.items(), start=1):
        if last > len(row):
            raise InputError(
                f"{name}, line {n} has no field {last}, which {key}-SourceFieldMap names. Check that, and "
                f"{key}-SourceDelimiter."
            )
        made = {"oneCount": "1", "generatedId": f"location{k}", "unspecifiedPopDate": "unspecified"}
        made |= zip(_OF_SHAPES, (points or {}).get(n, ["", ""]), strict=True)
        mapped[n] = [made[entry] if entry in made else row[int(entry) - 1] for entry in field_map]
    return mapped


def _without_empty_end(row: list[str]) -> list[str]:
    while row and not row[-1]:
        row = row[:-1]
    return row
