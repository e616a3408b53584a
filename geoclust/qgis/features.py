"""Between QGIS's features and plain Python values. Only `as_frame` and `crs_text` touch pyproj."""

from collections.abc import Iterable
from dataclasses import dataclass

import geopandas as gpd
import pandas as pd
import shapely
from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsFeature, QgsField, QgsGeometry, QgsWkbTypes
from qgis.PyQt.QtCore import QDate, QDateTime, QMetaType, QTime, QVariant

from ..io.fields import date_columns
from ..region.output import unused_name

_TYPES = QMetaType.Type if Qgis.QGIS_VERSION_INT >= 33800 else QVariant.Type
_TEXT = QMetaType.Type.QString if Qgis.QGIS_VERSION_INT >= 33800 else QVariant.Type.String
_DATE = QMetaType.Type.QDate if Qgis.QGIS_VERSION_INT >= 33800 else QVariant.Type.Date
_MOMENT = QMetaType.Type.QDateTime if Qgis.QGIS_VERSION_INT >= 33800 else QVariant.Type.DateTime
_NUMBERS = {"f": _TYPES.Double, "i": _TYPES.LongLong, "u": _TYPES.LongLong, "b": _TYPES.Bool}


@dataclass(frozen=True)
class Rows:
    """Features as plain values, which any thread may use."""

    ids: list[int]
    columns: dict[str, list[object]]
    shapes: list[bytes | None] | None  # None for a table
    crs: str | None

    @classmethod
    def of(
        cls, features: Iterable[QgsFeature], names: list[str], crs: QgsCoordinateReferenceSystem | None
    ) -> "Rows":
        """Read the fields with these `names`, and the geometry unless `crs` is None."""
        features = list(features)
        columns = {name: [_plain(feature[name]) for feature in features] for name in names}
        ids = [feature.id() for feature in features]
        if crs is None:
            return cls(ids, columns, None, None)
        text = crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt()
        return cls(ids, columns, [_wkb(f.geometry()) for f in features], text if crs.isValid() else None)

    def as_frame(self) -> gpd.GeoDataFrame | pd.DataFrame:
        """Return the rows, on the index of their feature ids."""
        table = pd.DataFrame(
            {name: _column(values) for name, values in self.columns.items()}, range(len(self.ids))
        )
        if self.shapes is None:
            return table.set_axis(self.ids)
        name = unused_name("geometry", "_", set(self.columns))
        table[name] = gpd.GeoSeries(shapely.from_wkb(self.shapes, on_invalid="ignore"), crs=self.crs)
        return gpd.GeoDataFrame(table.set_axis(self.ids), geometry=name)


def fields_and_values(table: pd.DataFrame) -> tuple[list[QgsField], list[list[object]]]:
    """Return a field for each column, and each row's attributes, with None for what is missing."""
    fields, columns = [], []
    dates = date_columns(table)
    for name, values in table.items():
        if values.dtype.kind == "M":
            fields.append(QgsField(str(name), _DATE if name in dates else _MOMENT))
            convert = (
                (lambda day: QDate(day.date())) if name in dates else (lambda t: QDateTime(t.to_pydatetime()))
            )
            columns.append([None if pd.isna(item) else convert(item) for item in values])
            continue
        kind = _NUMBERS.get(values.dtype.kind)
        fields.append(QgsField(str(name), _TEXT if kind is None else kind))
        items = values.astype(object).tolist() if kind is not None else list(map(str, values))
        columns.append([None if absent else item for item, absent in zip(items, values.isna(), strict=True)])
    return fields, [[column[row] for column in columns] for row in range(len(table))]


def crs_text(table: gpd.GeoDataFrame) -> str:
    """Return a table's CRS as `QgsCoordinateReferenceSystem` takes it."""
    if table.crs is None:
        return ""
    return f"EPSG:{code}" if (code := table.crs.to_epsg(100)) else f"WKT:{table.crs.to_wkt()}"


def geometry_of(shape: shapely.Geometry | None) -> QgsGeometry:
    """Return a shapely geometry as QGIS's, of the multi-part type."""
    geometry = QgsGeometry()
    if shape is not None and not shape.is_empty:
        geometry.fromWkb(shapely.to_wkb(shape, output_dimension=2))
        geometry.convertToMultiType()
    return geometry


def _plain(value: object) -> object:
    if isinstance(value, QVariant | QDate | QDateTime | QTime) and value.isNull():
        return None
    for kind, convert in ((QDate, "toPyDate"), (QDateTime, "toPyDateTime"), (QTime, "toPyTime")):
        if isinstance(value, kind):
            return getattr(value, convert)()
    return value


def _column(values: list[object]) -> pd.Series:
    series = pd.Series(values, dtype=object)
    kind = pd.api.types.infer_dtype(series)
    if kind == "integer" and series.isna().any():  # as floats, long identifiers would lose digits
        return series.astype("Int64")
    return series.astype(float) if kind in ("floating", "mixed-integer-float") else series.infer_objects()


def _wkb(geometry: QgsGeometry) -> bytes | None:
    if geometry.isNull():
        return None
    kind = geometry.wkbType()
    if QgsWkbTypes.isCurvedType(kind) or QgsWkbTypes.hasM(kind) or QgsWkbTypes.hasZ(kind):
        geometry = QgsGeometry(geometry.constGet().segmentize())
        geometry.get().dropMValue()
        geometry.get().dropZValue()
    return bytes(geometry.asWkb())
