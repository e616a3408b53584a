"""How the kernels are compiled, and kept on disk."""

import functools
import hashlib
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload_method, register_jitable

from ..._folders import numba_cache
from .. import bounds, formulas
from ..layout import Likelihood

# Earlier releases lose the start of a long named tuple's type, and then run the code of another model.
if (numba.version_info.major, numba.version_info.minor) < (0, 61):
    raise ImportError(f"release {numba.__version__} is unsafe here, and 0.61 or later is needed")

Function = TypeVar("Function", bound=Callable[..., Any])

# Not all of fastmath: reassociation would undo the rounding in `elementary`, and infinity marks an overflow.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "arcp", "nsz", "nnan"}}
INLINED = {"forceinline": True, "_nrt": False, **_OPTIONS}


def kernel(function: Function, **changes: object) -> Function:
    """Compile a function on first use, to run without the GIL, and keep the code on disk if possible."""
    # numba watches only the kernel's own file. It names its cache after the function, so a name that
    # changes with every source that is compiled in keeps stale code from running.
    function.__qualname__ += f"_{_fingerprint(sys.modules[function.__module__])}"
    with numba_cache(inspect.getfile(function)) as cache:
        return cast(Function, numba.njit(nogil=True, cache=cache, **_OPTIONS | changes)(function))


def helper(function: Function) -> Function:
    """Let kernels call a function at no cost. It counts no references, so it cannot make an array."""
    return cast(Function, register_jitable(**INLINED)(function))


def apart(function: Function) -> Function:
    """Like `helper`, but leave a loop in a function of its own, which has all the registers to itself."""
    return cast(Function, register_jitable(**INLINED | {"forceinline": False})(function))


def _fingerprint(module: ModuleType) -> str:
    """Hash a module and all that it takes from `kernels`; also the models, if it scores windows."""
    found, package = [module], __name__.rsplit(".", 2)[0]
    if "Likelihood" in vars(module):
        found += [sys.modules[f"{package}.compiled.elementary"]]  # their logarithm
        found += [sys.modules[kind.__module__] for kind in Likelihood.__subclasses__()]
    for source in found:  # which grows meanwhile
        for value in vars(source).values():
            home = (
                value if isinstance(value, ModuleType) else sys.modules.get(getattr(value, "__module__", ""))
            )
            if home is not None and home.__name__.startswith(f"{package}.") and home not in found:
                found.append(home)
    sources = sorted(Path(inspect.getfile(source)).read_bytes() for source in found)
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


def _compile_method(name: str) -> None:
    """Let kernels call a method of a `Likelihood`. numba compiles them anew for each model's class."""

    @functools.wraps(getattr(Likelihood, name))  # numba reads the arguments from here
    def choose(self: Any, *_: object) -> object:
        # Not by subclass: numba keeps this function when QGIS loads an upgrade, with classes of its own.
        method = getattr(self.instance_class, name, None)
        return method if inspect.isfunction(method) else None

    overload_method(numba.types.BaseNamedTuple, name, jit_options=INLINED, strict=False)(choose)


for _name in ("llr", "variance", "fewest"):
    _compile_method(_name)
for _shared in (
    formulas.expected_cases,
    formulas.qualifies,
    formulas.random_word,
    formulas.rate_excesses,
    bounds.reach,
    bounds.spread,
):
    helper(_shared)
