"""Write files whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .._checks import InputError


def writable_path(path: str | os.PathLike[str], suffixes: Iterable[str]) -> Path:
    """Check that a file with one of these extensions can be written."""
    target, suffixes = Path(path).expanduser().resolve(), list(suffixes)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: the name must end in one of {', '.join(suffixes)}.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {path}: its folder does not exist. Create it first.")
    if target.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give the name of a file.")
    if not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        raise InputError(f"Cannot write {path}: it is read-only. Choose another place.")
    return target


@contextmanager
def drafts(folder: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """Give an empty folder. If the block ends without an error, its files move into `folder`: all or none.

    Files named in `outdated` are removed with that step.
    """
    with tempfile.TemporaryDirectory(prefix=".geoclust-", dir=folder) as scratch:
        new, old = Path(scratch, "new"), Path(scratch, "old")
        new.mkdir()
        old.mkdir()
        yield new
        names = sorted({*os.listdir(new), *(name for name in outdated if (folder / name).is_file())})
        if len(names) == 1 and not (folder / names[0]).is_dir():  # one rename needs no undoing
            _move(new / names[0], folder / names[0], folder / names[0])
            return
        started = []
        try:
            for name in names:
                if (folder / name).is_dir():
                    raise InputError(f"Cannot write {folder / name}: it is a folder. Choose another name.")
                started.append((name, (folder / name).exists()))
                if started[-1][1]:
                    os.replace(folder / name, old / name)
                if (new / name).exists():
                    _move(new / name, folder / name, old / name)
        except BaseException:
            for name, existed in started:
                if (old / name).exists():
                    os.replace(old / name, folder / name)
                elif not existed:
                    (folder / name).unlink(missing_ok=True)
            raise


def _move(draft: Path, target: Path, previous: Path) -> None:
    if previous.exists():
        shutil.copymode(previous, draft)
    os.replace(draft, target)
