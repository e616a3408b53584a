"""The multinomial model: each individual is in one category, and a window's mix differs from the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import geopandas as gpd
import numpy as np
import pandas as pd

from .. import _text
from .._checks import InputError
from .._messages import arg
from .._types import Column, Floats, Ints
from ..kernels.layout import Likelihood
from ..kernels.sieve import Part
from ..region.columns import Numbers
from ..region.region import Region
from .categories import Categories, read_categories
from .individuals import Individuals
from .poisson import PoissonLikelihood
from .sums import Columns, Sums, Terms, numbered, ratio

MOST_CATEGORIES = 50


@dataclass(frozen=True)
class Multinomial(Individuals):
    """LLR = Σ O ln(O / E) over the categories, inside and outside. The values are the categories' numbers."""

    categories: tuple[str, ...] = ()

    takes: ClassVar[tuple[str, ...]] = ()
    gumbel_fits = True

    @classmethod
    def read_value(cls, gdf: gpd.GeoDataFrame, value: Column) -> Numbers:
        """Number the categories."""
        return read_categories(gdf, value, ordered=False)

    @classmethod
    def read(cls, region: Region, sought: Likelihood) -> Self:
        """Keep the categories that occur."""
        model, column = super().read(region, sought), region.columns["value"]
        assert isinstance(column, Categories)  # nosec B101
        used, codes = np.unique(model.data["value"].astype(int), return_inverse=True)
        return replace(model, data={"value": codes * 1.0}, categories=tuple(column.names[k] for k in used))

    def _check(self, columns: Mapping[str, Numbers]) -> None:
        if not 2 <= (n := len(np.unique(self.data["value"]))) <= MOST_CATEGORIES:
            raise InputError(
                f"{columns['value'].name} has {_text.count(n, 'distinct value')}, and this model takes 2 to "
                f"{MOST_CATEGORIES} categories. "
                + (f"Check {arg('value')}." if n < 2 else f"Merge some, or pass {arg('model', 'normal')}.")
            )

    def _can_differ(self) -> bool:
        return bool(np.ptp(self.data["value"]) > 0)

    @property
    def names(self) -> Sequence[str]:
        """The categories."""
        return self.categories

    @cached_property
    def carries(self) -> Sums:
        """For each category, whether the individual is in it."""
        return [(self.data["value"] == k).astype(np.uint8) for k in range(len(self.categories))]

    def _llr(self, inside: Sums, whole: Sums) -> Floats:
        """Each category adds the Poisson model's LLR."""
        n, poisson = inside[0], PoissonLikelihood(whole[0], True, True, 0)
        terms = (
            poisson.llr(count, n * (total / whole[0]), n, total)
            for count, total in zip(inside[1:], whole[1:], strict=True)
        )
        return sum(terms) * ((n > 0) & (n < whole[0]))

    def parts(self, cells: Sums, whole: Sums) -> list[Part]:
        """Each category is a count, against the share of the individuals."""
        share, pairs = cells[0] / whole[0], zip(cells[1:], whole[1:], strict=True)
        return [
            Part((counts / total - share).astype(np.float32), share, total, total)
            for counts, total in pairs
            if total
        ]

    def _figures(self, windows: Sequence[Ints], inside: Sums) -> Columns:
        return {"label": np.full(len(windows), "different", object), **self._by_category(inside, inside)}

    def _by_category(self, inside: Sums, fitted: Sums) -> Columns:
        """Return each category's count and expectation, and the ratios of its `fitted` count."""
        n, (everyone, *totals) = inside[0], self.whole
        return numbered(
            [
                {
                    "obs": count,
                    "exp": n * total / everyone,
                    "oe": ratio(fit * everyone, n * total),
                    "rr": ratio(fit * (everyone - n), (total - fit) * n),
                }
                for count, fit, total in zip(inside[1:], fitted[1:], totals, strict=True)
            ]
        )

    def head_counts(self) -> Columns:
        """Tell the categories apart."""
        return {f"in category {name}": own * 1.0 for name, own in zip(self.names, self.carries, strict=True)}

    def terms(self) -> Terms:
        """Return the model's words."""
        return Terms(
            "multinomial model",
            f"{_text.count(len(self.cell), 'individual')} of {len(self.names)} categories",
            {"different": "an unusual mix of categories"},
            {"n": "individuals"},
            "A category's rel. risk is its share of the individuals inside over its share outside.",
            "the categories were shuffled among the individuals",
            "Jung, Kulldorff and Richard 2010",
            "Jung I, Kulldorff M, Richard OJ (2010). A spatial scan statistic for multinomial data. "
            "Statistics in Medicine 29: 1910–1918.",
            ["The scan compares the mix of categories. It says nothing of how many individuals an area has."],
        )

    def caption(self, cluster: pd.Series) -> str:
        """Name the category that is furthest from its expected count, in standard deviations."""
        observed, expected = (
            np.array([cluster[f"{name}_{k + 1}"] for k in range(len(self.names))]) for name in ("obs", "exp")
        )
        k = int(np.nanargmax(ratio((observed - expected) ** 2, expected)))
        return (
            f"{observed[k]:,.0f} of {cluster['n']:,} in category {self.names[k]}, "
            f"{_text.number(expected[k])} expected"
        )
