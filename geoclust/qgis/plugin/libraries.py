"""Load what geoclust needs into QGIS, or say how to get it."""

from __future__ import annotations

import importlib.util
import site
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple

from . import linking

PYTHON = (3, 11)
# In the order of import, so that none of them imports a later one on its own terms
NEEDED = {
    "numpy": "1.24",
    "scipy": "1.10",
    "pandas": "1.5",
    "matplotlib": "3.6",
    "shapely": "2.0",
    "pyproj": "3.4",
    "geopandas": "0.14",
}
_READERS = ("pyogrio", "fiona")  # geopandas would import them at the first file, unprotected
# The newest shapely whose own GEOS is no newer than QGIS's. It is safe even if another plugin loads it.
_SHAPELY_FOR_GEOS: dict[tuple[int, ...], str] = {(3, 11): "2.0", (3, 12): "2.0", (3, 13): "2.1"}
_RUN = "Run this in a terminal (on Windows, the OSGeo4W Shell), then restart QGIS:"


class Advice(NamedTuple):
    """What is wrong, and any command that mends it."""

    text: str
    command: str = ""

    def __str__(self) -> str:
        return f"{self.text} {self.command}".strip()


def load_libraries() -> Advice | None:
    """Import the packages. Return advice if geoclust cannot run safely."""
    if sys.version_info[:2] < PYTHON:
        return Advice(
            f"geoclust needs Python {_dotted(PYTHON)} or later, and this QGIS has "
            f"{_dotted(sys.version_info[:2])}, which pip cannot change. Install a QGIS with a newer Python, "
            "such as conda-forge's, or run geoclust outside QGIS and open the GeoPackage that it writes."
        )
    for package in linking.LIBRARIES:
        if linking.clashes(package):
            return _unclash(package)
    versions, failures = {}, {}
    for package in (*NEEDED, *_READERS):
        try:
            versions[package] = str(linking.import_apart(package).__version__)
        except Exception as error:  # a package that is built for another NumPy fails in many ways
            if package in NEEDED and not isinstance(error, ModuleNotFoundError):
                failures[package] = f"{package} is installed but does not load ({error})."
    lacking = [name for name, floor in NEEDED.items() if _numbers(versions.get(name, "0")) < _numbers(floor)]
    if failures and _numpy_was_replaced():
        text = f"{next(iter(failures.values()))} pip has replaced QGIS's own NumPy. {_RUN}"
        return Advice(text, f"{_pip('uninstall')} numpy")
    return _install(lacking, versions, list(failures.values())) if lacking else None


def _install(lacking: list[str], versions: dict[str, str], failures: list[str]) -> Advice:
    # QGIS and its other packages are built for its own NumPy and PROJ, so pip must not replace those.
    held = [f"{name}=={versions[name]}" for name in ("numpy", "pyproj") if name not in lacking]
    wanted = [_requirement(name, name in versions) for name in lacking] + held
    text = [*failures[:1], f"geoclust needs {', '.join(lacking)}."]
    if importlib.util.find_spec("pip") is None:
        text.append("This Python has no pip, so first install your system's package python3-pip.")
    command = [_pip("install"), *["--upgrade"] * bool(failures), *(f'"{each}"' for each in wanted)]
    return Advice(" ".join([*text, _RUN]), " ".join(command))


def _requirement(package: str, installed: bool) -> str:
    if package == "shapely" and linking.in_qgis(package) in _SHAPELY_FOR_GEOS:
        return f"shapely=={_SHAPELY_FOR_GEOS[linking.in_qgis(package)]}.*"
    same_major = package == "numpy" and installed  # what is built for NumPy 1 does not load with NumPy 2
    return f"{package}{'~=' if same_major else '>='}{NEEDED[package]}"


def _unclash(package: str) -> Advice:
    library = linking.LIBRARIES[package][0].upper()
    text = (
        f"pip's {package} brings {library} {_dotted(linking.brought(package))}, which would crash beside "
        f"QGIS's {library} {_dotted(linking.in_qgis(package))}, and it was loaded before geoclust could keep "
        "them apart. Restart QGIS. If this message returns, another plugin or a startup script loads it: "
    )
    if package == "shapely" and linking.in_qgis(package) in _SHAPELY_FOR_GEOS:
        command = f'{_pip("install")} --no-deps "{_requirement(package, True)}"'
        return Advice(f"{text}run this in a terminal, then restart QGIS:", command)
    own = "python3-pyogrio or python3-fiona" if package in _READERS else f"python3-{package}"
    text += f"install your system's own package ({own}), run this in a terminal, then restart QGIS:"
    return Advice(text, f"{_pip('uninstall')} {package}")


def _pip(action: str) -> str:
    """Return the start of a command for QGIS's Python. `sys.executable` may be QGIS itself."""
    names = ("python.exe", f"bin/python3.{sys.version_info[1]}", "bin/python3")
    python = next((Path(sys.prefix, name) for name in names if Path(sys.prefix, name).exists()), "python3")
    flags = " --yes" if action == "uninstall" else ""
    if sys.prefix == sys.base_prefix:
        guarded = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED").exists()
        flags += " --user" * (action == "install") + " --break-system-packages" * guarded
    return f'"{python}" -m pip {action}{flags}'


def _numpy_was_replaced() -> bool:
    """Tell whether a NumPy in the user's own packages hides another."""
    folders = [folder for folder in sys.path if Path(folder, "numpy").is_dir()]
    return len(folders) > 1 and folders[0] == site.getusersitepackages()


def _numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".")[:2] if part.isdigit()]


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))
