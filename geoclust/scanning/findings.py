"""What a scan found: the fields of its result, which the report reads."""

from dataclasses import dataclass

from .._types import Floats
from ..results.base import WithClusters
from ..study.study import Study


@dataclass(frozen=True, eq=False, repr=False)
class Findings(WithClusters):
    """`ScanResult` describes these."""

    statistic: float
    pvalue: float
    null_distribution: Floats
    n_windows: int
    _study: Study
    _log_evidence: float
    _workers: int
