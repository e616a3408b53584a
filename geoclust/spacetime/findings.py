"""What a space-time scan found: the fields of its result, which its words and charts read."""

from dataclasses import dataclass

from .._types import Floats
from ..results.base import WithClusters
from ..simulation.significance import Significance
from .selection import Cylinder
from .study import Study


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Findings(WithClusters):
    """`SpaceTimeResult` describes these."""

    statistic: float
    pvalue: float
    null_distribution: Floats
    n_windows: int
    n_periods: int
    _found: list[Cylinder]
    _scales: list[float]  # the factor on each cluster's LLR, for its shape
    _study: Study
    _test: Significance
