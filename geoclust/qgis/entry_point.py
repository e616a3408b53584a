"""The plugin's __init__.py. It must load where geoclust's dependencies are missing, so it imports none."""

import importlib
import sys
import sysconfig
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsMessageLog,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingProvider,
)

NEEDED = {
    "numpy": "1.24",
    "scipy": "1.10",
    "pandas": "1.5",
    "shapely": "2.0",
    "pyproj": "3.4",
    "geopandas": "0.14",
    "matplotlib": "3.6",
}


def classFactory(iface: Any) -> "Plugin":
    """Return the plugin, as QGIS asks."""
    return Plugin(iface)


class Plugin:
    """Registers the provider or, if packages are missing, one that says how to get them."""

    def __init__(self, iface: Any) -> None:
        """Keep QGIS's window, which is None in qgis_process."""
        self._iface = iface
        self._provider: Any = None

    def initProcessing(self) -> None:
        if self._provider is not None:
            return
        if advice := what_to_install():
            self._provider = _NotReady(advice)
            QgsMessageLog.logMessage(advice, "geoclust", Qgis.MessageLevel.Warning)
            if self._iface is not None:
                self._iface.messageBar().pushMessage("geoclust", advice, Qgis.MessageLevel.Warning, 0)
        else:
            sys.path.insert(0, str(Path(__file__).parent / "lib"))
            self._provider = importlib.import_module("geoclust.qgis.provider").Provider()
        QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None


def what_to_install() -> str:
    """Return the command that installs what this QGIS lacks, in a sentence; or nothing."""
    found = {name: _version(name) for name in NEEDED}
    lacking = [name for name, floor in NEEDED.items() if _numbers(found[name]) < _numbers(floor)]
    if not lacking:
        return ""
    places = [
        Path(sys.prefix, name)
        for name in ("python.exe", f"bin/python3.{sys.version_info.minor}", "bin/python3")
    ]
    python = next((place for place in places if place.exists()), "python3")
    flags = ""
    if sys.prefix == sys.base_prefix:
        guarded = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED").exists()
        flags = " --user" + " --break-system-packages" * guarded
    # QGIS is built for its own NumPy and PROJ. If pip replaces NumPy or pyproj, it crashes.
    wanted = [f"{name}>={NEEDED[name]}" for name in lacking]
    wanted += [f"{name}=={found[name]}" for name in ("numpy", "pyproj") if name not in lacking]
    packages = " ".join(f'"{requirement}"' for requirement in wanted)
    return (
        f"geoclust needs {', '.join(lacking)}. Run this in a terminal (on Windows, the OSGeo4W Shell), then "
        "restart "
        f'QGIS: "{python}" -m pip install{flags} {packages}'
    )


def _version(name: str) -> str:
    try:
        return str(importlib.import_module(name).__version__)
    except Exception:  # a package that is built for another NumPy fails in many ways
        return "0"


def _numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".")[:2] if part.isdigit()]


class _NotReady(QgsProcessingProvider):
    def __init__(self, advice: str) -> None:
        super().__init__()
        self._advice = advice

    def id(self) -> str:
        return "geoclust"

    def name(self) -> str:
        return "geoclust"

    def warningMessage(self) -> str:
        return self._advice

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(_Advice(self._advice))


class _Advice(QgsProcessingAlgorithm):
    def __init__(self, advice: str) -> None:
        super().__init__()
        self._advice = advice

    def createInstance(self) -> "_Advice":
        return _Advice(self._advice)

    def name(self) -> str:
        return "install"

    def displayName(self) -> str:
        return "How to install what geoclust needs"

    def shortHelpString(self) -> str:
        return self._advice

    def initAlgorithm(self, config: Any = None) -> None:
        pass

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        raise QgsProcessingException(self._advice)
