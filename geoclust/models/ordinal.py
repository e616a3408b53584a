"""The ordinal model: a window leans towards the higher categories, or towards the lower."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate, groupby

import geopandas as gpd
import numpy as np

from .._types import Column, Floats, Ints
from ..region.columns import Numbers
from .categories import read_categories
from .multinomial import Multinomial
from .sums import Columns, Sums, Terms


@dataclass(frozen=True)
class Ordinal(Multinomial):
    """The multinomial LLR, after merging categories until the window's share of them rises, or falls.

    Merging can only lower the LLR, so the multinomial model's bound holds.
    """

    takes = ("direction",)

    @classmethod
    def read_value(cls, gdf: gpd.GeoDataFrame, value: Column) -> Numbers:
        """Number the categories, from the lowest."""
        return read_categories(gdf, value, ordered=True)

    def _llr(self, inside: Sums, whole: Sums) -> Floats:
        return reduce(np.maximum, (llr for llr, _ in self._sides(inside, whole).values()))

    def _sides(self, inside: Sums, whole: Sums) -> dict[str, tuple[Floats, Sums]]:
        """Return for each direction sought the LLR, and the window's share of each merged category."""
        sides = {}
        for label, step, sought in (("high", 1, self.sought.high), ("low", -1, self.sought.low)):
            if sought:
                shares = _rising(inside[1:][::step], whole[1:][::step])[::step]
                sides[label] = super()._llr(_fitted(inside, shares, whole), whole), shares
        return sides

    def _figures(self, windows: Sequence[Ints], inside: Sums) -> Columns:
        sides = self._sides(inside, self.whole)
        llr, shares = (np.array(part) for part in zip(*sides.values(), strict=True))
        side = (llr >= llr.max(axis=0) * (1 - 1e-9)).argmax(axis=0)
        shares = shares[side, :, np.arange(len(side))]
        return {
            "label": np.array(list(sides), object)[side],
            "groups": np.array([self._groups(own) for own in shares], object),
            **self._by_category(inside, _fitted(inside, shares.T, self.whole)),
        }

    def _groups(self, shares: Floats) -> str:
        """Write the merged categories, as in "1 | 2 | 3 + 4"."""
        runs = groupby(np.flatnonzero(self.whole[1:]).tolist(), shares.__getitem__)
        return " | ".join(" + ".join(self.names[k] for k in run) for _, run in runs)

    def terms(self) -> Terms:
        """Return the model's words."""
        plain = super().terms()
        return plain._replace(
            title="ordinal model",
            kinds={"high": "high categories", "low": "low categories"},
            headings={"n": "individuals", "groups": "groups"},
            note=f"{plain.note} Categories joined by + were merged, and have their group's ratios.",
            authors="Jung, Kulldorff and Klassen 2007",
            reference="Jung I, Kulldorff M, Klassen AC (2007). A spatial scan statistic for ordinal data. "
            "Statistics in Medicine 26: 1594–1607.",
        )


def _rising(counts: Sums, totals: Sums) -> Sums:
    """Return counts / totals with adjacent violators pooled, for many windows at once.

    Category k gets the largest, over i ≤ k, of the least pooled share of the categories i to j, for j ≥ k.
    """
    below, all_below = [0, *accumulate(counts)], [0, *accumulate(totals)]
    shares, present = [0 * counts[0]] * len(totals), np.flatnonzero(totals)
    for i in present:
        least = np.inf
        for j in present[present >= i][::-1]:
            least = np.minimum(least, (below[j + 1] - below[i]) / (all_below[j + 1] - all_below[i]))
            shares[j] = np.maximum(shares[j], least)
    return shares


def _fitted(inside: Sums, shares: Sums | Floats, whole: Sums) -> Sums:
    """Spread each group's count over its categories. Their LLR is then that of the groups."""
    return [inside[0], *(share * total for share, total in zip(shares, whole[1:], strict=True))]
