"""Build the zip that QGIS installs. This needs no QGIS."""

import argparse
import io
import re
import time
import zipfile
from importlib import metadata
from pathlib import Path

import numpy as np

from .._checks import InputError
from .._version import __version__
from ..datasets import _folder
from ..io.atomic import drafts, writable_path
from .spelling import flag

_FOLDER = "geoclust_qgis"
_METADATA = {
    "name": "geoclust",
    "description": "Find disease clusters: whether, where, and how sure.",
    "about": "Spatial scan statistics, a Bayesian cluster model and the classical cluster tests, for "
    "Processing. It needs Python 3.11 or later, with geopandas, SciPy and matplotlib. If QGIS lacks a "
    "package, the plugin gives the command that installs it.",
    "version": __version__,
    "qgisMinimumVersion": "3.22",
    "qgisMaximumVersion": "4.99",
    "supportsQt6": "True",
    "hasProcessingProvider": "yes",
    "category": "Vector",
    "tags": "epidemiology,health,cluster,statistics,processing",
    "icon": "icon.png",
    "author": "The geoclust developers",
}
_ADDRESS = r"https?://[^\s/]+\S*"
# What only the publisher can give, and the form that the plugin repository accepts
_PUBLISHER = {
    "author": ("a name without a slash", r"[^/\r\n]*[^/\s][^/\r\n]*"),
    "email": ("an email address", r"[^@\s]+@[^@\s]+\.[^@\s]+"),
    "homepage": ("the web address of the manual", _ADDRESS),
    "repository": ("the web address of the source code", _ADDRESS),
    "tracker": ("the web address for reporting faults", _ADDRESS),
}


def add_command(subparsers: argparse._SubParsersAction) -> None:
    """Add the command and its flags."""
    about = "Build the QGIS plugin, with geoclust inside"
    command = subparsers.add_parser("qgis-plugin", help=about, description=about)
    command.add_argument("zip", metavar="OUT.zip", help="the file to write")
    group = command.add_argument_group("for publishing in QGIS's plugin repository")
    for name, (meaning, pattern) in _PUBLISHER.items():
        group.add_argument(flag(name), metavar="URL" if pattern == _ADDRESS else None, help=meaning)
    command.set_defaults(run=build)


def build(options: argparse.Namespace) -> None:
    """Write the plugin, with this copy of geoclust inside."""
    target, entries = writable_path(options.zip, [".zip"]), _METADATA | _publisher(options)
    with drafts(target.parent) as folder, zipfile.ZipFile(folder / target.name, "w") as archive:
        for name, content in _files(entries).items():
            member = zipfile.ZipInfo(f"{_FOLDER}/{name}", time.localtime()[:6])
            member.external_attr = 0o100644 << 16  # a plain file that all may read
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    print(f"Wrote {options.zip}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")
    if lacking := [flag(name) for name in _PUBLISHER if name not in entries]:
        print(f"To publish it in the plugin repository, build it with {', '.join(lacking)}.")


def _publisher(options: argparse.Namespace) -> dict[str, str]:
    given = {name: text for name in _PUBLISHER if (text := getattr(options, name)) is not None}
    for name, text in given.items():
        meaning, pattern = _PUBLISHER[name]
        if not re.fullmatch(pattern, text):
            start = ", starting with https://" * (pattern == _ADDRESS)
            raise InputError(f"{flag(name)} must be {meaning}{start}; got {text!r}.")
    return given


def _files(entries: dict[str, str]) -> dict[str, str | bytes]:
    package = Path(__file__).parent.parent
    top = package / "qgis" / "plugin"
    lines = [f"{name}={text.replace('%', '%%')}\n" for name, text in entries.items()]  # as configparser reads
    files: dict[str, str | bytes] = {
        "metadata.txt": "".join(["[general]\n", *lines]),
        "LICENSE": _licence(package),
        "icon.png": _icon(),
    }
    for path in sorted(package.rglob("*")):
        if not path.is_file() or "__pycache__" in path.parts or path.name.startswith("."):
            continue
        name = path.name if path.parent == top else f"lib/geoclust/{path.relative_to(package).as_posix()}"
        files[name] = path.read_bytes()
    for path in [*sorted(_folder().glob("*.gpkg")), _folder() / "README.md"]:
        files[f"lib/geoclust/data/{path.name}"] = path.read_bytes()
    return files


def _licence(package: Path) -> str:
    if (package.parent / "pyproject.toml").exists():  # a checkout
        return (package.parent / "LICENSE").read_text()
    return metadata.distribution("geoclust").read_text("licenses/LICENSE") or "BSD-3-Clause"


def _icon() -> bytes:
    """Draw a map of square cells, with a circle around the hot ones."""
    from matplotlib import colormaps, image

    y, x = np.mgrid[:128, :128]
    from_middle = np.hypot(x // 26 - 2, y // 26 - 2)
    pixels = colormaps["YlOrRd"](np.clip(0.95 - 0.32 * from_middle, 0.1, 1))
    pixels[np.abs(np.hypot(x - 64, y - 64) - 46) < 5] = (0.1, 0.1, 0.1, 1)
    picture = io.BytesIO()
    image.imsave(picture, pixels, format="png")
    return picture.getvalue()
