"""Arrays in, arrays out: the hot loops, compiled by numba (`compiled`) and in NumPy (`plain`).

Both back ends have the same functions and give the same results. They share `formulas` and `bounds`.
"""

import functools
import importlib
import os
import sys
from types import ModuleType

from .._checks import check_choice, warn
from . import plain


def backend() -> ModuleType:
    """Return the module of kernels to use."""
    # Loading numba after QGIS has started can crash it, and uncompiled loops would take hours.
    unsafe = "qgis.core" in sys.modules or os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
    name = os.environ.get("GEOCLUST_BACKEND", "").strip().lower() or ("numpy" if unsafe else "numba")
    check_choice("The environment variable GEOCLUST_BACKEND", name, ["numba", "numpy"])
    return plain if name == "numpy" else _compiled()


@functools.cache
def _compiled() -> ModuleType:
    try:
        return importlib.import_module(".compiled", __name__)
    except Exception as error:  # a numba that does not fit its NumPy or LLVM fails in many ways
        warn(
            f"numba did not load ({error}), so geoclust uses its slower NumPy path. The results are the "
            "same. Reinstall numba, or set GEOCLUST_BACKEND=numpy to silence this."
        )
        return plain
