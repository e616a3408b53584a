"""`gdf.geoclust`: the analyses as methods of a GeoDataFrame, each returning its per-cell answers."""

import inspect
from collections.abc import Callable
from typing import Any

import geopandas as gpd
import pandas as pd

from .bayes.api import cluster_model
from .classical.clustering.autocorrelation import geary_test, moran_test
from .classical.clustering.one_sided import one_sided_tango_test
from .classical.clustering.tango import tango_test
from .classical.clustering.whittemore import whittemore_test
from .classical.heterogeneity.chi_square import chi_square_test
from .classical.heterogeneity.overdispersion import overdispersion_test
from .classical.heterogeneity.potthoff_whittinghill import potthoff_whittinghill_test
from .classical.local.besag_newell import besag_newell
from .classical.local.gam import openshaw_gam
from .classical.local.stone import stone_test
from .power.studies import power_map, selection_bias
from .rates.empirical_bayes import empirical_bayes
from .rates.probability_map import probability_map
from .scanning.api import compare_scans, scan


def _returning_cells(function: Callable[..., Any]) -> Callable[..., gpd.GeoDataFrame]:
    def method(self: "Accessor", *args: Any, **options: Any) -> gpd.GeoDataFrame:
        return function(self._gdf, *args, **options).cells

    method.__name__ = function.__name__
    method.__doc__ = f"Return the `cells` of `geoclust.{function.__name__}`, which describes the arguments."
    method.__signature__ = inspect.signature(function).replace(return_annotation=gpd.GeoDataFrame)  # type: ignore[attr-defined]
    return method


@pd.api.extensions.register_dataframe_accessor("geoclust")
class Accessor:
    """Each method takes the arguments of the function of the same name, and returns the result's `cells`.

    Examples
    --------
    >>> import geoclust as gc
    >>> cells = gc.datasets.north_carolina().geoclust.scan("cases", population="population", rng=1)
    >>> cells.set_index("county").loc["Robeson", "label"]
    'high'
    """

    def __init__(self, gdf: gpd.GeoDataFrame) -> None:
        """Keep the map."""
        self._gdf = gdf

    besag_newell = _returning_cells(besag_newell)
    chi_square_test = _returning_cells(chi_square_test)
    cluster_model = _returning_cells(cluster_model)
    compare_scans = _returning_cells(compare_scans)
    empirical_bayes = _returning_cells(empirical_bayes)
    geary_test = _returning_cells(geary_test)
    moran_test = _returning_cells(moran_test)
    one_sided_tango_test = _returning_cells(one_sided_tango_test)
    openshaw_gam = _returning_cells(openshaw_gam)
    overdispersion_test = _returning_cells(overdispersion_test)
    potthoff_whittinghill_test = _returning_cells(potthoff_whittinghill_test)
    power_map = _returning_cells(power_map)
    probability_map = _returning_cells(probability_map)
    scan = _returning_cells(scan)
    selection_bias = _returning_cells(selection_bias)
    stone_test = _returning_cells(stone_test)
    tango_test = _returning_cells(tango_test)
    whittemore_test = _returning_cells(whittemore_test)
