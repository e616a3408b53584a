"""The console's functions: a layer in, and styled layers out."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsProject, QgsVectorLayer

from .._checks import InputError
from ..io.fields import writable
from ..io.writing import as_json
from ..maps.themes import theme
from ..region.output import unused_name
from ..results.base import WithCells
from .features import Rows, fields_and_values, geometry_of
from .styles import style_cells, style_outlines


def from_layer(layer: Any, *, selected_only: bool = False) -> gpd.GeoDataFrame:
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
    result: Any,
    column: Any = None,
    *,
    name: str | None = None,
    tiles: bool | None = None,
    project: Any = None,
) -> list[Any]:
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
    shown, name = theme([(result, column)], tiles), name or result._title()
    (panel,), drawn = shown.panels, shown.groups >= 0
    table, field = writable(result.cells), str(panel.column)
    values = panel.values.reset_index(drop=True).reindex(shown.groups).reset_index(drop=True)
    if field not in table or not values[drawn].equals(table[field][drawn]):  # a rate, or rows that are pooled
        field = field if field not in table else unused_name("shown", "_", {c.lower() for c in table})
        table[field] = values
    layers = [_memory_layer(name, table, np.append(shown.shapes, [None])[shown.groups], result)]
    style_cells(layers[0], field, shown.classes, bool((panel.codes < 0).any()))

    title, outlines, meaning, n_clusters = outlines_of(result)
    if outlines is not None:
        layers.append(_memory_layer(title.title(), writable(outlines), outlines.geometry.to_numpy(), result))
        style_outlines(layers[1], meaning, n_clusters)
    for layer in layers:
        (project or QgsProject.instance()).addMapLayer(layer)
    return layers


def outlines_of(result: WithCells) -> tuple[str, Any, str, int | None]:
    """Return the second layer's name and table, its legend, and how many numbered clusters to draw."""
    outlined, meaning = result._outlined()
    name, table = next(
        ((name, table) for name, table in result._layers().items() if name != "cells"), ("outline", outlined)
    )
    return name, table, meaning, len(outlined) if name == "clusters" and outlined is not None else None


def _memory_layer(name: str, table: pd.DataFrame, shapes: Any, result: WithCells) -> Any:
    polygons = not len(shapes) or (shapely.area(shapes) > 0).any()
    layer = QgsVectorLayer("MultiPolygon" if polygons else "MultiPoint", name, "memory")
    crs = result.cells.crs
    code = crs and crs.to_epsg(100)
    layer.setCrs(
        QgsCoordinateReferenceSystem(f"EPSG:{code}" if code else f"WKT:{crs.to_wkt()}" if crs else "")
    )
    fields, rows = fields_and_values(pd.DataFrame(table).drop(columns="geometry"))
    layer.dataProvider().addAttributes(fields)
    layer.updateFields()
    # A layer has one kind of geometry. In one of polygons, a point that was left out has none.
    shapes = np.where(shapely.area(shapes) > 0, shapes, None) if polygons else shapely.centroid(shapes)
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
