"""Build the zip that QGIS installs. This needs no QGIS."""

import argparse
import zipfile
from importlib import metadata
from pathlib import Path

from .._version import __version__
from ..datasets import _folder
from ..io.atomic import drafts, writable_path

_FOLDER = "geoclust_qgis"
_METADATA = f"""[general]
name=geoclust
description=Find disease clusters: whether, where, and how sure.
about=Spatial scan statistics, a Bayesian cluster model and the classical cluster tests, for Processing.
version={__version__}
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
supportsQt6=True
hasProcessingProvider=yes
author=The geoclust developers
category=Analysis
tags=epidemiology,cluster,scan statistic
"""


def add_command(subparsers: argparse._SubParsersAction) -> None:
    """Add the command and its flags."""
    about = "Build the QGIS plugin, with geoclust inside"
    command = subparsers.add_parser("qgis-plugin", help=about, description=about)
    command.add_argument("zip", metavar="OUT.zip", help="the file to write")
    command.set_defaults(run=build)


def build(options: argparse.Namespace) -> None:
    """Write the plugin, with this copy of geoclust inside."""
    target, package = writable_path(options.zip, [".zip"]), Path(__file__).parent.parent
    with (
        drafts(target.parent) as folder,
        zipfile.ZipFile(folder / target.name, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):
        archive.writestr(f"{_FOLDER}/metadata.txt", _METADATA)
        archive.writestr(f"{_FOLDER}/LICENSE", _licence(package))
        archive.write(package / "qgis" / "entry_point.py", f"{_FOLDER}/__init__.py")
        for path in sorted(package.rglob("*.py")):
            archive.write(path, f"{_FOLDER}/lib/geoclust/{path.relative_to(package).as_posix()}")
        for path in [*sorted(_folder().glob("*.gpkg")), _folder() / "README.md"]:
            archive.write(path, f"{_FOLDER}/lib/geoclust/data/{path.name}")
    print(f"Wrote {options.zip}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")


def _licence(package: Path) -> str:
    if (package.parent / "pyproject.toml").exists():  # a checkout
        return (package.parent / "LICENSE").read_text()
    return metadata.distribution("geoclust").read_text("licenses/LICENSE") or "BSD-3-Clause"
