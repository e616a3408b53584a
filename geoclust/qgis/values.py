"""From what a form holds to the values of an analysis's options."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation

import shapely
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
)

from .._checks import InputError
from .._messages import arg
from ..catalogue import Option
from .features import Rows
from .parameters import DEFAULT

UNCHECKED = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks  # geoclust repairs polygons itself
_COUNTS = ("cases", "controls", "population", "expected")
_FEATURE_IDS = ("fid", "ogc_fid", "objectid")


@dataclass(frozen=True)
class Form:
    """One run's parameters, and the means to read them."""

    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, object]
    context: QgsProcessingContext

    def text(self, key: str) -> str:
        """Return a parameter as text; empty if it is not set."""
        return self.algorithm.parameterAsString(self.parameters, key, self.context)

    def source(self, key: str) -> QgsProcessingFeatureSource | None:
        """Return a layer's features; None if an optional one is not set."""
        source = self.algorithm.parameterAsSource(self.parameters, key, self.context)
        if source is None and (key == "INPUT" or self.parameters.get(key)):
            raise QgsProcessingException(self.algorithm.invalidSourceError(self.parameters, key))
        return source

    def values(self, options: Mapping[str, Option], crs: QgsCoordinateReferenceSystem) -> dict[str, object]:
        """Return the options that are set. Layers and tables come as `Rows`, and places in `crs`."""
        found = {name: self._value(name, option, crs) for name, option in options.items()}
        for name in _COUNTS:
            if str(found.get(name)).lower() in _FEATURE_IDS:
                raise InputError(
                    f"{arg(name, found[name])} only numbers the features. Choose a field of counts."
                )
        return {name: value for name, value in found.items() if value not in (None, "", [])}

    def _value(self, name: str, option: Option, crs: QgsCoordinateReferenceSystem) -> object:
        key = name.upper()
        where = (self.parameters, key, self.context)
        if option.kind == "flag":
            return self.algorithm.parameterAsBoolean(*where)
        if option.kind in ("layer", "table") or (option.kind == "place" and option.many):
            return self._features(key, option, crs)
        if option.kind == "place":
            if not (self.parameters.get(key) or option.required):
                return None
            point = self.algorithm.parameterAsPoint(*where, crs)
            if point.isEmpty():
                raise InputError(f"{arg(name)} must be a point. Click its button, and then the map.")
            return shapely.Point(point.x(), point.y())
        if not option.many:
            return _from_text(name, option, self.text(key))
        given = self.parameters.get(key)
        if not isinstance(given, list | tuple):
            given = re.split("[;,]" if option.kind in ("number", "choice") else ";", self.text(key))
        return [_from_text(name, option, str(part)) for part in given if str(part).strip()]

    def _features(self, key: str, option: Option, crs: QgsCoordinateReferenceSystem) -> object:
        source, request = self.source(key), QgsFeatureRequest()
        if source is None:
            return None
        if option.kind == "table":
            return Rows.of(source.getFeatures(request, UNCHECKED), source.fields().names(), None)
        if not (crs.isValid() and source.sourceCrs().isValid()):
            crs = source.sourceCrs()
        request.setDestinationCrs(crs, self.context.transformContext())
        rows = Rows.of(source.getFeatures(request, UNCHECKED), source.fields().names(), crs)
        return rows if option.kind == "layer" else list(shapely.from_wkb(rows.shapes))


def _from_text(name: str, option: Option, text: str) -> object:
    """Read a value here, since QGIS turns one that it cannot read into 0 or the default, in silence."""
    if option.kind in ("column", "file"):
        return text  # spaces may be part of it
    text = text.strip()
    if not text or (option.kind == "choice" and text == DEFAULT):
        return None
    if option.kind == "choice" and text not in option.choices:
        raise InputError(f"{arg(name)} must be one of {', '.join(option.choices)}; got {text!r}.")
    if option.kind not in ("whole", "seed", "number"):
        return option.from_text(text)
    try:
        number = Decimal(text)
        if option.kind == "number":
            return float(number)
        if number.adjusted() < 40 and (option.kind == "whole" or number == round(number)):
            return round(number)
    except (InvalidOperation, OverflowError, ValueError):
        pass
    raise InputError(f"{arg(name)} must be a {'whole ' * (option.kind != 'number')}number; got {text!r}.")
