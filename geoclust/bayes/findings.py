"""What a fit found: the fields of its result, which the report reads."""

from dataclasses import dataclass

import pandas as pd

from ..results.base import WithClusters
from .fit import Fit


@dataclass(frozen=True, eq=False, repr=False)
class Findings(WithClusters):
    """`ClusterModelResult` describes these."""

    k_prior: pd.Series
    k_posterior: pd.Series
    effects: pd.DataFrame
    interactions: pd.DataFrame
    sources: pd.DataFrame
    samples: pd.DataFrame
    diagnostics: pd.DataFrame
    acceptance: pd.Series
    _fit: Fit

    def _title(self) -> str:
        possible = self.k_prior.index[self.k_prior > 0]
        return "Bayesian cluster model" + (f", given k = {possible[0]}" if len(possible) == 1 else "")
