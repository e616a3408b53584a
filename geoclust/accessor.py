"""`gdf.geoclust`: the analyses as methods of a GeoDataFrame, each returning its per-cell answers."""

from typing import Any

import geopandas as gpd
import pandas as pd

from .bayes.api import cluster_model
from .scanning.api import compare_scans, scan


@pd.api.extensions.register_dataframe_accessor("geoclust")
class Accessor:
    """Each method takes the arguments of the function of the same name, and returns the result's `cells`."""

    def __init__(self, gdf: gpd.GeoDataFrame) -> None:
        """Keep the map."""
        self._gdf = gdf

    def scan(self, cases: Any, **options: Any) -> gpd.GeoDataFrame:
        """Return the map with the per-cell answers of `geoclust.scan`.

        Examples
        --------
        >>> import geoclust as gc
        >>> cells = gc.datasets.north_carolina().geoclust.scan("cases", population="population", rng=1)
        >>> cells.set_index("county").loc["Robeson", "label"]
        'high'
        """
        return scan(self._gdf, cases, **options).cells

    def compare_scans(self, cases: Any, **options: Any) -> gpd.GeoDataFrame:
        """Return the map with each method's adjusted p-values, from `geoclust.compare_scans`.

        Examples
        --------
        >>> import geoclust as gc
        >>> counties = gc.datasets.north_carolina()
        >>> cells = counties.geoclust.compare_scans("cases", population="population", methods=["lass"])
        >>> cells.columns[-1]
        'lass'
        """
        return compare_scans(self._gdf, cases, **options).cells

    def cluster_model(self, cases: Any, **options: Any) -> gpd.GeoDataFrame:
        """Return the map with the per-cell answers of `geoclust.cluster_model`.

        Examples
        --------
        >>> import geoclust as gc
        >>> tracts = gc.datasets.new_york()
        >>> cells = tracts.geoclust.cluster_model("cases", population="population", max_radius="20 km", rng=1)
        >>> "prob_high" in cells
        True
        """
        return cluster_model(self._gdf, cases, **options).cells
