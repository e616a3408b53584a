"""Two classic disease maps. Their sources are in `data/README.md`."""

from pathlib import Path

import geopandas as gpd

__all__ = ["new_york", "north_carolina"]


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
