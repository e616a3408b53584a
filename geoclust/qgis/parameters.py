"""An analysis's options as Processing parameters."""

import html
from collections.abc import Mapping

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

from ..catalogue import Option

DEFAULT = "default"  # the choice that leaves the matter to the analysis
# QGIS's own distances are in degrees on a geographic layer, and its whole numbers have nine digits.
# Text has neither fault.
_HINTS = {
    "distance": ", such as 20 km or 3 mi",
    "duration": ", such as 30 days",
    "date": ", such as 2024-03-31",
}


def define(name: str, options: Mapping[str, Option]) -> QgsProcessingParameterDefinition:
    """Return the parameter for one of an analysis's options."""
    option = options[name]
    parameter = _parameter(name.upper(), option, parent_of(option, options).upper())
    parameter.setHelp(html.escape(help_of(option), quote=False))
    if not (option.main or option.required):
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def parent_of(option: Option, options: Mapping[str, Option]) -> str:
    """Return the option whose fields a column is chosen from; nothing if there are several."""
    tables = ["input" if name == "map" else name for name in option.of if name in ("map", *options)]
    return tables[0] if len(tables) == 1 else ""


def help_of(option: Option) -> str:
    """Return an option's line of help, with how to type several values."""
    typed = option.many and option.kind not in ("column", "choice", "place")
    return option.help + " Put semicolons between them." * typed


def _parameter(key: str, option: Option, parent: str) -> QgsProcessingParameterDefinition:
    label, optional = option.label, option.default is None
    default = None if option.required else option.default
    sources, numbers = QgsProcessing.SourceType, QgsProcessingParameterNumber.Type
    match option.kind:
        case "column" if parent:
            # Of any type, as counts are often held as text
            field = QgsProcessingParameterField(
                key, label, None, parent, allowMultiple=option.many, optional=optional
            )
            if option.required and not option.many:
                # QGIS would choose the first field, mostly the id. This chooses one of that name, or none.
                field.setGuiDefaultValueOverride(key.lower())
            return field
        case "choice":
            return _choice(key, option)
        case "flag":
            return QgsProcessingParameterBoolean(key, label, default)
        case "whole" | "number" if not option.many:
            number = numbers.Integer if option.kind == "whole" else numbers.Double
            return QgsProcessingParameterNumber(key, label, number, default, optional, 0)
        case "place" if not option.many:
            return QgsProcessingParameterPoint(key, label, optional=optional)
        case "place" | "layer" | "table":
            source = sources.TypeVector if option.kind == "table" else sources.TypeVectorAnyGeometry
            return QgsProcessingParameterFeatureSource(key, label, [source], optional=optional)
        case "file":
            return QgsProcessingParameterFile(key, label, optional=optional)
    text = "; ".join(map(str, default)) if isinstance(default, tuple) else default
    hint = _HINTS.get(option.kind, ": the field's name" * (option.kind == "column"))
    return QgsProcessingParameterString(key, label + hint, text, optional=optional)


def _choice(key: str, option: Option) -> QgsProcessingParameterEnum:
    choices, default = dict(option.choices), None if option.required else option.default
    if option.default is None and not option.many:
        choices, default = {DEFAULT: "The usual one for this analysis", **choices}, DEFAULT
    parameter = QgsProcessingParameterEnum(
        key, option.label, list(choices), option.many, default, option.many and default is None, True
    )
    widget = {"class": f"{__package__}.widgets.Choice", "labels": list(choices.values())}
    parameter.setMetadata({"widget_wrapper": widget})
    return parameter
