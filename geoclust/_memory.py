"""Refuse windows that would not fit, before allocating them."""

import os

from ._checks import InputError
from ._limits import address_limit, address_space_left, memory_limit
from ._messages import arg

# A window is a candidate cluster, and a large map has billions. While they fit, each is kept with its
# expected count. Otherwise they are "streamed": only their cells are kept, and the rest is worked out anew.
_BYTES_PER_WINDOW = 64  # at the peak of the hungriest method
_MOST_KEPT = 2.5e9  # bytes; beyond that, windows are streamed


def most_windows() -> float:
    """Return how many windows fit, with everything about them kept."""
    return _room() / _BYTES_PER_WINDOW


def must_stream(n_windows: float) -> bool:
    """Tell whether to keep only the cells of that many circles or ellipses."""
    return n_windows * _BYTES_PER_WINDOW > min(_MOST_KEPT, installed_memory() / 3, _room())


def require_room_to_stream(n_windows: float, n_cells: int) -> None:
    """Raise an error if even the cells of that many windows would take most of the memory."""
    remedy = f"Set or lower {arg('max_radius')}, or lower {arg('max_population')}."
    # A window adds one cell to the one before it, and a cell's number takes two bytes or four.
    require_room(n_windows, remedy, 2.5 if n_cells <= 2**16 else 4.5)


def require_room(n_windows: float, remedy: str, bytes_each: float = _BYTES_PER_WINDOW) -> None:
    """Raise an error if that many windows would take most of the memory."""
    needed = n_windows * bytes_each
    if needed > _room():
        raise InputError(
            f"The map has about {n_windows:.2g} windows, which need {needed / 1e9:,.1f} GB. There is room "
            f"for {_room() / 1e9:,.1f} GB, of the {installed_memory() / 1e9:,.1f} GB that this process may "
            f"use. {remedy}"
        )


def installed_memory() -> int:
    """Return the bytes of memory in the machine, or what its cgroup or ``ulimit -v`` allows this process."""
    if os.name == "nt":
        import ctypes

        kilobytes = ctypes.c_ulonglong()
        found = ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))  # type: ignore[attr-defined]
        return kilobytes.value * 1024 if found else 16 * 2**30
    machine = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return int(min(machine, memory_limit(), address_limit()))


def _room() -> float:
    """Return the bytes that the windows may take. The rest is for the map, the answers and Python itself."""
    return min(0.75 * installed_memory(), 0.9 * address_space_left())
