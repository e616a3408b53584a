"""Write files whole or not at all."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .._checks import InputError
from .._folders import can_write, scratch_folder
from .._types import File
from .paths import absolute

_IN_USE = "It may be open in Excel or another program. Close it there, or choose another name."


def writable_path(path: File, suffixes: Iterable[str]) -> Path:
    """Check that a file with one of these extensions can be written. Return it, with links followed."""
    target, suffixes = Path(os.path.realpath(absolute(path))), list(suffixes)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: the name must end in one of {', '.join(suffixes)}.")
    if not os.path.isdir(target.parent):
        raise InputError(f"Cannot write {path}: its folder does not exist. Create it first.")
    if not (os.access(target.parent, os.W_OK) and can_write(target.parent)):
        raise InputError(
            f"Cannot write {path}: its folder is read-only, or you lack permission. Choose another place."
        )
    check_replaceable(target)
    return target


def check_replaceable(file: Path) -> None:
    """Raise an error if the file exists, and the system or another program would not let it be replaced."""
    try:
        file.stat()
    except FileNotFoundError:
        return
    except OSError as error:  # such as a name that is too long
        raise InputError(f"Cannot write {file}: {error.strerror}. Choose another name.") from None
    if file.is_dir():
        raise InputError(f"Cannot write {file}: it is a folder. Choose another name.")
    if not os.access(file, os.W_OK):
        raise InputError(f"Cannot write {file}: it is read-only. Choose another name.")
    try:
        open(file, "r+b").close()  # Windows refuses this while Excel has the file
    except PermissionError:
        raise InputError(f"Cannot write {file}: permission is denied. {_IN_USE}") from None
    if os.name != "nt":  # elsewhere, Excel and LibreOffice only leave a note beside the file
        for note in (f"~${file.name}", f".~lock.{file.name}#"):
            if os.path.exists(file.with_name(note)):
                raise InputError(f"Cannot write {file}. {_IN_USE} If it is not open, delete {note}.")


@contextmanager
def drafts(folder: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """Give an empty folder. If the block ends without an error, its files move into `folder`: all or none.

    Files named in `outdated` are removed with that step.
    """
    try:
        # Inside `folder`, as only a move within one disk is instant and cannot stop half way.
        with scratch_folder(folder) as scratch:
            new, old = scratch / "new", scratch / "old"
            new.mkdir()
            old.mkdir()
            yield new
            written = sorted(os.listdir(new))
            removed = [name for name in outdated if name not in written and (folder / name).is_file()]
            _exchange(removed + written, folder, new, old)
    except PermissionError as error:
        name = Path(error.filename2 or error.filename or folder).name
        raise InputError(f"Cannot write {name} in {folder}: permission is denied. {_IN_USE}") from None


def _exchange(names: list[str], folder: Path, new: Path, old: Path) -> None:
    """Put the files of `new` in `folder`. Those they replace wait in `old`, and return if a move fails."""
    for name in names:
        check_replaceable(folder / name)
    if len(names) == 1:  # one rename needs no undoing
        _move(new / names[0], folder / names[0], folder / names[0])
        return
    started = []
    try:
        for name in names:
            existed = os.path.lexists(folder / name)
            started.append((name, existed))
            if existed:
                os.replace(folder / name, old / name)
            if name in os.listdir(new):
                _move(new / name, folder / name, old / name)
    except BaseException:
        _restore(started, folder, old)
        raise


def _move(draft: Path, target: Path, previous: Path) -> None:
    if previous.exists():
        shutil.copymode(previous, draft)
    os.replace(draft, target)


def _restore(started: list[tuple[str, bool]], folder: Path, old: Path) -> None:
    try:
        for name, existed in reversed(started):
            if os.path.lexists(old / name):
                os.replace(old / name, folder / name)
            elif not existed:
                (folder / name).unlink(missing_ok=True)
    except OSError as error:
        # The scratch folder is about to be deleted, and holds the only copies.
        kept = old.rename(folder / f"earlier{old.parent.name}")
        raise InputError(
            f"Writing failed, and so did putting the earlier files back: {error}. They are in {kept}."
        ) from None
