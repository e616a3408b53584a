"""The result of the cluster model."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import geopandas as gpd
import numpy as np
import pandas as pd

from .._checks import InputError, needs, warn, whole_number
from .._messages import arg
from .._settings import record
from .._types import Floats
from ..maps.figures import Chart
from ..results.account import Account
from ..results.recording import recorded
from . import report
from .findings import Findings
from .fit import Fit
from .priors import KPrior, read_k_prior

if TYPE_CHECKING:
    from arviz import InferenceData
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class ClusterModelResult(Findings):
    """What `cluster_model` found. All intervals are central 95% credible intervals.

    Attributes
    ----------
    cells : GeoDataFrame
        A copy of the input with ``observed``, ``expected`` and ``smr``; the ``prior`` and ``posterior``
        probability of lying in any cluster, the latter split into ``prob_high`` and ``prob_low``;
        ``cluster_rr``, the mean relative risk due to clusters; and ``post_rr``, the mean of the whole
        relative risk, with its interval ``rr_low`` to ``rr_high``.
    clusters : GeoDataFrame
        The most probable clusters, numbered from 1: ``label``, ``posterior``, ``n_cells``, ``observed``,
        ``expected``, the median ``rel_risk`` of those cells against the map's usual risk, with ``rr_low`` and
        ``rr_high``, ``center`` and the outline. With covariates, ``adjusted`` is the cases that they predict.
    k_prior, k_posterior : Series
        The probability of each number of clusters, counting those at sources only with `sources_in_k`.
    effects : DataFrame
        Each covariate's coefficient, and the relative risk for one unit more of it.
    interactions : DataFrame
        With ``interactions=True``, what each cluster adds to each coefficient, in the same columns.
    sources : DataFrame
        The probability and the risk of each source's cluster.
    samples : DataFrame
        The draws of ``k``, the ``intercept``, each ``beta_<covariate>``, the ``variance`` of the cells' own
        terms, any ``risk_variance`` and each ``source_<n>``'s log relative risk (0 when absent), with their
        ``weight``.
    diagnostics : DataFrame
        ``r_hat``, ``ess_bulk`` and ``ess_tail`` of the whole run; NaN for what never varied.
    acceptance : Series
        The share of each kind of move that was accepted.
    settings : dict
        The arguments, the ``"seed"`` that repeats the run, and geoclust's ``"version"``.

    Examples
    --------
    >>> import geoclust as gc
    >>> counties = gc.datasets.north_carolina()
    >>> fit = gc.cluster_model(counties, "cases", population="population", max_radius="80 km", rng=1)
    >>> sorted(set(fit.clusters["label"]))
    ['high', 'low']
    """

    __module__ = "geoclust"

    _COLUMN = "posterior"
    _LEGENDS: ClassVar[dict[str, str]] = {
        "prior": "Prior probability of\nlying in a cluster",
        "posterior": "Probability of\nlying in a cluster",
        "post_rr": "Posterior relative risk",
    }

    @recorded
    def given(self, k: int) -> "ClusterModelResult":
        """Return the result if there are exactly `k` clusters, from the draws that have so many.

        Examples
        --------
        >>> import geoclust as gc
        >>> tracts = gc.datasets.new_york()
        >>> fit = gc.cluster_model(tracts, "cases", population="population", max_radius="20 km", rng=1)
        >>> float(fit.given(2).k_posterior[2])
        1.0
        """
        if whole_number("k", k, 0) not in self._fit.k:
            seen = np.unique(self._fit.k).tolist()
            raise InputError(
                f"No draw has k = {k}, only {seen}. Fit again with {arg('k_max', int(k))} and "
                f"{arg('k_prior', [0] * min(int(k), 100) + [1])}."
            )
        return self.reweight([float(n == k) for n in self.k_prior.index])

    @recorded
    def reweight(self, k_prior: KPrior) -> "ClusterModelResult":
        """Return the result under another prior on the number of clusters, without sampling again.

        Parameters
        ----------
        k_prior : str, discrete scipy distribution, or k_max + 1 weights
            The new prior, as in `cluster_model`. It replaces the old one.

        Examples
        --------
        >>> import geoclust as gc, scipy.stats
        >>> tracts = gc.datasets.new_york()
        >>> fit = gc.cluster_model(tracts, "cases", population="population", max_radius="20 km", rng=1)
        >>> bool(fit.reweight(scipy.stats.poisson(0.5)).k_posterior[1] > fit.k_posterior[1])
        True
        """
        fit = self._fit
        new = read_k_prior(k_prior, len(fit.priors.k) - 1, fit.priors.least_k)
        if new[fit.priors.k == 0].any() or not new[fit.k].any():
            raise InputError(
                f"The new {arg('k_prior')} favours numbers of clusters that the chains never had. Fit again "
                "with it."
            )
        result = summarise(fit, new, self.settings | record({"k_prior": k_prior}))
        weights = result.samples["weight"].to_numpy()
        # A k that was never drawn may still be likely under the new prior: count it as if drawn once.
        unseen = [k for k in (fit.k.min() - 1, fit.k.max() + 1) if 0 <= k < len(new) and new[k]]
        lost = sum(new[k] / fit.priors.k[k] for k in unseen) / (new[fit.k] / fit.priors.k[fit.k]).sum()
        if (worth := 1 / (weights**2).sum()) < 100 or lost > 0.02:
            warn(
                f"Too few draws bear on this answer: they are worth {worth:.0f} at most. "
                f"Fit again with this {arg('k_prior')}, or with a larger {arg('n_draws')}."
            )
        return result

    def to_arviz(self) -> "InferenceData":
        """Return the chains for ArviZ, as they were sampled. It needs the package ``arviz``.

        Examples
        --------
        >>> import geoclust as gc
        >>> tracts = gc.datasets.new_york()
        >>> fit = gc.cluster_model(tracts, "cases", population="population", max_radius="20 km", rng=1)
        >>> fit.to_arviz().posterior["k"].shape  # doctest: +SKIP
        (4, 2000)
        """
        fit = self._fit
        if not np.allclose(self.k_prior, fit.priors.k):
            raise InputError("ArviZ takes whole, unweighted chains. Call to_arviz() on the original result.")
        needs("arviz", "to_arviz()")
        import arviz

        chains = {name: v.to_numpy().reshape(fit.draws.n_chains, -1) for name, v in fit.samples.items()}
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(posterior=chains)
        return arviz.from_dict({"posterior": chains})

    def plot(self, column: Hashable = "posterior", **options: Any) -> "Axes":
        """Draw a column of `cells` under the clusters that are more likely than not, or a chart.

        Parameters
        ----------
        column : str
            A column of `cells`; or ``"k"`` for the posterior of the number of clusters beside its prior; or
            ``"trace"`` for the chains, which returns the first of several axes.
        **options
            As in `ScanResult.plot`.

        Examples
        --------
        >>> import geoclust as gc
        >>> tracts = gc.datasets.new_york()
        >>> fit = gc.cluster_model(tracts, "cases", population="population", max_radius="20 km", rng=1)
        >>> fit.plot("k").get_xlabel()
        'Number of clusters'
        """
        if not (isinstance(column, str) and column == "trace"):
            return super().plot(column, **options)
        from ..maps import charts

        return charts.traces(self._fit.samples, **options, note=self._caution())

    def _account(self) -> Account:
        return report.account(self)

    def _caution(self) -> str:
        return "The chains have not converged: do not rely on this." * bool(report.convergence_problem(self))

    def _charts(self) -> dict[str, Chart]:
        def draw(ax: "Axes") -> None:
            from ..maps import charts

            charts.number_of_clusters(ax, self.k_prior, self.k_posterior)

        return {"k": Chart("The probability of each number of clusters, before and after the data.", draw)}

    def _outlined(self) -> tuple[gpd.GeoDataFrame, str]:
        return self.clusters[self.clusters["posterior"] >= 0.5], "cluster with\nprobability ≥ 0.5"

    def _findings(self) -> dict[str, Any]:
        return {
            "k": pd.concat([self.k_prior, self.k_posterior], axis=1),
            "effects": self.effects,
            **({"interactions": self.interactions} if len(self.interactions) else {}),
            "sources": self.sources,
            "diagnostics": self.diagnostics.rename_axis("parameter"),
        }

    def __repr__(self) -> str:
        k = self.k_posterior.idxmax()
        return f"<ClusterModelResult: most probably k = {k} ({self.k_posterior[k]:.2f})>"


def summarise(fit: Fit, k_prior: Floats, settings: dict[str, Any]) -> ClusterModelResult:
    """Weigh the draws so that they follow the posterior under `k_prior`, and make the tables."""
    k = fit.k
    weights = k_prior[k] / fit.priors.k[k]
    weights /= weights.sum()
    areas, index = fit.areas(weights), pd.RangeIndex(len(k_prior), name="k")
    k_posterior, samples = np.bincount(k, weights, len(k_prior)), fit.samples
    return ClusterModelResult(
        settings=settings,
        cells=fit.cells(weights, k_prior),
        clusters=fit.clusters(areas),
        k_prior=pd.Series(k_prior, index, name="prior"),
        k_posterior=pd.Series(k_posterior / k_posterior.sum(), index, name="posterior"),
        effects=fit.effects(weights),
        interactions=fit.interactions(weights, areas),
        sources=fit.sources(weights, k_prior),
        samples=samples.assign(weight=weights)[weights > 0],
        diagnostics=fit.diagnostics,
        acceptance=fit.acceptance,
        _region=fit.study.region,
        _members=[area.cells for area in areas],
        _fit=fit,
    )
