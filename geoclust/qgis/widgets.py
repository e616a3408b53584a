"""Show a choice in readable words, while scripts, models and the history keep the library's own.

QGIS's own widget shows the values themselves. Were the readable words the values, a saved model's ``lass``
would open as the first choice, and no label could ever be reworded.
"""

from processing.gui.wrappers import WidgetWrapper
from qgis.core import QgsProcessingParameterEnum
from qgis.gui import QgsCheckableComboBox, QgsGui, QgsProcessingModelerParameterWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QLabel


class Choice:
    """Makes the widget that suits a dialog. Processing finds this class in a parameter's metadata."""

    def __new__(  # type: ignore[misc]
        cls, parameter: QgsProcessingParameterEnum, dialog: QDialog, row: int, column: int, labels: list[str]
    ) -> WidgetWrapper | QgsProcessingModelerParameterWidget:
        """Take a label for each of the parameter's options."""
        readable = dict(zip(parameter.options(), labels, strict=True))
        if not hasattr(dialog, "childId"):
            wrapper = _Several if parameter.allowMultiple() else _One
            return wrapper(parameter, dialog, row, column, readable=readable)
        # In the model designer, QGIS's widget also offers the model's inputs. Only its words are changed.
        widget = QgsGui.processingGuiRegistry().createModelerParameterWidget(
            dialog.model, dialog.childId, parameter, dialog.context
        )
        widget.setDialog(dialog)
        for box in widget.findChildren(QComboBox):
            for value, label in readable.items():
                box.setItemText(box.findData(value), label)
        return widget


class _One(WidgetWrapper):
    def createWidget(self, readable: dict[str, str]) -> QComboBox:
        box = self._box()
        for value, label in readable.items():
            box.addItem(label, value)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.currentIndexChanged.connect(lambda: self.widgetValueHasChanged.emit(self))
        return box

    def createLabel(self) -> QLabel | None:
        if label := super().createLabel():
            label.setToolTip(self.parameterDefinition().toolTip())
        return label

    def _box(self) -> QComboBox:
        return QComboBox()

    def setValue(self, value: str | None) -> None:
        # An unknown value leaves the box empty, and the run is refused.
        self.widget.setCurrentIndex(self.widget.findData(value or self.parameterDefinition().defaultValue()))

    def value(self) -> object:
        return self.widget.currentData() or "(none)"


class _Several(_One):
    def _box(self) -> QComboBox:
        box = QgsCheckableComboBox()
        box.setDefaultText("All")
        return box

    def setValue(self, value: str | list[str] | None) -> None:
        chosen = value.split(",") if isinstance(value, str) else value or []
        for row in range(self.widget.count()):
            on = self.widget.itemData(row) in chosen
            self.widget.setItemCheckState(row, Qt.CheckState.Checked if on else Qt.CheckState.Unchecked)

    def value(self) -> object:
        return ",".join(self.widget.checkedItemsData()) or None  # QGIS 3.22 would log a list as empty
