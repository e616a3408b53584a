"""The counts that a report quotes for the map, its clusters and its areas."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ... import _text
from ..._types import Floats, Ints
from ..described import Described
from ..themes import shapes_of
from . import suppression

HIDDEN = "hidden"
_HEADINGS = {"observed": "cases"}


@dataclass(frozen=True)
class Figures:
    """A result's counts by area. Rows of one shape, such as an area's age groups, make one area."""

    result: Described
    hide_below: int | None
    with_expected: bool = True  # false where a cluster's expected count is made of other, hidden counts

    @cached_property
    def area_of_row(self) -> Ints:
        """Each input row's area, or -1 if it was left out."""
        area, rows = np.full(len(self.result.cells), -1), self.result._region.rows
        area[rows] = shapes_of(self.result, False, False)[2][rows]
        return area

    @cached_property
    def first_rows(self) -> Ints:
        """Each area's first row of the input."""
        areas, rows = np.unique(self.area_of_row, return_index=True)
        return rows[areas >= 0]

    @cached_property
    def counts(self) -> pd.DataFrame:
        """Each area's people of each kind."""
        counts = self.result._counts()
        return pd.DataFrame(
            {name: self._by_area(counts[name]) for name in counts}, range(len(self.first_rows))
        )

    @cached_property
    def expected(self) -> Floats | None:
        """Each area's expected cases."""
        known = "observed" in self.counts and "expected" in self.result._own_columns()
        return self._by_area(self.result.cells["expected"]) if known else None

    @cached_property
    def members(self) -> dict[Hashable, Ints]:
        """The areas of each outlined cluster."""
        region, cells = self.result._region, self.result._cluster_cells()
        return {n: np.unique(self.area_of_row[region.rows[region.rows_of(own)]]) for n, own in cells.items()}

    @cached_property
    def clusters(self) -> pd.DataFrame:
        """The outlined clusters' rows of the result."""
        table = self.result._outlined()[0]
        return (
            pd.DataFrame()
            if table is None or not self.members
            else pd.DataFrame(table).loc[list(self.members)]
        )

    @cached_property
    def of_periods(self) -> bool:
        """Whether a cluster holds only some of the cases in its areas."""
        if "start" in self.clusters:
            return True
        shared = [name for name in self.counts if name in self.clusters]
        sums = [self.counts[shared].to_numpy()[areas].sum(axis=0) for areas in self.members.values()]
        return bool(shared) and not np.allclose(self.clusters[shared].to_numpy(float), sums)

    @cached_property
    def of_people(self) -> bool:
        """Whether a shape's position may be that of a person. In doubt, it is."""
        region, counts = self.result._region, self.counts.to_numpy()
        people = None if (by_row := self.result._people()) is None else self._by_area(by_row)
        if not region.is_polygon.all():
            if people is None or people[people > 0].min() < max(self.hide_below or 0, 2):
                return True
            # The population may be each one's time at risk.
            return counts.size > 0 and counts[:, 0].mean() <= 1
        if people is None and "expected" in region.columns:
            return False
        return bool(np.median(counts.sum(axis=1) if people is None else people) <= 1)

    @cached_property
    def allowed(self) -> suppression.Allowed:
        """What may be shown."""
        counts, least, numbers = self.counts.to_numpy(), self.hide_below, list(self.members)
        if least is None:
            return suppression.Allowed(True, np.ones(len(counts), dtype=bool), numbers, numbers)
        if self.of_periods:
            own = self.clusters.reindex(columns=self.counts.columns).astype(float)  # NaN passes no test
            known = own.columns[own.notna().all()] if own.notna().any(axis=None) else own.columns
            inside = {number: row.to_numpy() for number, row in own[known].iterrows()}
            overlapping = {n: {other for other in numbers if self._overlap(n, other)} for n in numbers}
            allowed = suppression.in_periods(self.counts[known].to_numpy(), inside, overlapping, least)
            total = bool((counts.sum(axis=0) >= least).all())
            allowed = suppression.Allowed(total, allowed.areas, allowed.counted * total, allowed.placed)
        elif self.of_people:
            allowed = suppression.without_areas(counts, self.members, least)
        else:
            sizes = np.ones(len(counts)) if self.expected is None else self.expected
            allowed = suppression.by_area(counts, sizes, self.members, least)
        if self.result.settings.get("iterations", 1) > 1:
            # A round's expected cases follow from the counts of the clusters that were taken out before it.
            counted = [n for i, n in enumerate(numbers) if set(numbers[: i + 1]) <= set(allowed.counted)]
            return suppression.Allowed(allowed.total, allowed.areas, counted, allowed.placed)
        return allowed

    @cached_property
    def area_table(self) -> pd.DataFrame:
        """Each area's figures, as text."""
        table = self.counts.rename(columns=_HEADINGS)
        texts = {str(name): list(map(_text.number, table[name].tolist())) for name in table}
        if self.expected is not None:
            ratios = table["cases"] / np.where(self.expected > 0, self.expected, np.nan)
            texts["expected"] = list(map(_text.number, self.expected.tolist()))
            texts["ratio"] = ["–" if np.isnan(ratio) else f"{ratio:.2f}" for ratio in ratios.tolist()]
        table = pd.DataFrame(texts, table.index, dtype=object)
        table.loc[~self.allowed.areas] = HIDDEN
        return table

    def totals(self) -> str:
        """Say what was counted on the whole map."""
        sums = self.counts.sum().rename(_HEADINGS)
        return _text.listed([f"{_text.number(total)} {name}" for name, total in sums.items()])

    def period(self, number: Hashable) -> str:
        """Give a cluster's dates, if it has any."""
        cluster = self.clusters.loc[number]
        if "start" not in cluster or number not in self.allowed.counted:
            return ""
        return f", from {str(cluster['start'])[:10]} to {str(cluster['end'])[:10]}"

    def ratio_sentence(self, number: Hashable) -> str:
        """Give a cluster's counts, and their ratio with its exact interval."""
        cluster = self.clusters.loc[number]
        if number not in self.allowed.counted or not {"observed", "expected"} <= set(cluster.index):
            return ""
        if not self.with_expected:
            return f"It has {_text.count(cluster['observed'], 'case')}."
        observed, expected, people, among = float(cluster["observed"]), float(cluster["expected"]), None, ""
        if "controls" in self.counts and ("controls" in cluster or not self.of_periods):
            controls = cluster.get("controls", self.counts["controls"].to_numpy()[self.members[number]].sum())
            people = observed + controls
            among = f" and {_text.count(controls, 'control')} among {_text.number(people)} people"
        text = f"It has {_text.count(observed, 'case')}{among}, where {_text.number(expected)}"
        text += " cases were expected" if among else " were expected"
        if not expected > 0:
            return f"{text}."
        low, high = (limit / expected for limit in exact_interval(observed, people))
        return f"{text}: a ratio of {observed / expected:.2f} (exact 95% interval {low:.2f} to {high:.2f})."

    def _by_area(self, values: pd.Series | Floats) -> Floats:
        used = self.area_of_row >= 0
        return np.bincount(
            self.area_of_row[used], np.nan_to_num(np.asarray(values, dtype=float)[used])
        ).astype(float)

    def _overlap(self, one: Hashable, other: Hashable) -> bool:
        first, second = self.clusters.loc[one], self.clusters.loc[other]
        apart = "start" in first and (first["end"] < second["start"] or second["end"] < first["start"])
        return not apart and bool(np.isin(self.members[one], self.members[other]).any())


def exact_interval(cases: float, people: float | None = None) -> tuple[float, float]:
    """Return 95% limits for a count's mean: Garwood's, or Clopper and Pearson's among `people`."""
    from scipy.special import betaincinv, gammaincinv

    if people is None:
        return gammaincinv(cases, 0.025) if cases else 0.0, gammaincinv(cases + 1, 0.975)
    low = betaincinv(cases, people - cases + 1, 0.025) if cases else 0.0
    return people * low, people * (betaincinv(cases + 1, people - cases, 0.975) if cases < people else 1.0)
