"""What a scan found: the fields of its result, which the report reads."""

from dataclasses import dataclass

import pandas as pd

from .._types import Floats
from ..results.base import WithClusters
from ..simulation.significance import Significance
from ..study.study import Study


@dataclass(frozen=True, eq=False, repr=False)
class Findings(WithClusters):
    """`ScanResult` describes these."""

    statistic: float
    pvalue: float
    null_distribution: Floats
    n_windows: int
    _study: Study
    _significance: Significance
    _log_evidence: float
    _workers: int
    gini: pd.Series | None = None
    _unlisted: bool = False  # whether a significant window touches no significant cluster
