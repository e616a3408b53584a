"""One Processing algorithm, for any analysis in the catalogue."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Self

import geopandas as gpd
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
)
from qgis.PyQt.QtGui import QIcon

from .._checks import InputError
from .._messages import Message, arg
from ..catalogue import Analysis, Option, Values
from . import outputs, parameters, reporting, wording
from .apart import run_apart
from .features import Rows
from .outcome import Layer, Outcome
from .values import UNCHECKED, Form

_NUMBERS = {"statistic": "Statistic", "pvalue": "P-value"}


class Algorithm(QgsProcessingAlgorithm):
    """The form, the run and the outputs of one analysis. Its public methods are QGIS's interface."""

    _INPUT = Option("layer", "Areas or points", "A layer with the counts in its fields, in any CRS.")
    _REPORTS = True

    def __init__(self, analysis: Analysis) -> None:
        """Take an entry of the catalogue."""
        super().__init__()
        self._analysis = analysis
        self._options = self._form_options()
        # Each output's name as a layer of a GeoPackage
        self._layers = {"OUTPUT": "cells" if analysis.has_cells else "results"}
        self._layers |= {analysis.outlines.upper(): analysis.outlines} if analysis.outlines else {}

    def createInstance(self) -> Self:
        return type(self)(self._analysis)

    def name(self) -> str:
        return self._analysis.name

    def displayName(self) -> str:
        return self._analysis.title

    def group(self) -> str:
        return self._analysis.group

    def groupId(self) -> str:
        return self.group().lower().replace(" ", "_")

    def icon(self) -> QIcon:
        return self.provider().icon() if self.provider() else super().icon()

    def tags(self) -> list[str]:
        return ["disease", "epidemiology", "cluster", "hot spot", *self.name().split("_")]

    def shortHelpString(self) -> str:
        return wording.short_help(self._analysis, self._options)

    def helpUrl(self) -> str:
        return wording.help_page(self, self._analysis, self._options)

    def initAlgorithm(self, config: object = None) -> None:
        kinds = QgsProcessing.SourceType
        if self._analysis.takes("gdf"):
            types = [kinds.TypeVectorPolygon, kinds.TypeVectorPoint]
            self._add(
                QgsProcessingParameterFeatureSource("INPUT", self._INPUT.label, types), self._INPUT.help
            )
        for name in self._options:
            self.addParameter(parameters.define(name, self._options))
        main = QgsProcessingParameterFeatureSink("OUTPUT", self._layers["OUTPUT"].title())
        self._add(
            main, "The areas or points, each with its answers." if self._analysis.has_cells else "A table."
        )
        if name := self._analysis.outlines:
            sink = QgsProcessingParameterFeatureSink(
                name.upper(), name.title(), kinds.TypeVectorPolygon, optional=True
            )
            self._add(sink, "Their outlines and figures. They may share a GeoPackage with the cells.")
        if self._REPORTS:
            report = QgsProcessingParameterFileDestination(
                "REPORT", "Report", "HTML files (*.html)", optional=True
            )
            self._add(
                report, "One page to hand on: the finding, the map, the counts, and how to repeat the run."
            )
        for name in self._analysis.numbers:
            self.addOutput(QgsProcessingOutputNumber(name.upper(), _NUMBERS[name]))

    def processAlgorithm(
        self, parameters: dict[str, object], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, object]:
        try:
            return self._run(Form(self, parameters, context), feedback)
        except InputError as error:
            raise QgsProcessingException(self._said(error.args[0])) from None
        except MemoryError:
            message = f"The memory ran out. Set or lower {arg('max_radius')}."
            raise QgsProcessingException(self._said(message)) from None
        except CancelledError:
            return {}

    def _form_options(self) -> dict[str, Option]:
        """Return the analysis's options, with the names after the other fields, and the report's."""
        options = list(self._analysis.options.items())
        if self._analysis.takes("gdf"):
            fields = [n for n, (_, option) in enumerate(options) if option.kind == "column" and option.main]
            options.insert(max(fields, default=0) + 1, ("names", reporting.NAMES))
        return dict(options) | reporting.OPTIONS

    def _add(self, parameter: QgsProcessingParameterFeatureSink, help: str) -> None:
        parameter.setHelp(help)
        self.addParameter(parameter)

    def _said(self, message: str) -> str:
        return wording.in_fields(message, self._analysis, {"input": self._INPUT, **self._options})

    def _run(self, form: Form, feedback: QgsProcessingFeedback) -> dict[str, object]:
        source = form.source("INPUT") if self._analysis.takes("gdf") else None
        crs = QgsCoordinateReferenceSystem() if source is None else source.sourceCrs()
        values = form.values(self._options, crs)
        inputs = ["INPUT", *(name.upper() for name, value in values.items() if isinstance(value, Rows))]
        form = outputs.with_separate_outputs(form, self._layers, inputs)
        report = self.parameterAsFileOutput(form.parameters, "REPORT", form.context) if self._REPORTS else ""
        features = [] if source is None else list(source.getFeatures(QgsFeatureRequest(), UNCHECKED))
        rows = None if source is None else Rows.of(features, self._fields_used(source, values), crs)

        def work(progress: Callable[[float], None]) -> Outcome:
            frames = {name: v.as_frame() if isinstance(v, Rows) else v for name, v in values.items()}
            gdf = None if rows is None else reporting.named(rows.as_frame(), frames.get("names"))
            return self._analyse(gdf, frames, progress, report)

        outcome, warnings = run_apart(work, feedback)
        for message in [*self._analysis.idle(values), *warnings]:
            feedback.pushWarning(self._said(message))
        reporting.to_log(self._said(outcome.summary), feedback)
        written = self._write(form, outcome, source, features, wording.method_name(self._analysis, values))
        return {**outcome.numbers, **written, **({"REPORT": report} if report else {})}

    def _fields_used(self, source: QgsProcessingFeatureSource, values: Values) -> list[str]:
        """Return the input's fields that the options name; all, if a name needs the library's search."""
        known, named = source.fields().names(), set()
        for name, value in values.items():
            option, texts = self._options[name], value if isinstance(value, list) else [value]
            if option.kind in ("column", "text"):
                named.update(texts)
            if option.kind == "column" and option.of == ("map",) and not set(texts) <= set(known):
                return known
        return [name for name in known if name in named]

    def _analyse(
        self, gdf: gpd.GeoDataFrame | None, values: Values, progress: Callable[[float], None], report: str
    ) -> Outcome:
        result = self._analysis.run(gdf, values, progress)
        tables, styles, record = result._layers(), result._styles(), result._record()
        first = next(iter(tables))
        if gdf is not None and first == "cells":
            added = list(tables[first].columns[len(gdf.columns) :])
            layers = {"OUTPUT": Layer.added(tables[first], added, styles.get(first, ""))}
        else:
            layers = {"OUTPUT": Layer.whole(tables[first], styles.get(first, ""))}
        if name := self._analysis.outlines:
            layers[name.upper()] = Layer.whole(tables[name], styles.get(name, ""))
        summary = Message(result.summary()).marked
        if (seed := record["settings"].get("seed")) is not None:
            summary += f"\n\nTo repeat this run, give {arg('rng', seed)}."
        if report:
            result.report(report, **{name: values[name] for name in reporting.OPTIONS if name in values})
        return Outcome(
            layers, summary, {name.upper(): float(record[name]) for name in self._analysis.numbers}
        )

    def _write(
        self,
        form: Form,
        outcome: Outcome,
        source: QgsProcessingFeatureSource | None,
        features: list[QgsFeature],
        method: str,
    ) -> dict[str, str]:
        written = {}
        for key, layer in outcome.layers.items():
            if destination := outputs.write(
                form, key, outputs.contents_of(layer, source, features), layer.style
            ):
                written[key] = destination
        title = method if source is None else f"{source.sourceName()}: {method}"
        outlines = written.get(self._analysis.outlines.upper())
        for key, destination in written.items():
            name, under = (title, outlines) if key == "OUTPUT" else (f"{title}, {self._layers[key]}", None)
            outputs.dress_on_loading(form, key, destination, name, outcome.layers[key].style, under)
        return written
