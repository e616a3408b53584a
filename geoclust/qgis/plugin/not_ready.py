"""What the toolbox shows where geoclust cannot run. The methods are QGIS's interface."""

from __future__ import annotations

import html

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingProvider


class NotReady(QgsProcessingProvider):
    """A provider whose one algorithm says what to do."""

    def __init__(self, advice: str) -> None:
        """Keep the advice."""
        super().__init__()
        self._advice = advice

    def id(self) -> str:
        return "geoclust"

    def name(self) -> str:
        return "geoclust"

    def warningMessage(self) -> str:
        return html.escape(self._advice, quote=False)

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(_Install(self._advice))


class _Install(QgsProcessingAlgorithm):
    def __init__(self, advice: str) -> None:
        super().__init__()
        self._advice = advice

    def createInstance(self) -> _Install:
        return _Install(self._advice)

    def name(self) -> str:
        return "install"

    def displayName(self) -> str:
        return "How to install what geoclust needs"

    def shortHelpString(self) -> str:
        return self._advice.replace("&", "&amp;").replace("<", "&lt;")

    def initAlgorithm(self, config: object = None) -> None:
        pass

    def processAlgorithm(self, parameters: object, context: object, feedback: object) -> dict[str, object]:
        raise QgsProcessingException(self._advice)
