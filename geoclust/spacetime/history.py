"""Tell new clusters from ongoing ones, by comparing with an earlier result or its file."""

import json
import os
import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .._checks import InputError
from .._types import File, Geometries, Ints
from ..io import earlier as earlier_results
from ..io import geopackage
from ..io.paths import absolute, gdal_path
from ..region.region import Region
from .findings import Findings


def since(result: Findings, earlier: Findings | File) -> gpd.GeoDataFrame:
    """Return the significant clusters, and then the earlier ones that none of them continues."""
    now, before = _significant(result.clusters, result.settings["alpha"]), _earlier_clusters(earlier)
    if (now.crs is None) != (before.crs is None) and len(before):
        raise InputError("Only one of the two results has a CRS. Scan both times with the same map and CRS.")
    if now.crs is not None and before.crs is not None:
        before = before.to_crs(now.crs)
    # A point on the map's edge lies on its outline's edge too, up to rounding.
    tolerance = 1e-9 * np.abs(shapely.total_bounds(result._region.shapes)).max()
    same = np.zeros((len(now), len(before)), bool)
    for row, (number, cluster) in zip(same, now.iterrows(), strict=True):
        places = shapely.multipoints(_inner_points(result._region, result._members[number - 1]))
        row[:] = (before["start"] <= cluster["end"]) & (before["end"] >= cluster["start"])
        row &= shapely.distance(before.geometry.to_numpy(), places) <= tolerance

    continued = [before.index[row][0] if row.any() else None for row in same]
    now = now.assign(status=np.where(same.any(axis=1), "ongoing", "new").astype(object), earlier=continued)
    ended = before[~same.any(axis=0)]
    ended = ended.assign(status="ended", earlier=ended.index)
    ended = ended.set_axis(len(result.clusters) + 1 + np.arange(len(ended)))
    columns = ["status", *now.columns.drop(["status", "earlier", "geometry"]), "earlier", "geometry"]
    parts = [pd.DataFrame(part).astype({"earlier": "Int64"}) for part in (now, ended)]
    table = pd.concat([part for part in parts if len(part)] or parts[:1]).reindex(columns=columns)
    return gpd.GeoDataFrame(table.rename_axis("cluster"), geometry="geometry", crs=now.crs or before.crs)


def _significant(clusters: gpd.GeoDataFrame, alpha: float) -> gpd.GeoDataFrame:
    if clusters["pvalue"].isna().any():
        raise InputError("Only significant clusters are compared, so both scans need n_simulations above 0.")
    return clusters[clusters["pvalue"] <= alpha]


def _inner_points(region: Region, cells: Ints) -> Geometries:
    """Return a point within each member. Index labels would not do: a new export may number its rows anew."""
    return shapely.point_on_surface(region.shapes[region.rows_of(cells)])


def _earlier_clusters(earlier: Findings | File) -> gpd.GeoDataFrame:
    if isinstance(earlier, Findings):
        return _significant(earlier.clusters, earlier.settings["alpha"])
    if not isinstance(earlier, str | os.PathLike):
        raise InputError(
            f"since needs an earlier result of scan_space_time, or its file; got a {type(earlier).__name__}."
        )
    path = Path(absolute(earlier))
    if path.suffix.lower() not in (".gpkg", *earlier_results.ONE_LAYER):
        raise InputError(f"{path} keeps no outlines of clusters. Save each result as a GeoPackage (.gpkg).")
    if not path.is_file():
        raise InputError(f"There is no file {path}. On the first day there is nothing to compare with.")
    if path.suffix.lower() == ".gpkg":
        settings, layer = earlier_results.settings_in(geopackage.descriptions(path).get("clusters", "")), path
    else:
        settings = earlier_results.settings_of(path.with_name(f"{path.stem}.settings.json"))
        layer = path.with_name(f"{path.stem}_clusters{path.suffix}")
    if not (settings and "prospective" in settings and layer.is_file()):
        raise InputError(
            f"{path} is not a whole result of a space-time scan. Give the name under which one was saved."
        )
    clusters = _read(layer, path.with_name(f"{path.stem}.settings.json"))
    if not len(clusters):  # some formats then keep no columns
        clusters = gpd.GeoDataFrame({name: [] for name in ("cluster", "start", "end", "pvalue")}, geometry=[])
    dates = {name: pd.to_datetime(clusters[name]).astype("datetime64[ns]") for name in ("start", "end")}
    clusters = clusters.assign(**dates).set_index("cluster")
    return _significant(clusters, float(settings["alpha"]))  # type: ignore[arg-type]


def _read(layer: Path, record: Path) -> gpd.GeoDataFrame:
    suffix = layer.suffix.lower()
    if suffix == ".parquet":
        with layer.open("rb") as file:
            return gpd.read_parquet(file)
    if suffix == ".csv":
        table, crs = pd.read_csv(layer, encoding="utf-8-sig"), json.loads(record.read_bytes()).get("crs")
        return gpd.GeoDataFrame(
            table, geometry=shapely.from_wkt(table.pop("geometry").to_numpy(object)), crs=crs
        )
    with gdal_path(layer) as name, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return gpd.read_file(name, layer="clusters" if suffix == ".gpkg" else None)
