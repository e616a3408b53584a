"""The top of the plugin's zip, which holds geoclust itself in ``lib``.

This package must load where geoclust cannot, to say why: without its dependencies, and on Python 3.7.
"""

from __future__ import annotations

import html
import importlib
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsProcessingProvider
from qgis.PyQt.QtWidgets import QPushButton

from .libraries import Advice, load_libraries
from .not_ready import NotReady

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

_HERE = Path(__file__).parent


def classFactory(iface: QgisInterface | None) -> Plugin:
    """Return the plugin, as QGIS asks."""
    return Plugin(iface)


class Plugin:
    """Registers the provider or, if geoclust cannot run, one that says what to do."""

    def __init__(self, iface: QgisInterface | None) -> None:
        """Keep QGIS's window, which is None in qgis_process."""
        self._iface = iface
        self._provider: QgsProcessingProvider | None = None

    def initProcessing(self) -> None:
        if self._provider is not None:
            return
        advice = load_libraries()
        if advice:
            self._provider = NotReady(str(advice))
            self._tell(advice, Qgis.MessageLevel.Warning, seconds=0)
        else:
            if _forget_geoclust():
                again = Advice("The plugin's code was loaded afresh. In the console, import geoclust again.")
                self._tell(again, Qgis.MessageLevel.Info, seconds=15)
            self._provider = _provider()
        QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None

    def _tell(self, advice: Advice, level: Qgis.MessageLevel, seconds: int) -> None:
        QgsMessageLog.logMessage(str(advice), "geoclust", level)
        if self._iface is None:
            return
        bar = self._iface.messageBar()
        message = bar.createMessage("geoclust", html.escape(str(advice), quote=False))
        if advice.command:
            button = QPushButton("Copy the command")
            button.clicked.connect(lambda: QgsApplication.clipboard().setText(advice.command))
            message.layout().addWidget(button)
        bar.pushWidget(message, level, seconds)


def _forget_geoclust() -> bool:
    """Drop any geoclust that is loaded. After an upgrade QGIS reloads this package, but not that one."""
    loaded = [name for name in sys.modules if name.partition(".")[0] == "geoclust"]
    for name in loaded:
        del sys.modules[name]
    importlib.invalidate_caches()
    return bool(loaded)


def _provider() -> QgsProcessingProvider:
    library = str(_HERE / "lib")
    sys.path[:] = [library, *(folder for folder in sys.path if folder != library)]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "registration of accessor")  # pandas has the old one still
        return importlib.import_module("geoclust.qgis.provider").Provider(_HERE / "icon.png")
