"""Read GIS files."""

import io
import json
import re
import warnings
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from .._checks import InputError, folded, needs, suggestion, warn
from .._messages import arg
from .options import TableOptions
from .paths import gdal_path, note_read
from .text import codec_name, decode, is_mostly_utf8, is_utf8, warn_of_guess

_CUT_UTF8 = "ISO-8859-1"  # keeps every byte, where a field's width has cut a letter of UTF-8 in two


def read_vector(path: Path, options: TableOptions) -> tuple[pd.DataFrame, str | None]:
    """Read one layer of anything that GDAL knows, or a Parquet file. It may have no geometry.

    The layer's name is returned too, where the format has several.
    """
    suffix, layer = path.suffix.lower(), None
    try:
        if suffix in (".parquet", ".geoparquet"):
            table = _read_parquet(path)
        elif suffix in (".geojson", ".json", ".topojson"):
            table = _read_json(path, options)
        else:
            table, layer = _read_layer(path, options)
    except InputError:
        raise
    except UnicodeError:
        raise InputError(
            f"{path.name} is not in the encoding that it declares, or that you gave. Pass the right "
            f'{arg("encoding", ...)}, such as "cp1252".'
        ) from None
    except Exception as error:  # GDAL's bindings and Arrow each have their own errors
        cause = re.sub(r"/vsimem/[\w./-]+", lambda _: path.name, str(error)).split(";")[0].rstrip(".")
        raise InputError(
            f"{path.name} cannot be read: {cause}. Check that it is whole, and has the right extension."
        ) from None
    if not len(table):
        raise InputError(f"{path.name} holds no features. Check the file, and any {arg('layer', ...)}.")
    if isinstance(table, gpd.GeoDataFrame) and _has_no_shapes(table):
        table = pd.DataFrame(table.drop(columns=table.geometry.name))
    return table, layer


def _has_no_shapes(gdf: gpd.GeoDataFrame) -> bool:
    return all(shape is None or shapely.is_empty(shape) for shape in gdf.geometry.array)


def _read_parquet(path: Path) -> pd.DataFrame:
    needs("pyarrow", f"Reading {path.name}")
    from pyarrow import parquet

    has_geometry = b"geo" in (parquet.read_schema(path).metadata or {})
    return gpd.read_parquet(path) if has_geometry else pd.read_parquet(path)


def _read_json(path: Path, options: TableOptions) -> pd.DataFrame:
    """Read GeoJSON or TopoJSON from memory, so that the disk is read once."""
    data = path.read_bytes()
    if b"\0" in data[:4] or not is_utf8(data):
        data = decode(data, options.encoding, path.name).encode()
    data = data.removeprefix(b"\xef\xbb\xbf")
    if b'"Topology"' in data and (document := json.loads(data)).get("type") == "Topology":
        layer = _choose(list(document["objects"]), options.layer, path.name)
        only = {"type": "Topology"} | document | {"objects": {layer: document["objects"][layer]}}
        return gpd.read_file(io.BytesIO(json.dumps(only).encode()))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Could not parse column")  # counts among marks, which stay text
        try:
            table = gpd.read_file(io.BytesIO(data))
        except json.JSONDecodeError:  # fiona takes such a column for JSON
            document = json.loads(data)
            crs = document.get("crs", {}).get("properties", {}).get("name", 4326)
            table = gpd.GeoDataFrame.from_features(document, crs)
    if (listed := data.count(b'"geometry"')) > len(table):  # GDAL skips a malformed feature
        warn(
            f"{path.name} seems to list {listed:,} features, but only {len(table):,} are valid GeoJSON. "
            "Check it."
        )
    return table


def _read_layer(path: Path, options: TableOptions) -> tuple[pd.DataFrame, str | None]:
    suffix, layer = path.suffix.lower(), None
    encoding = None if options.prefer_own_encoding else options.encoding
    if suffix in (".shp", ".dbf"):
        parts = {
            file.suffix.lower(): file
            for file in path.parent.iterdir()
            if file.stem.lower() == path.stem.lower()
        }
        for needed in (".shx", ".dbf") if suffix == ".shp" else ():
            if needed not in parts:
                raise InputError(
                    f"{path.name} lacks its {needed} file. A shapefile is several files: copy them all."
                )
        if suffix == ".dbf" and ".shp" in parts:
            note_read(parts[".shp"])
        if encoding is None and not (".cpg" in parts and parts[".cpg"].read_bytes().strip()):
            encoding = _undeclared_encoding(parts[".dbf"], options.encoding)
    if encoding is not None:
        codec_name(encoding)
    with gdal_path(path) as plain, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Measured .M. geometry")
        if suffix not in (".shp", ".dbf", ".fgb"):
            layer = _choose(_layers(plain), options.layer, path.name)
        given = {key: value for key, value in {"layer": layer, "encoding": encoding}.items() if value}
        table = gpd.read_file(plain, **given)
    return (_as_utf8(table) if encoding is _CUT_UTF8 else table), layer


def _as_utf8(table: pd.DataFrame) -> pd.DataFrame:
    def again(item: object) -> object:
        return item.encode("latin-1", "ignore").decode("utf-8", "ignore") if isinstance(item, str) else item

    for label, values in table.items():
        if values.dtype.kind == "O" and values.dtype.name != "geometry":
            table[label] = values.map(again)
    return table.rename(columns=again)


def _undeclared_encoding(dbf: Path, fallback: str | None) -> str | None:
    """Work out the encoding of a .dbf without its .cpg, which GDAL would take for Latin-1."""
    data = dbf.read_bytes()
    start = int.from_bytes(data[8:10], "little")
    # The header is binary, but for the first 11 of each field's 32 bytes: its name.
    text = b" ".join(
        [*(data[at : at + 11].split(b"\0")[0] for at in range(32, start - 31, 32)), data[start:]]
    )
    if text.isascii():
        return None
    if is_utf8(text):
        return "utf-8"
    if is_mostly_utf8(text):
        return _CUT_UTF8
    if fallback is not None or data[29]:  # that byte may name a code page, which GDAL heeds
        return fallback
    accent = re.search(rb"[\x80-\xff]", text)
    warn_of_guess(dbf.name, text, accent.start() if accent else 0)
    return "cp1252"


def _layers(plain: str) -> list[str]:
    if hasattr(gpd, "list_layers"):
        names = gpd.list_layers(plain)["name"].tolist()
    else:
        import fiona

        names = fiona.listlayers(plain)
    return [name for name in names if name not in ("layer_styles", "qgis_projects")]  # QGIS's own tables


def _choose(layers: list[str], layer: str | None, name: str) -> str:
    if layer in layers:
        return str(layer)
    chosen = [candidate for candidate in layers if layer is None or folded(candidate) == folded(layer)]
    if len(chosen) != 1:
        problem = f"{len(layers)} layers" if layer is None else f"no layer {layer!r}"
        hint = suggestion(layer or "", layers)
        raise InputError(f"{name} has {problem}. Name one with {arg('layer', ...)}. {hint}")
    return chosen[0]
