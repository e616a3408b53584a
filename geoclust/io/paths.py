"""Make every path mean itself to GDAL, and remember which files were read.

pyogrio and fiona parse a path as a URL, so ``out/new!tracts.shp`` opens ``tracts.shp``, and neither has a way
to escape a character. Such a file is therefore shown to them under a plain name in a scratch folder.
"""

import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from .._checks import InputError
from .._folders import can_write, scratch_folder
from .._types import File

# A URL's punctuation, GDAL's own, control characters, and bytes that are not UTF-8.
_SYNTAX = re.compile(r"[!;?#%{}\\\x00-\x1f\ud800-\udfff]")
_SPECIAL_PLACE = re.compile(r"^/vsi|\.zip/|\s$", re.IGNORECASE)


def absolute(path: File) -> Path:
    """Return the path from the root, with ``~`` expanded. Links are not followed."""
    return Path(os.path.expanduser(path)).absolute()


@contextmanager
def gdal_path(path: File, member: str | None = None) -> Iterator[str]:
    """Give the name under which GDAL reads this file or folder, or that `member` of a zip file.

    The name holds only inside the block. Companions, such as a shapefile's ``.dbf``, are found beside it.
    """
    file = absolute(path)

    def name(plain: Path) -> str:
        return str(plain) if member is None else f"/vsizip/{{{plain.as_posix()}}}/{member}"

    if _is_plain(file):
        yield name(file)
        return
    with _plain_folder() as folder:
        if _is_plain(Path(file.name)) and _linked(file.parent, folder / "folder"):
            yield name(folder / "folder" / file.name)  # so that a file may refer to its neighbours
            return
        for other in file.parent.iterdir():
            if other.name == file.name or other.name.lower().startswith(f"{file.stem.lower()}."):
                _stand_in(other, folder / _plain_name(other.name))
        yield name(folder / _plain_name(file.name))


@contextmanager
def gdal_output(path: File) -> Iterator[str]:
    """Give the name under which GDAL writes this file. It and its companions are in place after the block.

    An existing file can be added to. Nothing here protects it: see `atomic.drafts` for that.
    """
    file = absolute(path)
    if _is_plain(file):
        yield str(file)
        return
    with _plain_folder() as folder:
        plain = folder / _plain_name(file.name)
        if file.exists():
            shutil.copyfile(file, plain)
        yield str(plain)
        for written in folder.iterdir():
            shutil.copyfile(written, file.with_name(file.stem + written.name[len(file.stem) :]))


def _is_plain(path: Path) -> bool:
    text = path.as_posix()
    return not (_SYNTAX.search(text) or _SPECIAL_PLACE.search(text) or (os.sep == "/" and text[:2] == "//"))


def _plain_name(name: str) -> str:
    """Return a name of the same length that holds no syntax."""
    return re.sub(r"\s$", "_", _SYNTAX.sub("_", name))


@contextmanager
def _plain_folder() -> Iterator[Path]:
    for place in (tempfile.gettempdir(), "/tmp", "~", "."):  # nosec B108
        if _is_plain(absolute(place) / "file") and can_write(absolute(place)):
            with scratch_folder(absolute(place), private=True) as folder:
                yield folder
            return
    raise InputError("GDAL misreads this path. Rename the file and its folders without ! ; ? # % { or }.")


def _linked(original: Path, link: Path) -> bool:
    try:
        os.symlink(original, link, target_is_directory=original.is_dir())
    except OSError:  # Windows lets few users make links
        return False
    return True


def _stand_in(original: Path, alias: Path) -> None:
    if _linked(original, alias):
        return
    if original.is_file():
        shutil.copyfile(original, alias)
    elif original.suffix.lower() == ".gdb":  # a file geodatabase is a folder
        shutil.copytree(original, alias)


class Source(NamedTuple):
    """A file that was read, or one layer of it."""

    path: Path
    layer: str | None  # None if it is not known, or the file has only one
    stamp: tuple[int, int] | None  # its size and time then

    @classmethod
    def of(cls, path: File, layer: str | None = None) -> "Source":
        """Describe the file as it is now."""
        file = absolute(path)
        try:
            status = file.stat()
        except OSError:
            return cls(file, layer, None)
        return cls(file, layer, (status.st_size, status.st_mtime_ns))


class _Notes(NamedTuple):
    sources: set[Source]
    on_read: Callable[[], object] | None


_ALL = _Notes(set(), None)  # what a script or notebook has read so far
_notes: ContextVar[_Notes] = ContextVar("notes", default=_ALL)


def note_read(path: File, layer: str | None = None) -> None:
    """Record that a file, or one layer of it, is an input, so that no output replaces it.

    For a shapefile, noting the ``.shp`` covers its companions. A command may refuse here, with an
    `InputError`, if it was going to write there.
    """
    notes = _notes.get()
    notes.sources.add(Source.of(path, layer))
    if notes.on_read is not None:
        notes.on_read()


@contextmanager
def collecting_reads(on_read: Callable[[], object] | None = None) -> Iterator[set[Source]]:
    """Gather what is read inside the block, and call `on_read` after each addition."""
    notes = _Notes(set(), on_read)
    token = _notes.set(notes)
    try:
        yield notes.sources
    finally:
        _notes.reset(token)


def sources() -> list[Source]:
    """Return what was read, in `collecting_reads` or else in this process, and has not changed since."""
    return [read for read in list(_notes.get().sources) if read == Source.of(read.path, read.layer)]
