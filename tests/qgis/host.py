"""A headless QGIS that loads the plugin from its profile, and runs the jobs in a JSON file.

It runs in a process of its own, away from the checkout, so that geoclust comes from the plugin alone.
"""

import importlib.util
import json
import os
import sys
import time
from pathlib import Path

from qgis import core, utils

assert importlib.util.find_spec("geoclust") is None
jobs = json.loads(Path(sys.argv[1]).read_text())
for name in jobs.get("hide", []):
    sys.modules[name] = None
app = core.QgsApplication([], True)
app.initQgis()
plugins = str(Path(os.environ["PROFILE"], "python", "plugins"))
sys.path += [plugins, str(Path(app.pkgDataPath(), "python", "plugins"))]

import processing  # noqa: E402
from processing.core.Processing import Processing  # noqa: E402

Processing.initialize()
core.QgsSettings().setValue("Processing/Configuration/GEOCLUST_COMPILED", jobs.get("compiled", False))
utils.plugin_paths = [plugins]
utils.updateAvailablePlugins()
assert utils.loadPlugin("geoclust_qgis")
assert utils.startProcessingPlugin("geoclust_qgis")
registry = app.processingRegistry()


def in_background(name, parameters, cancel=False):
    """Run as the toolbox does: in one of QGIS's task threads, loading and styling the outputs afterwards."""
    context, feedback, outcome = core.QgsProcessingContext(), core.QgsProcessingFeedback(), {}
    context.setProject(core.QgsProject.instance())
    algorithm = registry.algorithmById(name)
    for output in algorithm.destinationParameterDefinitions():
        if output.type() == "sink" and output.name() in parameters:
            parameters[output.name()] = core.QgsProcessingOutputLayerDefinition(
                parameters[output.name()], context.project()
            )
    task = core.QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda ok, results: outcome.update(ok=ok, results=results))
    app.taskManager().addTask(task)
    while not outcome:
        app.processEvents()
        time.sleep(0.01)
        if cancel and feedback.progress() > 0:
            task.cancel()
    renderers = {}
    for destination, details in context.layersToLoadOnCompletion().items() if outcome["ok"] else []:
        layer = core.QgsProcessingUtils.mapLayerFromString(destination, context)
        details.postProcessor().postProcessLayer(layer, context, feedback)
        renderers[details.outputName] = layer.renderer().type()
    return outcome | {"renderers": renderers, "log": feedback.textLog(), "progress": feedback.progress()}


def in_a_model(parameters):
    model, child = (
        core.QgsProcessingModelAlgorithm("model"),
        core.QgsProcessingModelChildAlgorithm("geoclust:scan"),
    )
    child.setChildId("scan")
    for key, value in parameters.items():
        child.addParameterSources(key, [core.QgsProcessingModelChildParameterSource.fromStaticValue(value)])
    model.addChildAlgorithm(child)
    return processing.run(model, {})["CHILD_RESULTS"]["scan"]["PVALUE"]


answers = {
    "runs": [in_background(**job) for job in jobs.get("runs", [])],
    "model": "model" in jobs and in_a_model(jobs["model"]),
    "help": {a.name(): a.shortHelpString() for a in registry.providerById("geoclust").algorithms()},
    "source": getattr(sys.modules.get("geoclust"), "__file__", None),
    "numba": "numba" in sys.modules,
}
assert utils.unloadPlugin("geoclust_qgis")
assert registry.providerById("geoclust") is None
Path(sys.argv[1]).write_text(json.dumps(answers))
os._exit(0)  # QGIS's own teardown is unreliable without a window
