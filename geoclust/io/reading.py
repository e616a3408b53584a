"""The public function: `read`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from .._checks import InputError, check_choice, suggestion
from .coordinates import PLANAR, locate, read_crs, with_crs
from .joins import count_points, join
from .satscan import read_satscan
from .tables import TableOptions, read_delimited, read_spreadsheet
from .vectors import read_vector

File = str | os.PathLike[str]


def read(
    path: File | pd.DataFrame,
    *,
    layer: str | None = None,
    x: str | None = None,
    y: str | None = None,
    wkt: str | None = None,
    crs: Any = None,
    boundaries: Any = None,
    boundaries_layer: str | None = None,
    on: str | Sequence[str] | None = None,
    count: str | None = None,
    unmatched: str = "raise",
    coordinates: File | None = None,
    population: File | None = None,
    controls: File | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    skip_rows: int | None = None,
) -> gpd.GeoDataFrame:
    """Read a GIS file, a table with coordinates, counts with their boundaries, or SaTScan's files.

    Parameters
    ----------
    path : str, path or DataFrame
        A GeoPackage, shapefile (zipped too), GeoJSON, GeoParquet, FlatGeobuf, CSV or Excel file, or SaTScan's
        case file. A table that is already in memory is given its geometry in the same ways.
    layer : str, optional
        Where the file has several.
    x, y, wkt : str, optional
        A table's columns of coordinates (x is the longitude), or of WKT. The usual names are found.
    crs : optional
        What the coordinates are in, such as ``"EPSG:4326"``, or ``"planar"`` for none. Nothing is
        reprojected.
    boundaries : path or GeoDataFrame, optional
        Polygons. With `on`, the table is joined to them. Without it, the file's points are counted into
        them, as the column ``cases``.
    boundaries_layer : str, optional
        Where their file has several.
    on : str or (str, str), optional
        The identifier's column, or the table's and the boundaries'. Leading zeros and letter case are
        ignored.
    count : str, optional
        The points' column of cases: ``cases`` if they have one, and otherwise each counts once.
    unmatched : {"raise", "warn"}
        What to do about identifiers without a partner, and points outside every polygon.
    coordinates, population, controls : path, optional
        SaTScan's other files. By default those beside a ``.cas`` file, with ``.geo``, ``.pop`` and ``.ctl``.
    sheet : str, optional
        Where a spreadsheet has several.
    encoding, sep, decimal, skip_rows : optional
        A table's text encoding, separator, decimal mark, and number of rows above its header. They are
        detected; an error says when one is needed.

    Returns
    -------
    GeoDataFrame

    Examples
    --------
    >>> import geoclust as gc, pandas as pd
    >>> counts = pd.DataFrame({"fips": [37007, 37155], "deaths": [15, 31]})
    >>> counties = gc.datasets.north_carolina().query("county in ['Anson', 'Robeson']")
    >>> gc.read(counts, boundaries=counties, on="fips")["deaths"].tolist()
    [15, 31]
    """
    check_choice("unmatched", unmatched, ["raise", "warn"])
    crs = read_crs(crs)
    if boundaries is None and (on is not None or count is not None):
        raise InputError("on= and count= put a table on polygons. Give those as boundaries=.")
    others = [None if other is None else _existing(other) for other in (coordinates, population, controls)]
    if isinstance(path, pd.DataFrame):
        name, table = "The table", path.copy()
    elif any(others) or _existing(path).suffix.lower() == ".cas":
        name, table = (
            Path(path).name,
            read_satscan(_existing(path), others[0], others[1], others[2], crs, encoding),
        )
        if boundaries is None:
            return table
    else:
        keys = [] if on is None else [on] if isinstance(on, str) else list(on)[:1]
        name, table = (
            Path(path).name,
            read_file(path, layer, TableOptions(encoding, sep, decimal, skip_rows, sheet, keys)),
        )

    if boundaries is not None and not isinstance(boundaries, gpd.GeoDataFrame):
        boundaries = read(boundaries, layer=boundaries_layer, crs=crs if on is not None else None)
    if on is not None:
        return join(table, boundaries, on, unmatched)
    if isinstance(table, gpd.GeoDataFrame) and x is None and y is None and wkt is None:
        gdf = with_crs(table, crs, name)
    else:
        if boundaries is not None and crs is None and boundaries.crs is None:
            crs = PLANAR
        gdf = locate(pd.DataFrame(table), x, y, wkt, crs, name)
    return gdf if boundaries is None else count_points(gdf, boundaries, count, unmatched)


def read_table(
    path: File,
    *,
    layer: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    skip_rows: int | None = None,
) -> pd.DataFrame:
    """Read a table as `read` does, without giving it a geometry."""
    return pd.DataFrame(read_file(path, layer, TableOptions(encoding, sep, decimal, skip_rows, sheet)))


def read_file(path: File, layer: str | None, options: TableOptions) -> pd.DataFrame:
    """Read a file by its extension, with or without geometry."""
    file = _existing(path)
    if file.suffix.lower() in (".csv", ".tsv", ".tab", ".txt", ".dat", ".prn"):
        return read_delimited(file, options)
    if file.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods"):
        return read_spreadsheet(file, options)
    return read_vector(file, layer, options.encoding)


def _existing(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A file's name is needed; got a {type(path).__name__}.")
    file = Path(path).expanduser()
    if not file.exists():
        near = suggestion(file.name, sorted(os.listdir(file.parent))) if file.parent.is_dir() else ""
        raise InputError(
            f"There is no file {path}. {near if near.startswith('Did') else 'Check its folder and name.'}"
        )
    if file.is_dir() and file.suffix.lower() != ".gdb":
        raise InputError(f"{path} is a folder. Name the file in it.")
    return file
