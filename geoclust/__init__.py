"""Find disease clusters in a GeoDataFrame: whether, where, and how sure.

The names below are the public interface, and stay. The modules that they come from may change.
"""

from . import accessor as _accessor  # noqa: F401  (registers gdf.geoclust)
from . import datasets
from ._checks import InputError
from ._version import __version__
from .bayes.api import cluster_model
from .bayes.result import ClusterModelResult
from .classical.clustering.autocorrelation import geary_test, moran_test
from .classical.clustering.one_sided import OneSidedTestResult, one_sided_counts, one_sided_tango_test
from .classical.clustering.tango import tango_test
from .classical.clustering.whittemore import whittemore_test
from .classical.heterogeneity.chi_square import chi_square_test
from .classical.heterogeneity.overdispersion import overdispersion_test
from .classical.heterogeneity.potthoff_whittinghill import potthoff_whittinghill_test
from .classical.local.besag_newell import besag_newell
from .classical.local.circles import LocalTestResult
from .classical.local.gam import openshaw_gam
from .classical.local.stone import stone_test
from .classical.result import GlobalTestResult
from .io.reading import read, read_table
from .power.planting import PlantedCluster
from .power.power_map import power_map
from .power.power_study import power_study
from .power.result import PowerMapResult, PowerTable
from .power.selection_bias import selection_bias
from .power.simulate import simulate_cases
from .rates.areas import by_area
from .rates.empirical_bayes import empirical_bayes
from .rates.probability_map import probability_map
from .rates.result import SmoothingResult
from .rates.standardisation import expected_counts
from .region.neighbours import contiguity, voronoi
from .satscan.api import run_satscan
from .scanning.api import compare_scans, scan
from .scanning.comparison import ScanComparison
from .scanning.jointly import scan_jointly
from .scanning.result import ScanResult
from .scanning.sum_result import JointResult, ValuesResult
from .scanning.values import scan_values
from .spacetime.api import scan_space_time
from .spacetime.result import SpaceTimeResult
from .windows.kinds import Ellipses, Flexible, Network, Zones

__all__ = [
    "ClusterModelResult",
    "Ellipses",
    "Flexible",
    "GlobalTestResult",
    "InputError",
    "JointResult",
    "LocalTestResult",
    "Network",
    "OneSidedTestResult",
    "PlantedCluster",
    "PowerMapResult",
    "PowerTable",
    "ScanComparison",
    "ScanResult",
    "SmoothingResult",
    "SpaceTimeResult",
    "ValuesResult",
    "Zones",
    "__version__",
    "besag_newell",
    "by_area",
    "chi_square_test",
    "cluster_model",
    "compare_scans",
    "contiguity",
    "datasets",
    "empirical_bayes",
    "expected_counts",
    "geary_test",
    "moran_test",
    "one_sided_counts",
    "one_sided_tango_test",
    "openshaw_gam",
    "overdispersion_test",
    "potthoff_whittinghill_test",
    "power_map",
    "power_study",
    "probability_map",
    "read",
    "read_table",
    "run_satscan",
    "scan",
    "scan_jointly",
    "scan_space_time",
    "scan_values",
    "selection_bias",
    "simulate_cases",
    "stone_test",
    "tango_test",
    "voronoi",
    "whittemore_test",
]


def __getattr__(name: str) -> object:
    if name == "qgis":  # it loads only inside QGIS
        import importlib

        return importlib.import_module(".qgis", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
