"""Find disease clusters in a GeoDataFrame: whether, where, and how sure.

The names below are the public interface, and stay. The modules that they come from may change.
"""

from . import accessor as _accessor  # noqa: F401  (registers gdf.geoclust)
from . import datasets
from ._checks import InputError
from ._version import __version__
from .bayes.api import cluster_model
from .bayes.result import ClusterModelResult
from .region.neighbours import contiguity, voronoi
from .scanning.api import compare_scans, scan
from .scanning.comparison import ScanComparison
from .scanning.result import ScanResult

__all__ = [
    "ClusterModelResult",
    "InputError",
    "ScanComparison",
    "ScanResult",
    "__version__",
    "cluster_model",
    "compare_scans",
    "contiguity",
    "datasets",
    "scan",
    "voronoi",
]
