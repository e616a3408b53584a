"""Find out whether a folder can be written, and make scratch folders, without `tempfile`'s retries.

On Windows, `os.access` ignores access control lists (ACLs). `tempfile` trusts it, takes a refusal for a clash
of names, and tries some two thousand million others. Its folders also get a private ACL, which a file keeps
when it is moved out, so colleagues could not open a result on a shared drive.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def scratch_folder(parent: str | os.PathLike[str], private: bool = False) -> Iterator[Path]:
    """Give a new folder in `parent`, and remove it afterwards. One refusal raises an `OSError`.

    It inherits the parent's permissions, unless it is `private` to this user.
    """
    folder = Path(parent, f".geoclust-{os.urandom(6).hex()}")
    os.mkdir(folder, 0o700 if private else 0o777)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def can_write(folder: str | os.PathLike[str]) -> bool:
    """Tell whether a file can be made in an existing folder, by trying once."""
    probe = Path(folder, f".geoclust-{os.urandom(6).hex()}")
    try:
        os.close(os.open(probe, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
        os.unlink(probe)
    except OSError:
        return False
    return True


@contextmanager
def numba_cache(source_file: str) -> Iterator[bool]:
    """Tell whether numba can cache a function of that file, if it is decorated inside the block.

    numba tries NUMBA_CACHE_DIR, then the ``__pycache__`` beside the source, then the user's cache, each with
    `tempfile`. The same search is made here, and numba is sent past any folder that would hold it up.
    """
    from numba import config
    from numba.core import caching
    from numba.misc.appdirs import AppDirs

    chosen = config.CACHE_DIR
    users = AppDirs(appname="numba", appauthor=False).user_cache_dir
    # Older releases of numba keep this class private.
    locator = getattr(caching, "UserWideCacheLocator", None) or vars(caching)["_UserWideCacheLocator"]
    inside = locator.get_suitable_cache_subpath(source_file)
    # Each value of numba's setting, and the folder that it then tries first.
    folders = {chosen: Path(chosen, inside)} if chosen else {}
    folders |= {"": Path(source_file).parent / "__pycache__", users: Path(users, inside)}
    setting = next((setting for setting, folder in folders.items() if _can_make_and_write(folder)), None)
    config.CACHE_DIR = chosen if setting is None else setting
    try:
        yield setting is not None
    finally:
        config.CACHE_DIR = chosen


def _can_make_and_write(folder: Path) -> bool:
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError:
        return False
    return can_write(folder)
