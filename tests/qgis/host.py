"""Run by ``qgis --code``, in the real desktop. It does what the variable JOB says, and then quits QGIS.

- ``install ZIP``: install the plugin as the plugin manager does, and write its advice to ~/advice.
- ``advise``: write the advice of the plugin that is installed.
- ``compile``: switch on the compiled path, as in the options dialog.
- ``test ARGUMENTS``: run pytest on the tests in ~/desktop.

~/status gets the outcome, since QGIS has its own exit status.
"""

import faulthandler
import os
import shlex
import sys
import traceback
from pathlib import Path

from qgis.core import QgsApplication, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface


def do(job, *arguments):
    if job == "test":
        sys.path.append(str(Path.home() / "tools"))  # last, so that it lends geoclust nothing
        import pytest

        return int(pytest.main(["desktop", "-q", "-ra", "--tb=short", "--capture=sys", *arguments]))
    if job == "compile":
        QgsSettings().setValue("Processing/Configuration/GEOCLUST_COMPILED", True)
        return 0
    if job == "install":
        import pyplugin_installer

        pyplugin_installer.instance().installFromZipFile(str(Path(*arguments).resolve()))
    import processing

    try:
        processing.run("geoclust:install", {})
    except Exception as error:
        assert QgsApplication.processingRegistry().algorithmById("geoclust:install"), "there is no advice"
        Path("advice").write_text(str(error))
    if pictures := os.environ.get("GEOCLUST_SCREENSHOTS"):
        iface.mainWindow().grab().save(f"{pictures}/{job}.png")
    return 0


def main():
    faulthandler.enable(sys.__stderr__)
    os.chdir(Path.home())
    try:
        Path("status").write_text(str(do(*shlex.split(os.environ["JOB"]))))
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
    QgsProject.instance().clear()
    leave()


def leave():
    """QGIS would ask what to do about its own tasks, such as fetching a font."""
    tasks = QgsApplication.taskManager()
    if tasks.countActiveTasks():
        tasks.cancelAll()
        QTimer.singleShot(100, leave)
    else:
        iface.actionExit().trigger()


QTimer.singleShot(0, main)
