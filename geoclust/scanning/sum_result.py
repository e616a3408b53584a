"""The results of `scan_values` and `scan_jointly`: scans that speak in their models' terms."""

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd

from .._checks import InputError
from .._messages import arg
from ..maps import classes, looks
from ..region.output import on_input_rows
from ..results.account import Account
from ..simulation.engine import Null, Statistic
from ..study.sums import SumStudy
from . import sum_report
from .methods import Method
from .result import ScanResult
from .sifting import prepare_sums


@dataclass(frozen=True, eq=False, repr=False)
class SumResult(ScanResult):
    """What the two share."""

    _study: SumStudy  # type: ignore[assignment]

    _COLUMN = "local_stat"

    def _method(self) -> Method:
        return self._prepared(self._study, self._workers)[0]

    def _prepared(self, study: SumStudy, workers: int) -> tuple[Method, Null, Statistic]:  # type: ignore[override]
        return prepare_sums(study, workers)

    def _check_selection(self, by: str, overlap: str) -> None:
        if by == "gini":
            raise InputError(
                f"Gini clusters need one set of counts. To report smaller clusters, pass "
                f"{arg('select_max_population', ..., python='max_population=')} in their place."
            )
        super()._check_selection(by, overlap)

    def _account(self) -> Account:
        return sum_report.account(self, self._study)

    def _counts(self) -> pd.DataFrame:
        counts = self._study.model.head_counts()
        return pd.DataFrame({kind: on_input_rows(self._region, values) for kind, values in counts.items()})

    def _looks(self) -> dict[str, looks.Look]:
        kinds = self._study.model.terms().kinds
        usual = (looks.HIGH, looks.LOW) if len(kinds) == 2 else (looks.UNDIRECTED,)
        return {label: look.saying(words) for (label, words), look in zip(kinds.items(), usual, strict=True)}

    def _caption(self, cluster: pd.Series) -> str:
        return self._study.model.caption(cluster)

    def _classes(self, column: Hashable, values: pd.Series, per: float) -> classes.Classes:
        title = self._study.model.terms().legends.get(str(column))
        if title is None:
            return super()._classes(column, values, per)
        like = "smr" if title.startswith("Observed / expected") else str(column)
        return classes.of_answers(like, values, self.settings["alpha"], title)


@dataclass(frozen=True, eq=False, repr=False)
class ValuesResult(SumResult):
    """What `scan_values` found. It is a `ScanResult`, with its model's figures in place of counts.

    Attributes
    ----------
    cells : GeoDataFrame
        A copy of the input with ``local_stat``, ``p_adj``, ``prior``, ``posterior``, ``cluster`` and
        ``label``; also the cell's ``cell_mean`` (normal model) or ``obs_exp`` (exponential model).
    clusters : GeoDataFrame
        With ``n``, the individuals. The normal model adds ``mean_in``, ``mean_out`` and ``variance`` and,
        with weights, ``weight``, ``w_mean_in``, ``w_mean_out`` and ``w_variance``. The exponential model
        adds ``events``, ``expected`` and ``obs_exp``. Category k of ``settings["categories"]`` has ``obs_k``,
        ``exp_k``, ``oe_k`` and ``rr_k``, and the ordinal model adds the merged ``groups``.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina()
    >>> size = (counties["population"] > 3000).map({True: "large", False: "small"})
    >>> result = gc.scan_values(counties, size, model="multinomial", rng=1)
    >>> list(result.by_category.loc[1].index)
    ['large', 'small']
    """

    __module__ = "geoclust"

    @property
    def by_category(self) -> pd.DataFrame:
        """Each cluster's ``observed``, ``expected``, ``obs_exp`` and ``rel_risk`` by category, if any."""
        return sum_report.breakdown(self.clusters, self._study.model.names, "category")


@dataclass(frozen=True, eq=False, repr=False)
class JointResult(SumResult):
    """What `scan_jointly` found. It is a `ScanResult`, with the figures of each data set.

    Attributes
    ----------
    cells : GeoDataFrame
        A copy of the input with ``local_stat``, ``p_adj``, ``prior``, ``posterior``, ``cluster`` and
        ``label``. Set k of ``settings["sets"]`` has ``obs_k``, ``exp_k`` and the cell's ratio ``oe_k``.
    clusters : GeoDataFrame
        With the ``sets`` that count, and each set's ``obs_k``, ``exp_k``, ``oe_k``, relative risk ``rr_k``,
        and ``llr_k``: what it adds to the LLR.

    Examples
    --------
    >>> import geoclust as gc
    >>> sets = {"early": dict(cases="cases", population="population")}
    >>> list(gc.scan_jointly(gc.datasets.north_carolina(), sets, rng=1).by_set.columns)
    ['observed', 'expected', 'obs_exp', 'rel_risk', 'llr']
    """

    __module__ = "geoclust"

    @property
    def by_set(self) -> pd.DataFrame:
        """Each cluster's ``observed``, ``expected``, ``obs_exp``, ``rel_risk`` and ``llr`` by data set."""
        return sum_report.breakdown(self.clusters, self._study.model.names, "set")
