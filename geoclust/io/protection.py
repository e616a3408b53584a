"""What an output may replace.

The file that the user names is replaced, unless it was read. A layer, a sheet, or a file written beside the
named one is not. The exception to both is an earlier result, which can be made again.
"""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from .._checks import InputError
from . import earlier, geopackage
from .atomic import check_replaceable
from .excel_writing import foreign_sheets
from .paths import sources

# Old indexes and projections would misdescribe a new shapefile, so they go with the rest.
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qpj")


def protect_inputs(target: Path) -> None:
    """Refuse to replace a file that was read, under whatever name or link."""
    if not os.path.exists(target) or target.suffix.lower() == ".gpkg":  # which keeps its other layers
        return
    for source in sources():
        if any(os.path.exists(file) and target.samefile(file) for file in parts(source.path)):
            if target.suffix.lower() in earlier.ONE_LAYER and earlier.is_result(target, strict=True):
                return
            if target.suffix.lower() == ".xlsx" and foreign_sheets(target) == []:
                return
            raise InputError(f"Writing {target} would replace the input {source.path}. Choose another name.")


def protect_geopackage(target: Path, layers: Iterable[str]) -> None:
    """Refuse a file that is in use or no GeoPackage, or has the user's layer under one of these names."""
    if not _holds_something(target):
        return
    if os.path.exists(f"{target}-wal") or _holds_something(Path(f"{target}-journal")):
        # A copy would lack that program's latest changes.
        raise InputError(
            f"Cannot write {target}: another program has it open. Close it, or choose another name."
        )
    with target.open("rb") as file:
        header = file.read(72)
    if not (header.startswith(b"SQLite format 3") and header[68:70] == b"GP"):
        raise InputError(f"Cannot write {target}: it exists, and is no GeoPackage. Choose another name.")
    wanted = {layer.lower() for layer in layers}  # SQLite ignores letter case
    for name, description in geopackage.descriptions(target).items():
        if name.lower() in wanted and earlier.settings_in(description) is None:
            raise InputError(
                f"Writing {target} would replace its layer {name!r}, which geoclust did not write. "
                "Choose another file, or rename that layer."
            )


def protect_workbook(target: Path) -> None:
    """Refuse a workbook that holds anything but an earlier result, as it is replaced whole."""
    if _holds_something(target) and (sheets := foreign_sheets(target)) != []:
        lost = f"its sheet {sheets[0]!r}" if sheets else "a file"
        raise InputError(
            f"Writing {target} would replace {lost}, which geoclust did not write. Choose another name."
        )


def protect_record(target: Path, record: Path) -> None:
    """Refuse to replace a ``.settings.json`` that is another program's."""
    check_replaceable(record)
    _protect(target, [record], earlier.settings_of(record) is not None)


def protect_layer_file(target: Path, file: Path, columns: Collection[str] = ()) -> None:
    """Refuse to replace anything but `target` itself, or an earlier result, by writing a layer to `file`."""
    existing = [part for part in parts(file) if os.path.lexists(part)]
    if unnamed := [part for part in existing if not (part == target or _same_entry(part, target))]:
        main = [part for part in existing if part.suffix.lower() == file.suffix.lower()]
        _protect(target, unnamed, bool(main) and all(earlier.is_result(part, columns) for part in main))


def parts(file: Path) -> list[Path]:
    """Return the file, or for a shapefile those of its parts that exist, in any letter case."""
    if file.suffix.lower() != ".shp":
        return [file]
    # Asking the system for each part finds it under another stem too, where the disk ignores letter case.
    return [
        other
        for other in sorted(file.parent.iterdir())
        if other.suffix.lower() in _SHAPEFILE_PARTS
        and (other.stem == file.stem or _same_entry(other, file.with_suffix(other.suffix)))
    ]


def _protect(target: Path, files: list[Path], ours: bool) -> None:
    for file in files:
        check_replaceable(file)
        if not ours and (file.is_symlink() or _holds_something(file)):
            raise InputError(
                f"Writing {target} would also replace {file.name}, which is not an earlier result of "
                "geoclust. Choose another name, or move that file."
            )


def _same_entry(one: Path, other: Path) -> bool:
    """Tell whether two names differ only in a way that this disk ignores."""
    alike = one.name.casefold() == other.name.casefold()
    return alike and one.exists() and other.exists() and one.samefile(other)


def _holds_something(file: Path) -> bool:
    return os.path.exists(file) and file.stat().st_size > 0
