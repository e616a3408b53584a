"""Read GIS files."""

import io
import warnings
import zipfile
from pathlib import Path

import geopandas as gpd
import pandas as pd

from .._checks import InputError, folded, needs, suggestion, warn
from .text import read_text


def read_vector(path: Path, layer: str | None, encoding: str | None) -> pd.DataFrame:
    """Read one layer of anything that GDAL knows, or a Parquet file. It may have no geometry."""
    suffix = path.suffix.lower()
    try:
        if suffix in (".parquet", ".geoparquet"):
            table = _read_parquet(path)
        elif suffix in (".geojson", ".json") and not _is_plain_utf8(path):
            table = gpd.read_file(io.BytesIO(read_text(path, encoding).encode()))
        else:
            table = _read_layer(path, layer, encoding)
    except InputError:
        raise
    except Exception as error:  # GDAL's bindings and Arrow each have their own errors
        raise InputError(
            f"{path.name} cannot be read: {error}. Check that it is whole, and has the right extension."
        ) from None
    if suffix in (".geojson", ".json"):
        listed = path.read_bytes().count(b'"geometry"')
        if listed > len(table):  # GDAL skips a malformed feature
            warn(
                f"{path.name} seems to list {listed:,} features, but only {len(table):,} are valid GeoJSON. "
                "Check it."
            )
    if isinstance(table, gpd.GeoDataFrame) and table.geometry.isna().all():
        table = pd.DataFrame(table.drop(columns=table.geometry.name))
    return table


def _read_parquet(path: Path) -> pd.DataFrame:
    needs("pyarrow", f"Reading {path.name}")
    from pyarrow import parquet

    return (
        gpd.read_parquet(path)
        if b"geo" in (parquet.read_schema(path).metadata or {})
        else pd.read_parquet(path)
    )


def _is_plain_utf8(path: Path) -> bool:
    data = path.read_bytes()
    return b"\0" not in data[:4] and (data.isascii() or "\ufffd" not in data.decode(errors="replace"))


def _read_layer(path: Path, layer: str | None, encoding: str | None) -> pd.DataFrame:
    options = {} if encoding is None else {"encoding": encoding}
    suffix = path.suffix.lower()
    if suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            files = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        shapefiles = {Path(name).stem: name for name in files if name.lower().endswith(".shp")}
        if not shapefiles:
            raise InputError(f"{path.name} holds no shapefile. Unpack it, and read the file inside.")
        chosen = shapefiles[_choose(list(shapefiles), layer, path.name)]
        _require_parts(chosen, files)
        return gpd.read_file(f"/vsizip/{path.resolve().as_posix()}/{chosen}", **options)
    if suffix == ".shp":
        _require_parts(path.name, [file.name for file in path.parent.iterdir()])
    elif suffix not in (".geojson", ".json", ".fgb"):
        options["layer"] = _choose(_layers(path), layer, path.name)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Measured .M. geometry")
        return gpd.read_file(path, **options)


def _require_parts(shapefile: str, files: list[str]) -> None:
    for suffix in (".shx", ".dbf"):
        if shapefile[:-4].lower() + suffix not in map(str.lower, files):
            raise InputError(
                f"{shapefile} lacks its {suffix} file. A shapefile is several files: copy them all."
            )


def _layers(path: Path) -> list[str]:
    if hasattr(gpd, "list_layers"):
        names = gpd.list_layers(path)["name"].tolist()
    else:
        import fiona

        names = fiona.listlayers(path)
    return [name for name in names if name not in ("layer_styles", "qgis_projects")]  # QGIS's own tables


def _choose(layers: list[str], layer: str | None, name: str) -> str:
    if layer in layers:
        return str(layer)
    chosen = [candidate for candidate in layers if layer is None or folded(candidate) == folded(layer)]
    if len(chosen) != 1:
        problem = f"{len(layers)} layers" if layer is None else f"no layer {layer!r}"
        raise InputError(f"{name} has {problem}. Name one with layer=. {suggestion(layer or '', layers)}")
    return chosen[0]
