"""Arrays in, arrays out: the hot loops, compiled by numba (`compiled`) and in NumPy (`plain`).

Both back ends have the same functions and give the same results. They share `formulas` and `bounds`.
"""

import functools
import glob
import importlib
import os
import sys
from types import ModuleType

from .._checks import check_choice, warn
from . import plain

COMPILING = 6.0  # seconds, on the machine on which the figures given to `expect` hold
_expected = 0.0


def expect(seconds: float) -> None:
    """Announce work that NumPy would take this long over. Nothing is compiled until such work adds up."""
    global _expected
    _expected += seconds


def backend() -> ModuleType:
    """Return the module of kernels to use."""
    # Loading numba after QGIS has started can crash it, and uncompiled loops would take hours.
    unsafe = "qgis.core" in sys.modules or os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
    name = os.environ.get("GEOCLUST_BACKEND", "").strip().lower()
    name = name or ("numpy" if unsafe or not _worth_compiling() else "numba")
    check_choice("The environment variable GEOCLUST_BACKEND", name, ["numba", "numpy"])
    return plain if name == "numpy" else _compiled()


def _worth_compiling() -> bool:
    return _expected >= COMPILING or _is_on_disk(os.environ.get("NUMBA_CACHE_DIR", ""))


@functools.cache
def _is_on_disk(chosen: str) -> bool:
    """Tell whether a scan has been compiled before, without loading numba. Its folders are tried in order."""
    users = (
        os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    )
    beside = os.path.join(os.path.dirname(__file__), "compiled", "__pycache__")
    folders = [os.path.join(glob.escape(chosen), "compiled_*")] if chosen else [glob.escape(beside)]
    if not chosen and not os.access(os.path.dirname(beside), os.W_OK):
        folders += [
            os.path.join(glob.escape(users), "numba", *below, "compiled_*") for below in ([], ["Cache"])
        ]
    return any(glob.glob(os.path.join(folder, "loops.window_llr*.nbi")) for folder in folders)


@functools.cache
def _compiled() -> ModuleType:
    try:
        return importlib.import_module(".compiled", __name__)
    except Exception as error:  # a numba that does not fit its NumPy or LLVM fails in many ways
        warn(
            f"numba did not load ({error}), so geoclust uses its slower NumPy path. The results are the "
            "same. Upgrade numba, or set GEOCLUST_BACKEND=numpy to silence this."
        )
        return plain
