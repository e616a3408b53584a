"""The public functions `read` and `read_table`."""

from collections.abc import Hashable
from dataclasses import replace

import geopandas as gpd
import pandas as pd

from .._checks import InputError, check_choice
from .._messages import arg
from .._types import File
from .boundaries import read_boundaries
from .coordinates import PLANAR, Crs, locate, read_crs, with_crs
from .files import existing, read_file
from .joins import UNMATCHED, On, Unmatched, count_points, join, key_pair
from .options import TableOptions
from .satscan import SatscanFiles, read_satscan


def read(
    path: File | pd.DataFrame,
    *,
    layer: str | None = None,
    x: Hashable = None,
    y: Hashable = None,
    wkt: Hashable = None,
    crs: Crs = None,
    boundaries: File | gpd.GeoDataFrame | None = None,
    boundaries_layer: str | None = None,
    boundaries_encoding: str | None = None,
    on: On = None,
    count: Hashable = None,
    unmatched: Unmatched = "raise",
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
        A GeoPackage, shapefile, file geodatabase, GeoJSON, TopoJSON, GeoParquet, FlatGeobuf, CSV or Excel
        file, also in a zip or gzip file; or SaTScan's case file. A table that is already in memory is given
        its geometry in the same ways.
    layer : str, optional
        Where the file has several; or which file of a zip.
    x, y, wkt : str, optional
        A table's columns of coordinates (x is the longitude), or of WKT or WKB. The usual names are found.
    crs : optional
        What the coordinates are in, such as ``"EPSG:4326"``, or ``"planar"`` for none. Nothing is
        reprojected.
    boundaries : path or GeoDataFrame, optional
        Polygons. With `on`, the table is joined to them. Without it, the file's points are counted into
        them, as the column ``cases``.
    boundaries_layer : str, optional
        Where their file has several.
    boundaries_encoding : str, optional
        Their text encoding. By default the one that their file shows, or else `encoding`.
    on : str or (str, str), optional
        The identifier's column, or the table's and the boundaries'. Leading zeros and letter case are
        ignored. So is a prefix, a name or a check digit on one side, with a warning.
    count : str, optional
        The points' column of cases: ``cases`` if they have one, and otherwise each counts once.
    unmatched : {"raise", "keep", "warn"}
        With "keep", a boundary without a row is kept, with NaN. "warn" also leaves out the rows without a
        boundary, and the points outside every polygon.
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

    See Also
    --------
    by_area : For a table with several rows for each area.

    Examples
    --------
    >>> import geoclust as gc, pandas as pd
    >>> counts = pd.DataFrame({"fips": [37007, 37155], "deaths": [15, 31]})
    >>> counties = gc.datasets.north_carolina().query("county in ['Anson', 'Robeson']")
    >>> gc.read(counts, boundaries=counties, on="fips")["deaths"].tolist()
    [15, 31]
    """
    check_choice("unmatched", unmatched, UNMATCHED)
    crs, joined = read_crs(crs), on is not None
    if boundaries is None and (joined or count is not None):
        raise InputError(
            f"{arg('on', ...)} and {arg('count', ...)} put a table on polygons. Give those as "
            f"{arg('boundaries', ...)}."
        )
    options = TableOptions(layer, sheet, encoding, sep, decimal, skip_rows)
    if isinstance(path, pd.DataFrame):
        name, table = "The table", path.copy()
    elif coordinates or population or controls or existing(path).suffix.lower() == ".cas":
        files = SatscanFiles.find(path, coordinates, population, controls)
        name, table = files.cases.name, read_satscan(files, PLANAR if joined else crs, encoding)
        if boundaries is None:
            return table
    else:
        options = replace(options, keys=key_pair(on)[:1], joined=True) if joined else options
        name, table = existing(path).name, read_file(path, options)

    areas = None
    if boundaries is not None:
        areas = read_boundaries(
            boundaries,
            layer=boundaries_layer,
            encoding=boundaries_encoding,
            table_encoding=encoding,
            crs=crs,
            joined=joined,
        )
        if joined:
            return join(table, areas, on, unmatched)
    if isinstance(table, gpd.GeoDataFrame) and x is None and y is None and wkt is None:
        gdf = with_crs(table, crs, name)
    else:
        if areas is not None and crs is None and areas.crs is None:
            crs = PLANAR
        gdf = locate(pd.DataFrame(table), x, y, wkt, crs, name)
    return gdf if areas is None else count_points(gdf, areas, count, unmatched)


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
    """Read a table as an agency publishes it, without its titles, totals and footnotes.

    Identifiers keep their leading zeros. An empty or dashed cell among numbers is NaN. A column with other
    marks, such as ``<5`` or ``N/A``, stays text, so that they are never taken for zero.

    Parameters
    ----------
    path : str or path
        A CSV or Excel file, or anything else that `read` reads. A GIS file gives its attributes.
    layer, sheet, encoding, sep, decimal, skip_rows : optional
        As in `read`.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> import geoclust as gc, os, pathlib, tempfile
    >>> lines = ["Deaths in 2020", "code;deaths", "007;12", "008;30", "Total;42", "Source: made up"]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "deaths.csv")
    ...     _ = path.write_text(os.linesep.join(lines))
    ...     gc.read_table(path).to_dict("list")
    {'code': ['007', '008'], 'deaths': [12, 30]}
    """
    table = read_file(path, TableOptions(layer, sheet, encoding, sep, decimal, skip_rows))
    return (
        pd.DataFrame(table.drop(columns=table.geometry.name))
        if isinstance(table, gpd.GeoDataFrame)
        else table
    )
