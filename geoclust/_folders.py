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
