"""The console's functions: a layer in, and styled layers out."""

from collections.abc import Hashable

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsProject, QgsVectorLayer, QgsWkbTypes

from .._checks import InputError
from .._types import Geometries
from ..io.fields import writable
from ..io.writing import as_json
from ..region.output import unused_name
from ..results import styles
from ..results.base import WithCells
from ..spacetime.result import SpaceTimeResult
from ..spacetime.temporal import with_time
from .features import Rows, crs_text, fields_and_values, geometry_of
from .styles import apply_style


def from_layer(layer: QgsVectorLayer, *, selected_only: bool = False) -> gpd.GeoDataFrame:
    """Return a vector layer as QGIS shows it: with its filter, joins, virtual fields and unsaved edits.

    Parameters
    ----------
    layer : QgsVectorLayer
    selected_only : bool
        Whether to take only the selected features.

    Returns
    -------
    GeoDataFrame
        In the layer's CRS. The index holds the feature ids, and NULL becomes a missing value. Curves become
        short segments, and Z and M values are left out.

    Examples
    --------
    >>> import geoclust as gc
    >>> tracts = gc.qgis.from_layer(iface.activeLayer())  # doctest: +SKIP
    """
    if not (isinstance(layer, QgsVectorLayer) and layer.isValid() and layer.isSpatial()):
        raise InputError("A vector layer with geometry is needed. Click on one in the Layers panel first.")
    if selected_only and not layer.selectedFeatureCount():
        raise InputError(
            f"No feature of {layer.name()!r} is selected. Select some, or leave out selected_only."
        )
    features = (
        sorted(layer.getSelectedFeatures(), key=QgsFeature.id) if selected_only else layer.getFeatures()
    )
    return Rows.of(features, layer.fields().names(), layer.crs()).as_frame()


def add_to_project(
    result: WithCells,
    column: Hashable = None,
    *,
    name: str | None = None,
    tiles: bool | None = None,
    project: QgsProject | None = None,
) -> list[QgsVectorLayer]:
    """Add a result's cells and outlines to the project, styled as `plot` draws them.

    They are temporary layers. To keep them, use "Make Permanent", or the result's `to_file`.

    Parameters
    ----------
    result : ScanResult, or any other result with `cells`
    column, tiles
        As in `ScanResult.plot`.
    name : str, optional
        Of the layers; by default the map's title.
    project : QgsProject, optional
        The open one by default.

    Returns
    -------
    list of QgsVectorLayer
        The cells, then any clusters or circles.

    Examples
    --------
    >>> import geoclust as gc
    >>> result = gc.scan(gc.datasets.new_york(), "cases", population="population")
    >>> cells, clusters = gc.qgis.add_to_project(result)  # doctest: +SKIP
    """
    if not isinstance(result, WithCells):
        raise InputError(
            "add_to_project takes one analysis's result. Of a comparison, pick one: results['lass']."
        )
    shown, name = result._theme(column, tiles), name or result._title()
    (panel,), drawn = shown.panels, shown.groups >= 0
    table, field = writable(result.cells), str(panel.column)
    values = panel.values.reset_index(drop=True).reindex(shown.groups).reset_index(drop=True)
    if field not in table or not values[drawn].equals(table[field][drawn]):  # a rate, or rows that are pooled
        field = field if field not in table else unused_name("shown", "_", {c.lower() for c in table})
        table[field] = values
    cells = _memory_layer(name, table, np.append(shown.shapes, [None])[shown.groups], result)
    points = cells.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    styled = [(cells, styles.of_cells(shown, field, points))]

    tables = result._layers() | {"outline": result._outlined()[0]}
    title = next(title for title in ("clusters", "circles", "outline") if title in tables)
    if (outlines := tables[title]) is not None:
        layer = _memory_layer(f"{name}, {title}", writable(outlines), outlines.geometry.to_numpy(), result)
        styled.append((layer, styles.of_outlines(result, shown)))
    if isinstance(result, SpaceTimeResult):
        styled = [(one, with_time(result, "cells" if one is cells else title, qml)) for one, qml in styled]
    project = project or QgsProject.instance()
    for layer, style in styled:
        apply_style(project.addMapLayer(layer), style, project)
    return [layer for layer, _ in styled]


def _memory_layer(name: str, table: pd.DataFrame, shapes: Geometries, result: WithCells) -> QgsVectorLayer:
    polygons = not len(shapes) or (shapely.area(shapes) > 0).any()
    layer = QgsVectorLayer("MultiPolygon" if polygons else "MultiPoint", name, "memory")
    layer.setCrs(QgsCoordinateReferenceSystem(crs_text(result.cells)))
    fields, rows = fields_and_values(pd.DataFrame(table).drop(columns="geometry"))
    layer.dataProvider().addAttributes(fields)
    layer.updateFields()
    # A layer has one kind of geometry. In one of polygons, a point that was left out has none.
    shapes = (
        np.where(shapely.area(shapes) > 0, shapes, np.array(None)) if polygons else shapely.centroid(shapes)
    )
    features = [QgsFeature(layer.fields()) for _ in rows]
    for feature, row, shape in zip(features, rows, shapes, strict=True):
        feature.setAttributes(row)
        feature.setGeometry(geometry_of(shape))
    if not layer.dataProvider().addFeatures(features)[0]:
        raise RuntimeError(f"QGIS refused the features of {name}: {layer.dataProvider().lastError()}")
    layer.updateExtents()
    metadata = layer.metadata()
    metadata.setAbstract(as_json(result._record()))
    layer.setMetadata(metadata)
    return layer
