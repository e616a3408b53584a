"""Write an algorithm's layers, and have them named and styled when they load."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import shapely
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsWkbTypes,
)

from .._checks import InputError
from ..io.geopackage import store_styles
from ..region.output import unused_name
from .features import fields_and_values, geometry_of
from .outcome import Layer
from .styles import apply_style
from .values import Form


class Contents(NamedTuple):
    """What goes into a sink."""

    fields: list[QgsField]
    kind: QgsWkbTypes.Type
    crs: QgsCoordinateReferenceSystem
    rows: Iterable[tuple[list[object], QgsGeometry]]


def with_separate_outputs(form: Form, layer_names: dict[str, str], inputs: list[str]) -> Form:
    """Return the form with outputs that replace neither each other nor an input's file.

    QGIS writes a file anew for each output. So in a GeoPackage that is shared, each is sent to a layer.
    """
    read = [_place(layer.source())[0] for key in inputs if (layer := _input_layer(form, key))]
    places = {key: _place(_destination(form, key)) for key in [*layer_names, "REPORT"]}
    files, parameters = [*read, *(file for file, _ in places.values())], dict(form.parameters)
    taken: dict[tuple[Path, str], str] = {}
    for key, (file, layer) in places.items():
        if file is None:
            continue
        if key in layer_names and file.suffix.lower() == ".gpkg" and not layer and files.count(file) > 1:
            layer, uri = layer_names[key], QgsDataSourceUri()
            uri.setDatabase(str(file))
            uri.setDataSource("", layer, "geom")
            parameters[key] = _redirected(parameters[key], f"ogr:{uri.uri()}")
        label = form.algorithm.parameterDefinition(key).description()
        if (other := taken.setdefault((file, layer.lower()), label)) != label:
            raise InputError(
                f"“{other}” and “{label}” would replace each other in {file.name}. Choose two files, or send "
                "both layers to one GeoPackage without naming its layer."
            )
    return replace(form, parameters=parameters)


def contents_of(
    layer: Layer, source: QgsProcessingFeatureSource | None, features: list[QgsFeature]
) -> Contents:
    """Return a layer's fields and features, joined to the input's if it holds only the answers."""
    fields, values = fields_and_values(layer.table)
    if layer.joined and source is not None:
        own = {name.lower() for name in layer.table}
        given, taken = source.fields().toList(), own | {name.lower() for name in source.fields().names()}
        for field in given:
            if field.name().lower() in own:
                field.setName(unused_name(field.name(), "_in", taken))
        rows = ((f.attributes() + row, f.geometry()) for f, row in zip(features, values, strict=True))
        return Contents(given + fields, source.wkbType(), source.sourceCrs(), rows)
    crs = QgsCoordinateReferenceSystem(layer.crs) if source is None else source.sourceCrs()
    if layer.shapes is None:
        return Contents(fields, QgsWkbTypes.Type.NoGeometry, crs, ((row, QgsGeometry()) for row in values))
    points = bool(layer.shapes) and not (shapely.area(layer.shapes) > 0).any()
    kind = QgsWkbTypes.Type.MultiPoint if points and source is None else QgsWkbTypes.Type.MultiPolygon
    return Contents(fields, kind, crs, zip(values, map(geometry_of, layer.shapes), strict=True))


def write(form: Form, key: str, contents: Contents, style: str) -> str | None:
    """Write an output, and return where; None if it was not asked for. A GeoPackage keeps the style."""
    schema = QgsFields()
    for field in contents.fields:
        schema.append(field)
    sink, destination = form.algorithm.parameterAsSink(
        form.parameters, key, form.context, schema, contents.kind, contents.crs
    )
    if sink is None:
        return None
    for attributes, geometry in contents.rows:
        feature = QgsFeature(schema)
        feature.setAttributes(attributes)
        feature.setGeometry(geometry)
        if not sink.addFeature(feature):
            raise QgsProcessingException(form.algorithm.writeFeatureError(sink, form.parameters, key))
    del sink  # closes the file
    file, layer = _place(destination)
    if file is not None and file.suffix.lower() == ".gpkg":
        store_styles(file, {layer or file.stem: style or None})
    return destination


def dress_on_loading(
    form: Form, key: str, destination: str, name: str, style: str, under: str | None
) -> None:
    """Name and style an output once it is in the project, below the output `under`."""
    if not form.context.willLoadLayerOnCompletion(destination):
        return
    details = form.context.layerToLoadOnCompletionDetails(destination)
    if not getattr(form.parameters.get(key), "destinationName", ""):  # a model names its own outputs
        details.name, details.forceName = name, True
    details.layerSortKey = int(under is None)  # from QGIS 3.32 on, this orders the layers
    details.setPostProcessor(_Dresser(style, under))


class _Dresser(QgsProcessingLayerPostProcessorInterface):
    alive: "list[_Dresser]" = []  # noqa: RUF012  (QGIS does not keep the Python side alive)

    def __init__(self, style: str, under: str | None) -> None:
        super().__init__()
        self._style, self._under = style, under
        self.alive.append(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if self._style:
            apply_style(layer, self._style, context.project())
        if not (self._under and context.project()):
            return
        # Older releases load the outputs in the order of their paths, so the cells may hide the outlines.
        root = context.project().layerTreeRoot()
        outlines = QgsProcessingUtils.mapLayerFromString(self._under, context, False)
        cells, over = root.findLayer(layer.id()), outlines and root.findLayer(outlines.id())
        if cells and over and root.findLayers().index(cells) < root.findLayers().index(over):
            cells.parent().insertChildNode(cells.parent().children().index(cells), over.clone())
            over.parent().removeChildNode(over)


def _input_layer(form: Form, key: str) -> QgsMapLayer | None:
    given = form.parameters.get(key)
    if hasattr(given, "source") and isinstance(
        given.source, QgsProperty
    ):  # such as only the selected features
        given = given.source
    return form.algorithm.parameterAsVectorLayer({key: given}, key, form.context) if given else None


def _destination(form: Form, key: str) -> str:
    given = form.parameters.get(key)
    given = given.sink if isinstance(given, QgsProcessingOutputLayerDefinition) else given
    if isinstance(given, QgsProperty):
        given = given.valueAsString(form.context.expressionContext())[0]
    return str(given or "")


def _redirected(given: object, destination: str) -> object:
    if not isinstance(given, QgsProcessingOutputLayerDefinition):
        return destination
    definition = QgsProcessingOutputLayerDefinition(given)
    definition.sink = QgsProperty.fromValue(destination)
    return definition


def _place(source: str) -> tuple[Path | None, str]:
    """Return the file, if it is one, and any layer that a source or a destination names."""
    if source.startswith("ogr:"):
        uri = QgsDataSourceUri(source.removeprefix("ogr:"))
        path, layer = (uri.database(), uri.table()) if uri.database() else (source.removeprefix("ogr:"), "")
    else:
        parts = QgsProviderRegistry.instance().decodeUri("ogr", source)
        path, layer = parts.get("path") or "", parts.get("layerName") or ""
    if not Path(path).suffix or path.startswith("memory:"):
        return None, ""
    return Path(path).resolve(), layer
