import sys

import pytest
from driving import write_maps
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface


@pytest.fixture(scope="session")
def maps(tmp_path_factory):
    iface.mainWindow().resize(1300, 800)
    for panel in iface.mainWindow().findChildren(QDockWidget):
        panel.setVisible(panel.objectName() == "Layers")
    return write_maps(tmp_path_factory.mktemp("maps"))


@pytest.fixture(autouse=True)
def an_empty_project(monkeypatch):
    """Also fail on an error inside one of Qt's callbacks, which QGIS would only show."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: errors.append(error[1]))
    iface.messageBar().clearWidgets()
    yield
    iface.mapCanvas().stopRendering()
    QgsProject.instance().clear()
    if errors:
        raise errors[0]
