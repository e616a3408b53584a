"""Refuse windows that would not fit, before allocating them."""

import os
from contextlib import suppress
from pathlib import Path

from ._checks import InputError

_BYTES_PER_WINDOW = 64  # at the peak of the hungriest method
_MOST_KEPT = 2.5e9  # bytes; beyond that, windows are streamed


def most_windows() -> float:
    """Return how many windows fit, with everything about them kept."""
    return 0.75 * installed_memory() / _BYTES_PER_WINDOW


def must_stream(n_windows: float) -> bool:
    """Tell whether to keep only the cells of that many circles or ellipses."""
    return n_windows * _BYTES_PER_WINDOW > min(_MOST_KEPT, installed_memory() / 3)


def require_room_to_stream(n_windows: float, n_cells: int) -> None:
    """Raise an error if even the cells of that many windows would take most of the machine's memory."""
    require_room(
        n_windows, "Set or lower max_radius, or lower max_population.", 2.5 if n_cells <= 2**16 else 4.5
    )


def require_room(n_windows: float, remedy: str, bytes_each: float = _BYTES_PER_WINDOW) -> None:
    """Raise an error if that many windows would take most of the machine's memory."""
    needed, installed = n_windows * bytes_each, installed_memory()
    if needed > 0.75 * installed:
        raise InputError(
            f"The map has about {n_windows:.2g} windows, which need {needed / 1e9:,.1f} GB; this machine has "
            f"{installed / 1e9:,.1f} GB. {remedy}"
        )


def installed_memory() -> int:
    """Return the bytes of memory in the machine, or in the container if that has less."""
    if os.name == "nt":
        import ctypes

        kilobytes = ctypes.c_ulonglong()
        found = ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))  # type: ignore[attr-defined]
        return kilobytes.value * 1024 if found else 16 * 2**30
    sizes = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            sizes.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return min(sizes)
