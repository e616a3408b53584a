"""Put a result's style on a layer."""

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument


def apply_style(layer: QgsVectorLayer, qml: str, project: QgsProject | None) -> None:
    """Give a layer the symbols, labels and timing of a QML document, and unfold its legend."""
    document, categories = QDomDocument(), QgsMapLayer.StyleCategory
    document.setContent(qml)
    parts = categories.Symbology | categories.Labeling
    done, error = layer.importNamedStyle(
        document, parts | categories.Temporal if "<temporal" in qml else parts
    )
    if not done:
        raise RuntimeError(f"QGIS refused the style of {layer.name()}: {error}")
    layer.triggerRepaint()
    if project and layer.renderer() and (node := project.layerTreeRoot().findLayer(layer.id())):
        node.setCustomProperty(
            "expandedLegendNodes", [item.ruleKey() for item in layer.renderer().legendSymbolItems()]
        )
        layer.legend().itemsChanged.emit()  # the panel reads that as it lists the entries
        # It unfolds only when this changes, and a new layer counts as unfolded already.
        node.setExpanded(False)
        node.setExpanded(True)
