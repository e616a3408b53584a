"""One Processing algorithm, for any analysis in the catalogue."""

import html
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsWkbTypes,
)

from .._checks import InputError, collecting_warnings
from .._messages import Message
from ..catalogue import ANALYSES
from ..io.fields import writable
from ..io.writing import as_json
from ..maps.themes import theme
from ..region.output import unused_name
from . import parameters as arguments
from .features import Rows, fields_and_values, geometry_of
from .layers import outlines_of
from .styles import style_cells, style_outlines


class _Output(NamedTuple):
    """A result with nothing of pyproj in it."""

    cells: pd.DataFrame
    outlines: pd.DataFrame
    shapes: list[Any]
    styles: list[Callable[[Any], None]]
    summary: str
    record: dict[str, Any]
    warnings: list[Message]


class _Styler(QgsProcessingLayerPostProcessorInterface):
    waiting: "list[_Styler]" = []  # noqa: RUF012  (QGIS does not keep the Python side alive)

    def __init__(self, style: Callable[[Any], None]) -> None:
        super().__init__()
        self._style = style
        self.waiting.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._style(layer)


class Algorithm(QgsProcessingAlgorithm):
    """The form, the run and the outputs of one analysis. Its methods are QGIS's interface."""

    def __init__(self, analysis: str) -> None:
        """Take the name of a function of geoclust."""
        super().__init__()
        self._analysis = analysis

    def createInstance(self) -> "Algorithm":
        return Algorithm(self._analysis)

    def name(self) -> str:
        return self._analysis

    def displayName(self) -> str:
        return ANALYSES[self._analysis].title

    def group(self) -> str:
        return ANALYSES[self._analysis].group

    def groupId(self) -> str:
        return self.group().lower().replace(" ", "_")

    def shortHelpString(self) -> str:
        return html.escape(ANALYSES[self._analysis].purpose).replace("\n\n", "\n") + (
            "\nGive the cases, and either the population or the expected cases. The output layer is the "
            "input with the answers for each feature. The report says what they mean, and which seed repeats "
            "the run."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        kinds = QgsProcessing.SourceType
        self.addParameter(
            QgsProcessingParameterFeatureSource(
                "INPUT", "Areas or points", [kinds.TypeVectorPolygon, kinds.TypeVectorPoint]
            )
        )
        for parameter in arguments.definitions(self._analysis):
            self.addParameter(parameter)
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", "Cells"))
        if name := ANALYSES[self._analysis].outlines.title():
            self.addParameter(
                QgsProcessingParameterFeatureSink(name.upper(), name, kinds.TypeVectorPolygon, optional=True)
            )
        self.addParameter(
            QgsProcessingParameterFileDestination("REPORT", "Report", "HTML files (*.html)", optional=True)
        )
        if ANALYSES[self._analysis].tests:
            self.addOutput(QgsProcessingOutputNumber("STATISTIC", "Statistic"))
            self.addOutput(QgsProcessingOutputNumber("PVALUE", "P-value"))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        source = self.parameterAsSource(parameters, "INPUT", context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(parameters, "INPUT"))
        crs, unchecked = source.sourceCrs(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        features = list(
            source.getFeatures(QgsFeatureRequest(), unchecked)
        )  # geoclust repairs polygons itself
        try:
            options, names = arguments.read(self, parameters, context, crs)
            known = source.fields().names()
            rows = Rows.of(features, names if set(names) <= set(known) else known, crs)
            output = _run_apart(self._analysis, rows, options, feedback)
        except InputError as error:
            raise QgsProcessingException(str(error)) from None
        except CancelledError:
            return {}
        for message in output.warnings:
            feedback.pushWarning(message)
        feedback.pushInfo(output.summary)

        results = {key.upper(): output.record[key] for key in ("statistic", "pvalue") if key in output.record}
        own, values = fields_and_values(output.cells)
        taken = {name.lower() for name in [*known, *output.cells]}
        fields = source.fields().toList()
        for field in fields:
            if field.name().lower() in output.cells:
                field.setName(unused_name(field.name(), "_in", taken))
        cells = ((f.attributes() + row, f.geometry()) for f, row in zip(features, values, strict=True))
        layers = [("OUTPUT", fields + own, source.wkbType(), cells)]
        if name := ANALYSES[self._analysis].outlines.title():
            fields, values = fields_and_values(output.outlines)
            shapes = zip(values, (geometry_of(shape) for shape in output.shapes), strict=True)
            layers.append((name.upper(), fields, QgsWkbTypes.Type.MultiPolygon, shapes))  # type: ignore[arg-type]
        for order, ((key, *layer), style) in enumerate(zip(layers, output.styles, strict=False)):
            if destination := self._write(parameters, key, context, crs, *layer):
                results[key] = destination
                if context.willLoadLayerOnCompletion(destination):
                    details = context.layerToLoadOnCompletionDetails(destination)
                    details.setPostProcessor(_Styler(style))
                    details.layerSortKey = order  # from QGIS 3.32 on, this puts the outlines on top
        if path := self.parameterAsFileOutput(parameters, "REPORT", context):
            text = "\n\n".join([output.summary, *output.warnings, as_json(output.record["settings"])])
            Path(path).write_text(
                f'<!DOCTYPE html><meta charset="utf-8"><pre>{html.escape(text)}</pre>', "utf-8"
            )
            results["REPORT"] = path
        return results

    def _write(
        self, parameters: dict[str, Any], key: str, context: Any, crs: Any, fields: Any, kind: Any, rows: Any
    ) -> str | None:
        schema = QgsFields()
        for field in fields:
            schema.append(field)
        sink, destination = self.parameterAsSink(parameters, key, context, schema, kind, crs)
        if sink is None:
            return None
        for attributes, geometry in rows:
            feature = QgsFeature(schema)
            feature.setAttributes(attributes)
            feature.setGeometry(geometry)
            if not sink.addFeature(feature):
                raise QgsProcessingException(self.writeFeatureError(sink, parameters, key))
        return destination


def _run_apart(analysis: str, rows: Rows, options: dict[str, Any], feedback: Any) -> _Output:
    """Run in a thread of Python's own, and pass progress and Cancel across.

    pyproj keeps state for each thread. QGIS reuses its task threads but drops that state between tasks, and
    pyproj then crashes. So nothing in a task thread may touch a CRS of pyproj's.
    """
    done, cancelled = 0.0, False

    def progress(fraction: float) -> None:
        nonlocal done
        done = fraction
        if cancelled:
            raise CancelledError

    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(_analyse, analysis, rows, options, progress)
        while not wait([future], timeout=0.05).done:
            feedback.setProgress(100 * done)
            cancelled = feedback.isCanceled()
    if feedback.isCanceled():
        raise CancelledError
    return future.result()


def _analyse(
    analysis: str, rows: Rows, options: dict[str, Any], progress: Callable[[float], None]
) -> _Output:
    with collecting_warnings() as warnings:
        result = ANALYSES[analysis].run(rows.as_frame(), options, progress)
    shown = theme([(result, None)], tiles=False)
    field, classes, no_data = shown.panels[0].column, shown.classes, bool((shown.panels[0].codes < 0).any())
    _, table, meaning, n_clusters = outlines_of(result)
    outlines = pd.DataFrame({"geometry": []}) if table is None else pd.DataFrame(writable(table))
    styles = [
        lambda layer: style_cells(layer, field, classes, no_data),
        lambda layer: style_outlines(layer, meaning, n_clusters),
    ]
    cells = pd.DataFrame({name: result.cells[name].to_numpy() for name in result._own_columns()})
    shapes = list(outlines.pop("geometry"))
    return _Output(cells, outlines, shapes, styles, str(result.summary()), result._record(), warnings)
