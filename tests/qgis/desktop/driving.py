"""Small maps, and QGIS's dialogs worked as a user works them."""

import os
import time
from contextlib import contextmanager

import geopandas as gpd
import numpy as np
import pandas as pd
import processing
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import QgsApplication, QgsProcessingContext, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEvent
from qgis.PyQt.QtWidgets import QTextEdit
from qgis.utils import iface

import geoclust as gc

CASES = 'décès "d\'enfants"'


def write_maps(folder):
    """Write the 24 counties around Anson in four ways, two of them as planted clusters, and dated rows."""
    counties = gc.datasets.north_carolina().rename(columns={"cases": CASES}).to_crs(32119)
    anson = counties.geometry[counties["county"] == "Anson"].iloc[0].centroid
    areas = counties.iloc[np.sort(np.argsort(counties.centroid.distance(anson).to_numpy())[:24])]
    areas = areas.assign(SMR=1)  # a name that the answers want too
    points = areas.set_geometry(areas.centroid)
    frames = {"areas": areas, "points": points}
    frames |= {f"{name}_lonlat": frame.to_crs(4326) for name, frame in frames.items()}
    frames["planted"] = areas.iloc[:2][["geometry"]].assign(relative_risk=[4, 2])
    months = areas.assign(month="2024-01"), areas.assign(month="2024-02"), areas.assign(month="2024-03")
    frames["events"] = pd.concat([*months, months[2].iloc[:2], months[2].iloc[:2]], ignore_index=True)
    for name, frame in frames.items():
        frame.to_file(folder / f"{name}.gpkg", index=False, VERSION="1.2")
    rows = frames["points_lonlat"].assign(year=2000, lat=lambda f: f.geometry.y, lon=lambda f: f.geometry.x)
    files = {"Case": [CASES], "Population": ["year", "population"], "Coordinates": ["lat", "lon"]}
    for name, columns in files.items():
        rows[columns].to_csv(folder / f"{name}.txt", sep=" ", header=False)
    (folder / "study.prm").write_text("".join(f"{n}File={n}.txt\n" for n in files) + "PrecisionCaseTimes=0")
    return {name: str(folder / f"{name}.gpkg") for name in frames} | {"study": str(folder / "study.prm")}


def basics(path, **more):
    return {"INPUT": path, "CASES": CASES, "POPULATION": "population", "SEED": 3, "N_SIMULATIONS": 99} | more


def load(path):
    name = os.path.basename(path).partition(".")[0]
    return QgsProject.instance().addMapLayer(QgsVectorLayer(path, name))


def frame_of(layer):
    return gc.qgis.from_layer(QgsVectorLayer(layer) if isinstance(layer, str) else layer)


def layers():
    """Return the project's layers from the top down."""
    return [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]


def legend(layer):
    return [item.label() for item in layer.renderer().legendSymbolItems()]


def wait_until(done, seconds=120):
    end = time.monotonic() + seconds
    while not done():
        assert time.monotonic() < end
        QgsApplication.processEvents()
        time.sleep(0.03)


@contextmanager
def dialog_of(name, parameters=None):
    dialog = processing.createAlgorithmDialog(f"geoclust:{name}", parameters or {})
    dialog.show()
    QgsApplication.processEvents()  # it restores the last dialog's size
    dialog.resize(1000, 900)
    try:
        yield dialog
    finally:
        close(dialog)


def close(dialog):
    """Also delete it, or it would go on following the project's layers."""
    dialog.close()
    dialog.deleteLater()
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def press_run(dialog, meanwhile=lambda: None):
    """Return the log."""
    dialog.clearLog()
    dialog.runButton().click()
    wait_until(lambda: meanwhile() or dialog.runButton().isEnabled())
    return log_of(dialog)


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText().replace("\xa0", " ")


def run_in_dialog(name, parameters):
    with dialog_of(name, parameters) as dialog:
        return press_run(dialog)


def run_in_batch(name, rows):
    """Fill a row of the batch dialog for each set of parameters, run, and return the log."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"geoclust:{name}")
    dialog, context = BatchAlgorithmDialog(algorithm, parent=iface.mainWindow()), QgsProcessingContext()
    context.setProject(QgsProject.instance())
    panel = dialog.mainWidget()
    dialog.show()
    while panel.batchRowCount() < len(rows):
        panel.addRow()
    for row, parameters in enumerate(rows):
        for key, column in panel.parameter_to_column.items():
            if key in parameters and algorithm.parameterDefinition(key).isDestination():
                panel.tblParameters.cellWidget(row + 1, column).setValue(parameters[key])
            elif key in parameters:
                panel.wrappers[row][column].setParameterValue(parameters[key], context)
    panel.checkLoadLayersOnCompletion.setChecked(True)
    if name == "scan":
        dialog.resize(1400, 400)
        screenshot(dialog, "batch")
    log = press_run(dialog)
    close(dialog)
    return log


def screenshot(widget, name):
    """Save a picture, if the variable GEOCLUST_SCREENSHOTS names a folder."""
    if folder := os.environ.get("GEOCLUST_SCREENSHOTS"):
        if widget is iface.mainWindow():
            iface.mapCanvas().zoomToFullExtent()
            iface.mapCanvas().waitWhileRendering()
        pause = time.monotonic() + 0.4
        wait_until(lambda: time.monotonic() > pause)
        widget.grab().save(f"{folder}/{name}.png")


def read(path, **options):
    """Read a map as QGIS numbers it."""
    gdf = gpd.read_file(path, **options)
    return gdf.set_axis(range(1, len(gdf) + 1))
