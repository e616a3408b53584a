"""Keep the C libraries in pip's packages apart from QGIS's own.

On Linux, pip's shapely brings a GEOS, pyogrio and fiona a GDAL, and pyproj a PROJ. The QGIS program is linked
to the system's, and the loader looks for each function in the program's libraries first. So shapely gets
QGIS's GEOS for every function that this has, and its own only for the newer ones. Objects then pass between
two versions, which gives strange errors or a crash. A Python script that imports `qgis` is spared, as QGIS's
libraries are not the program's there. Windows and macOS look functions up library by library.

The loader's flag RTLD_DEEPBIND puts a package's own libraries first. It acts only on the first import.
"""

from __future__ import annotations

import ctypes
import importlib
import importlib.util
import os
import re
import sys
from pathlib import Path
from types import ModuleType

# Each package's library, and a function by which to know that the program has one too
LIBRARIES = {
    "shapely": ("geos", "GEOSversion"),
    "pyproj": ("proj", "proj_info"),
    "pyogrio": ("gdal", "GDALVersionInfo"),
    "fiona": ("gdal", "GDALVersionInfo"),
}
_MARK = "_geoclust_kept_apart"  # on the module, so that it outlasts an upgrade of the plugin


def import_apart(package: str) -> ModuleType:
    """Import a package so that it calls the library that it brings."""
    if package in sys.modules or not (hasattr(os, "RTLD_DEEPBIND") and _has_a_rival(package)):
        return importlib.import_module(package)
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
    try:
        module = importlib.import_module(package)
    finally:
        sys.setdlopenflags(flags)
    setattr(module, _MARK, True)
    return module


def clashes(package: str) -> bool:
    """Tell whether an imported package calls two versions of its library.

    If its own is no newer than QGIS's, then QGIS's has every function, and serves it alone.
    """
    module = sys.modules.get(package)
    if module is None or hasattr(module, _MARK) or not _has_a_rival(package):
        return False
    return brought(package) > in_qgis(package)


def brought(package: str) -> tuple[int, ...]:
    """Return the version of the library that pip installed with a package; empty if there is none."""
    found = importlib.util.find_spec(package)
    if found is None or found.origin is None:
        return ()
    files = Path(found.origin).parent.with_name(f"{package}.libs").glob(f"lib{LIBRARIES[package][0]}-*")
    return _version(" ".join(file.name for file in files), r"\.so")


def in_qgis(package: str) -> tuple[int, ...]:
    """Return the version of that library in the program itself; empty if the loader would not prefer it."""
    library, function = LIBRARIES[package]
    maps = Path("/proc/self/maps")
    if not (maps.exists() and hasattr(ctypes.CDLL(None), function)):
        return ()
    return _version(maps.read_text(errors="replace"), rf"/lib{library}\.so") or (0, 0)


def _has_a_rival(package: str) -> bool:
    return package in LIBRARIES and bool(brought(package) and in_qgis(package))


def _version(text: str, stem: str) -> tuple[int, ...]:
    """Read the release from a name such as libgeos.so.3.11.1 or libgdal.so.32.3.6.2, without its patch."""
    found = re.search(stem + r"(?:\.\d+)?\.(\d+)\.(\d+)\.\d+(?![\d.])", text)
    return tuple(map(int, found.groups())) if found else ()
