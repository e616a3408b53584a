"""The Processing provider."""

import os
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .._version import __version__
from ..catalogue import ANALYSES
from ..kernels import backend
from .algorithm import Algorithm
from .standardise import STANDARDISE, Standardise

COMPILED = "GEOCLUST_COMPILED"


class Provider(QgsProcessingProvider):
    """geoclust's part of the toolbox. Its methods are QGIS's interface."""

    def __init__(self, icon: Path | None = None) -> None:
        """Take the plugin's picture."""
        super().__init__()
        self._icon = icon

    def icon(self) -> QIcon:
        return QIcon(str(self._icon)) if self._icon else super().icon()

    def id(self) -> str:
        return "geoclust"

    def name(self) -> str:
        return "geoclust"

    def versionInfo(self) -> str:
        return __version__

    def load(self) -> bool:
        with suppress(ImportError):  # a bare script may have no Processing plugin, and so no settings
            from processing.core.ProcessingConfig import ProcessingConfig, Setting

            label = "Use the compiled path (needs numba and a restart; numba crashes some installations)"
            ProcessingConfig.settingIcons[self.name()] = self.icon()
            ProcessingConfig.addSetting(Setting(self.name(), COMPILED, label, False))
            ProcessingConfig.readSettings()
            if ProcessingConfig.getSetting(COMPILED):
                os.environ.setdefault("GEOCLUST_BACKEND", "numba")
                backend()  # the earlier numba loads, the safer
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        with suppress(ImportError, KeyError):
            from processing.core.ProcessingConfig import ProcessingConfig

            ProcessingConfig.removeSetting(COMPILED)

    def loadAlgorithms(self) -> None:
        for analysis in ANALYSES.values():
            self.addAlgorithm(Algorithm(analysis))
        self.addAlgorithm(Standardise(STANDARDISE))
