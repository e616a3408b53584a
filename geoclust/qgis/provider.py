"""The Processing provider."""

import os
from contextlib import suppress

from qgis.core import QgsProcessingProvider

from .._version import __version__
from ..catalogue import ANALYSES
from ..kernels import backend
from .algorithm import Algorithm

COMPILED = "GEOCLUST_COMPILED"


class Provider(QgsProcessingProvider):
    """geoclust's part of the toolbox. Its methods are QGIS's interface."""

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
        for name, analysis in ANALYSES.items():
            if analysis.group != "Power" and name != "compare_scans":
                self.addAlgorithm(Algorithm(name))
