"""Take the one file that is wanted out of a zip or gzip file."""

import gzip
import shutil
import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from .._checks import InputError, folded, suggestion
from .._folders import scratch_folder
from .._messages import arg
from .limits import MEGABYTE, check_unpacked, unpacking_limit

_MAPS = (".gpkg", ".geojson", ".fgb", ".geoparquet", ".topojson")
_UNPACK = "If it is sound, unpack it yourself, and read the file inside."


@contextmanager
def unpacked(path: Path, layer: str | None, tables: Collection[str]) -> Iterator[tuple[Path, str | None]]:
    """Give the file inside, and `layer` unless that served to choose it. `tables` are their extensions."""
    with scratch_folder(Path(tempfile.gettempdir()), private=True) as folder:
        try:
            gzipped = path.suffix.lower() == ".gz"
            inside = (_gunzip(path, folder), layer) if gzipped else _unzip(path, layer, tables, folder)
        except (gzip.BadGzipFile, zipfile.BadZipFile, EOFError, zlib.error, RuntimeError) as error:
            raise InputError(
                f"{path.name} cannot be unpacked: {error}. Download it again, or unpack it yourself."
            ) from None
        yield inside


def _gunzip(path: Path, folder: Path) -> Path:
    target = folder / (path.stem if Path(path.stem).suffix else f"{path.stem}.txt")
    limit = unpacking_limit(path.stat().st_size)
    with gzip.open(path) as source, target.open("wb") as copy:
        while block := source.read(MEGABYTE):  # the size that the file states is not to be trusted
            check_unpacked(copy.tell() + len(block), limit, path.name, _UNPACK)
            copy.write(block)
    return target


def _unzip(path: Path, layer: str | None, tables: Collection[str], folder: Path) -> tuple[Path, str | None]:
    with zipfile.ZipFile(path) as archive:
        members = {
            PurePosixPath(member.filename.replace("\\", "/")): member
            for member in archive.infolist()
            if not member.is_dir() and not member.filename.startswith("__MACOSX")
        }
        chosen, layer = _choose_member(list(members), layer, tables, path)
        suffix = chosen.suffix.lower()
        if suffix == ".gdb":
            parts = [file for file in members if file.parent == chosen]
        elif suffix in (".shp", ".dbf"):
            parts = [file for file in members if _bare(file).lower() == _bare(chosen).lower()]
        else:
            parts = [chosen]
        floor = 100 if suffix in tables else 2000  # GIS formats are padded with blanks, and shrink far more
        limit = unpacking_limit(path.stat().st_size, floor * MEGABYTE)
        check_unpacked(sum(members[file].file_size for file in parts), limit, path.name, _UNPACK)
        # Only the last part of each name is used, so that nothing is written outside the folder.
        target = folder / _safe(chosen.name)
        if suffix == ".gdb":
            target.mkdir()
        for file in parts:
            copy = target / _safe(file.name) if suffix == ".gdb" else target.with_suffix(file.suffix.lower())
            with archive.open(members[file]) as source, copy.open("wb") as output:
                shutil.copyfileobj(source, output)
    return (target if suffix == ".gdb" else target.with_suffix(suffix)), layer


def _safe(name: str) -> str:
    return name.replace(":", "_").replace("..", "__")


def _bare(file: PurePosixPath) -> str:
    return str(file.with_suffix("")) if file.name else ""


def _choose_member(
    files: list[PurePosixPath], layer: str | None, tables: Collection[str], path: Path
) -> tuple[PurePosixPath, str | None]:
    """Prefer maps to tables, which beside a map are mostly its documentation."""
    databases = sorted({file.parent for file in files if file.parent.suffix.lower() == ".gdb"})
    if not databases and any(file.suffix == ".gdbtable" for file in files):
        raise InputError(
            f"{path.name} holds a geodatabase without its folder. Unpack it into one named *.gdb."
        )
    kinds = [[file for file in files if file.suffix.lower() in kind] for kind in ([".shp"], _MAPS, tables)]
    kinds.insert(1, databases)
    everything = [file for kind in kinds for file in kind]
    if not everything:
        raise InputError(f"{path.name} holds no shapefile, geodatabase or table. Unpack it, and look inside.")
    stems = Counter(folded(file.stem) for file in everything)
    names = {file: file.stem if stems[folded(file.stem)] == 1 else str(file) for file in everything}
    chosen = next(kind for kind in kinds if kind)
    if layer is not None:
        named = [file for file in everything if str(file) == layer] or next(
            (found for kind in kinds if (found := [file for file in kind if _is_called(file, layer)])), []
        )
        only = chosen[0] if len(chosen) == 1 else None
        if only and only.suffix.lower() in (".gdb", ".gpkg", ".topojson") and named in ([], [only]):
            return only, None if layer in (str(only), only.name) else layer
        chosen = named
    if len(chosen) != 1:
        problem = f"{len(chosen)} layers" if chosen else f"no layer {layer!r}"
        hint = suggestion("", sorted(names[file] for file in chosen or everything))
        raise InputError(f"{path.name} has {problem}. Name one with {arg('layer', ...)}. {hint}")
    return chosen[0], None


def _is_called(file: PurePosixPath, layer: str) -> bool:
    return folded(layer) in map(folded, (file.stem, file.name, _bare(file), file))
