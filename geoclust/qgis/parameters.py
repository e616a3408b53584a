"""An analysis's arguments as Processing parameters, and back."""

from typing import Any

import shapely
from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

from .._checks import InputError
from ..catalogue import ANALYSES, Option
from .features import Rows

_DEFAULT = "default"


def _options(analysis: str) -> dict[str, Option]:
    return {name: option for name, option in ANALYSES[analysis].options.items() if option.kind != "layer"}


def _kind(option: Option) -> str:
    return option.kind.replace("seed", "whole") + "s" * option.many


def definitions(analysis: str) -> list[Any]:
    """Return the parameters for an analysis's arguments."""
    found = []
    for argument, option in _options(analysis).items():
        required, default = option.required, option.default
        parameter = _define(argument.upper(), option, None if required else default, optional=default is None)
        if not required and not option.main:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        found.append(parameter)
    return found


def _define(key: str, option: Option, default: Any, optional: bool) -> Any:
    kind, label = _kind(option), option.label
    if kind in ("column", "columns"):  # of any type: counts are often held as text
        return QgsProcessingParameterField(
            key, label, None, "INPUT", allowMultiple=kind == "columns", optional=optional
        )
    if kind == "choice":
        choices = [_DEFAULT] * optional + list(option.choices)
        return QgsProcessingParameterEnum(
            key, label, choices, defaultValue=default or _DEFAULT, usesStaticStrings=True
        )
    if kind == "flag":
        return QgsProcessingParameterBoolean(key, label, default)
    if kind == "place":
        return QgsProcessingParameterPoint(key, label)
    if kind == "places":
        return QgsProcessingParameterFeatureSource(
            key, label, [QgsProcessing.SourceType.TypeVectorAnyGeometry], optional=True
        )
    if kind in ("whole", "number"):
        types = QgsProcessingParameterNumber.Type
        return QgsProcessingParameterNumber(
            key, label, types.Integer if kind == "whole" else types.Double, default, optional, 0
        )
    # QGIS's own distances are in degrees on a geographic layer. Text with a unit works on every layer.
    hints = {"distance": ", such as 20 km or 3 mi", "distances": ", such as 5 km"}
    text = ", ".join(map(str, default)) if kind == "numbers" else default
    return QgsProcessingParameterString(key, label + hints.get(kind, ""), text, optional=optional)


def read(
    algorithm: Any, parameters: dict[str, Any], context: Any, crs: Any
) -> tuple[dict[str, Any], list[str]]:
    """Return the library's arguments, and the fields that they name."""
    arguments: dict[str, Any] = {}
    fields: list[str] = []
    for argument, option in _options(algorithm.name()).items():
        where, kind = (parameters, argument.upper(), context), _kind(option)
        if kind != "places" and not algorithm.parameterAsString(*where) and not parameters.get(where[1]):
            continue
        value: Any
        if kind in ("column", "columns"):
            names = (
                algorithm.parameterAsFields(*where)
                if kind == "columns"
                else [algorithm.parameterAsString(*where)]
            )
            value, fields = names if kind == "columns" else names[0], fields + names
        elif kind == "place":
            point = algorithm.parameterAsPoint(*where, crs)
            value = shapely.Point(point.x(), point.y())
        elif kind == "places":
            source, request = (
                algorithm.parameterAsSource(*where),
                QgsFeatureRequest().setDestinationCrs(crs, context.transformContext()),
            )
            value = (
                None
                if source is None
                else list(shapely.from_wkb(Rows.of(source.getFeatures(request), [], crs).shapes))
            )
        elif kind in ("whole", "number", "flag"):
            reader = {"whole": algorithm.parameterAsInt, "number": algorithm.parameterAsDouble}.get(
                kind, algorithm.parameterAsBool
            )
            value = reader(*where)
        else:
            value = _from_text(algorithm.parameterAsString(*where).strip(), option)
        if value not in (None, _DEFAULT, "", []):
            arguments[argument] = value
    if arguments.get("prior", "area") not in ("area", "uniform"):
        fields.append(arguments["prior"])
    return arguments, list(dict.fromkeys(fields))


def _from_text(text: str, option: Option) -> Any:
    if option.kind == "choice" and text not in (_DEFAULT, *option.choices):
        raise InputError(f"{option.label} must be one of {', '.join(option.choices)}; got {text!r}.")
    if _kind(option) == "numbers":
        try:
            return [float(part) for part in text.split(",")]
        except ValueError:
            raise InputError(
                f"{option.label} must be numbers with commas between them; got {text!r}."
            ) from None
    return [part.strip() for part in text.split(";")] if option.many else text
