"""Classic disease maps. The sources of those that geoclust ships are in `data/README.md`."""

from importlib.util import find_spec
from pathlib import Path

import geopandas as gpd
import pandas as pd

from ._checks import needs

__all__ = ["burkitt", "new_york", "north_carolina"]


def burkitt() -> gpd.GeoDataFrame:
    """Return 188 cases of Burkitt's lymphoma in the West Nile district of Uganda, 1961-75.

    The data are those of Williams et al. (1978), British Journal of Cancer 37, 109-122. They are read from
    the copy that comes with libpysal.

    Returns
    -------
    GeoDataFrame
        A point for each case, in kilometres on a local grid without a CRS, with the ``date`` of onset and
        the patient's ``age``.

    Examples
    --------
    >>> import geoclust as gc
    >>> cases = gc.datasets.burkitt()
    >>> len(cases), str(cases["date"].min().date()), str(cases["date"].max().date())
    (188, '1961-02-16', '1975-10-23')
    """
    needs("libpysal", "The Burkitt data set")
    package = Path(str(getattr(find_spec("libpysal"), "origin", ""))).parent  # importing it takes seconds
    source = gpd.read_file(package / "examples" / "burkitt" / "burkitt.shp")
    # The file's own dates are 60 years early. T counts the days, from 1 for 1 January 1960.
    dates = pd.Timestamp("1959-12-31") + pd.to_timedelta(source["T"].astype(int), unit="D")
    return gpd.GeoDataFrame({"date": dates, "age": source["AGE"].astype(int)}, geometry=source.geometry)


def new_york() -> gpd.GeoDataFrame:
    """Return leukaemia cases in 281 census tracts of upstate New York, 1978-82.

    Returns
    -------
    GeoDataFrame
        Polygons in UTM zone 18N (EPSG:32618), with ``tract``, ``name``, ``county``, ``cases`` (fractional,
        as cases with no exact address were shared among tracts), ``population`` (1980), the shares
        ``over_65`` and ``own_home``, ``exposure`` (to sites with trichloroethylene), and the study's own
        centres ``x_km`` and ``y_km``.

    Examples
    --------
    >>> import geoclust as gc
    >>> tracts = gc.datasets.new_york()
    >>> len(tracts), round(tracts["cases"].sum()), int(tracts["population"].sum())
    (281, 592, 1057673)
    """
    return _read("new_york")


def north_carolina() -> gpd.GeoDataFrame:
    """Return sudden infant deaths in the 100 counties of North Carolina, 1974-78.

    Returns
    -------
    GeoDataFrame
        Polygons in NAD27 longitude and latitude (EPSG:4267), with ``county``, ``fips``, ``cases`` (deaths),
        ``population`` (live births), ``nonwhite`` (births), and the study's own centres ``x_km`` and
        ``y_km``.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina()
    >>> len(counties), int(counties["cases"].sum()), int(counties["population"].sum())
    (100, 667, 329962)
    """
    return _read("north_carolina")


def _read(name: str) -> gpd.GeoDataFrame:
    return gpd.read_file(_folder() / f"{name}.gpkg")


def _folder() -> Path:
    package = Path(__file__).parent
    # A wheel carries the maps inside the package; a checkout keeps them beside it.
    return package / "data" if (package / "data").is_dir() else package.parent / "data"
