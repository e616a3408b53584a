"""Style layers in the classes and colours of `plot`."""

from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)

from ..maps.classes import NO_DATA, Classes

_HUGE = 1e300


def style_cells(layer: Any, field: str, classes: Classes, no_data: bool) -> None:
    """Colour a layer by a field."""
    is_point = layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    outline = {"outline_color": "#777777", "outline_width": "0.08"}
    if layer.featureCount() > 5000:
        outline = {"outline_style": "no"}

    def symbol(colour: str) -> Any:
        return (QgsMarkerSymbol if is_point else QgsFillSymbol).createSimple({"color": colour, **outline})

    entries, column = classes.entries(False), QgsExpression.quotedColumnRef(field)
    if classes.categories:
        pairs = zip(classes.categories, entries, strict=True)
        items = [QgsRendererCategory(str(value), symbol(colour), label) for value, (colour, label) in pairs]
        items += [
            QgsRendererCategory("", symbol(NO_DATA), "no data")
        ] * no_data  # an empty value takes the rest
        renderer = QgsCategorizedSymbolRenderer(column, items)
    else:
        # A value goes to the first range that holds it, so each includes its upper break.
        edges = [-_HUGE, *map(float, classes.breaks), _HUGE]
        items = [
            QgsRendererRange(*edges[i : i + 2], symbol(c), label) for i, (c, label) in enumerate(entries)
        ]
        items += [QgsRendererRange(-3 * _HUGE, -1.5 * _HUGE, symbol(NO_DATA), "no data")] * no_data
        renderer = QgsGraduatedSymbolRenderer(
            f"coalesce({column}, {-2 * _HUGE})" if no_data else column, items
        )
    layer.setRenderer(renderer)
    layer.triggerRepaint()


def style_outlines(layer: Any, meaning: str, n_clusters: int | None) -> None:
    """Outline every shape or, where they are numbered clusters, the first `n_clusters`."""
    width = "0.2" if n_clusters is None else "0.6"
    symbol = QgsFillSymbol.createSimple({"style": "no", "outline_color": "black", "outline_width": width})
    shown = "" if n_clusters is None else f'"cluster" <= {n_clusters}'
    root = QgsRuleBasedRenderer.Rule(None)
    root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, shown, " ".join(meaning.split())))
    layer.setRenderer(QgsRuleBasedRenderer(root))
    if n_clusters is not None:
        labels, text = QgsPalLayerSettings(), QgsTextFormat()
        labels.fieldName, labels.isExpression = f'CASE WHEN {shown} THEN "cluster" END', True
        text.setSize(14)
        text.buffer().setEnabled(True)
        labels.setFormat(text)
        layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
        layer.setLabelsEnabled(True)
    layer.triggerRepaint()
