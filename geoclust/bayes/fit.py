"""A finished run of the sampler, and the tables that weighted draws give."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from .._types import Floats, Ints
from ..region.output import count_columns, with_row_values
from ..study.study import Study
from . import diagnostics
from .areas import Area, find_areas
from .draws import Draws, weighted_quantiles
from .priors import Priors
from .risks import memberships, relative_risks
from .units import Units

_EFFECT_COLUMNS = ["mean", "sd", "low", "high", "rel_risk", "rr_low", "rr_high"]


@dataclass(frozen=True)
class Fit:
    """Everything that `given` and `reweight` share with the first result."""

    gdf: gpd.GeoDataFrame
    study: Study
    units: Units
    covariates: list[str]
    fitted: Floats  # the cases that the covariates alone would give each unit
    priors: Priors
    coverage: Floats  # pools x units: the prior probability that one cluster holds the unit
    draws: Draws
    acceptance: pd.Series
    seed: int
    workers: int

    @property
    def level(self) -> float:
        """The map's cases over its reported `expected`: 1, unless that was not rescaled.

        The chains always run on rescaled counts, so every risk is multiplied by this.
        """
        return 1 / self.study.model.counts.given_scale

    @cached_property
    def k(self) -> Ints:
        """The number of clusters in each draw."""
        return (self.draws.pool >= 0 if self.priors.sources_in_k else self.draws.pool == 0).sum(axis=1)

    def areas(self, weights: Floats) -> list[Area]:
        """Return the most probable clusters."""
        return find_areas(self.draws, weights, self.units, self.fitted)

    def cells(self, weights: Floats, k_prior: Floats) -> gpd.GeoDataFrame:
        """Put the answers beside the input."""
        by_unit = {
            "prior": self.priors.inside(self.coverage, k_prior),
            **memberships(self.draws, weights, len(self.units.cell)),
            **relative_risks(
                self.draws, weights, self.units, self.priors.heterogeneity, self.seed, self.workers
            ),
        }
        for name in by_unit.keys() & {"cluster_rr", "post_rr", "rr_low", "rr_high"}:
            by_unit[name] = by_unit[name] * self.level
        columns = count_columns(self.study.model.counts) | {
            name: v[self.units.of_row] for name, v in by_unit.items()
        }
        return with_row_values(self.gdf, self.study.region, columns)

    def clusters(self, areas: list[Area]) -> gpd.GeoDataFrame:
        """Describe and outline the areas."""
        region, counts = self.study.region, self.study.model.counts
        expected = region.total(counts.expected) * counts.given_scale
        adjusted = np.bincount(self.units.cell, self.fitted) / self.level
        risks = np.array([area.risk for area in areas]).reshape(-1, 3) * self.level
        columns = {
            "label": np.array([area.label for area in areas], dtype=object),
            "posterior": np.array([area.probability for area in areas]),
            "n_cells": np.array([len(area.cells) for area in areas], dtype=np.int64),
            "observed": np.array([self.study.model.observed[area.cells].sum() for area in areas]),
            "expected": np.array([expected[area.cells].sum() for area in areas]),
            **({"adjusted": np.array([adjusted[a.cells].sum() for a in areas])} if self.covariates else {}),
            **dict(zip(["rel_risk", "rr_low", "rr_high"], risks.T, strict=True)),
            "center": region.names(np.array([area.core for area in areas], dtype=int)).array,
        }
        index = pd.RangeIndex(1, len(areas) + 1, name="cluster")
        outlines = gpd.GeoSeries([region.dissolve(area.cells) for area in areas], index=index, crs=region.crs)
        return gpd.GeoDataFrame(pd.DataFrame(columns, index=index), geometry=outlines)

    @cached_property
    def samples(self) -> pd.DataFrame:
        """The parameters of every draw."""
        draws = self.draws
        effects = draws.coefficients @ self.units.to_effects.T
        columns: dict[str, Floats | Ints] = {"k": self.k, "intercept": effects[:, 0] + np.log(self.level)}
        columns |= {f"beta_{name}": effects[:, j] for j, name in enumerate(self.covariates, start=1)}
        if self.priors.heterogeneity:
            columns["variance"] = 1 / draws.tau
        if self.priors.risk_precision[0]:
            columns["risk_variance"] = draws.risk_variance
        for number in range(1, len(self.priors.sources) + 1):
            theta = (draws.heights(self.fitted) * (draws.pool == number)).sum(axis=1)
            columns[f"source_{number}"] = theta
        levels = [range(draws.n_chains), range(len(draws.tau) // draws.n_chains)]
        return pd.DataFrame(columns, index=pd.MultiIndex.from_product(levels, names=["chain", "draw"]))

    def effects(self, weights: Floats) -> pd.DataFrame:
        """Summarise each covariate's coefficient, and the relative risk for one unit more of it."""
        rows = [_describe(self.samples[f"beta_{name}"].to_numpy(), weights) for name in self.covariates]
        return pd.DataFrame(rows, pd.Index(self.covariates, name="covariate"), _EFFECT_COLUMNS, dtype=float)

    def interactions(self, weights: Floats, areas: list[Area]) -> pd.DataFrame:
        """Summarise by how much each coefficient differs in each area's cells, if the area exists."""
        names, rows = self.covariates[: len(self.units.spreads)], []
        for area in areas if names else []:
            shares = self.draws.sums(area.weights)
            slopes = np.einsum("dj,djm->md", shares, self.draws.slopes) / self.units.spreads[:, None]
            rows += [_describe(values, weights * area.present) for values in slopes]
        index = pd.MultiIndex.from_product([range(1, len(areas) + 1), names], names=["cluster", "covariate"])
        return pd.DataFrame(rows, index, _EFFECT_COLUMNS, dtype=float)

    def sources(self, weights: Floats, k_prior: Floats) -> pd.DataFrame:
        """Summarise the cluster at each source."""
        rows = []
        for number, prior in enumerate(self.priors.at_sources(k_prior), start=1):
            draw, slot = np.nonzero((self.draws.pool == number) & (weights[:, None] > 0))
            risk, weight = np.exp(self.draws.heights(self.fitted)[draw, slot]), weights[draw]
            levels = [0.5, 0.025, 0.975]
            quantiles = weighted_quantiles(risk * self.level, weight, levels) if len(draw) else [np.nan] * 3
            rows.append([prior, min(weight.sum(), 1), min(weight[risk > 1].sum(), 1), *quantiles])
        columns = ["prior", "posterior", "prob_high", "rel_risk", "rr_low", "rr_high"]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="source"), columns, dtype=float)

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """Checks of the parameters and, as chains can agree on k but not on where, of likely clusters."""
        areas = self.areas(np.full(len(self.k), 1 / len(self.k)))
        series = {name: values.to_numpy(float) for name, values in self.samples.items()}
        series |= {
            f"cluster_{n}": a.present * 1.0 for n, a in enumerate(areas, start=1) if a.probability >= 0.2
        }
        measures = {
            "r_hat": diagnostics.r_hat,
            "ess_bulk": diagnostics.bulk_ess,
            "ess_tail": diagnostics.tail_ess,
        }
        rows = [[f(v.reshape(self.draws.n_chains, -1)) for f in measures.values()] for v in series.values()]
        return pd.DataFrame(rows, list(series), list(measures))


def _describe(beta: Floats, weights: Floats) -> list[float]:
    """Return a coefficient's row of `_EFFECT_COLUMNS`."""
    weights = weights / weights.sum()
    mean, quantiles = float(weights @ beta), weighted_quantiles(beta, weights, [0.5, 0.025, 0.975])
    return [mean, np.sqrt(weights @ (beta - mean) ** 2), *quantiles[1:], *np.exp(np.minimum(quantiles, 700))]
