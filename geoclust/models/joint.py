"""Several data sets on one map, each with its own totals and its own replicates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from .. import _text
from .._types import Floats, Ints
from ..kernels import backend
from ..kernels.sieve import Part
from ..simulation.engine import Null
from .base import Model
from .sums import Columns, SumModel, Sums, Terms, numbered, ratio


class _Side(NamedTuple):
    """Windows, taken as high or as low. The lists have an entry for each set."""

    llr: Floats
    added: Sums  # what the set adds to that
    counted: Sums  # whether it counts


@dataclass(frozen=True)
class Joint(SumModel):
    """The sets' LLRs add up. The sums are each set's cases, and then each set's size."""

    sets: Mapping[str, Model]  # in an iterative scan, those that are left
    all_names: tuple[str, ...]
    adjust: bool  # whether a set that departs the other way counts against a window

    @property
    def null(self) -> str:  # type: ignore[override]
        """How each set is simulated."""
        return self._first.null

    @property
    def names(self) -> Sequence[str]:
        """The data sets."""
        return self.all_names

    @property
    def is_likelihood_ratio(self) -> bool:
        """A difference of LLRs is none."""
        return not self.adjust

    @property
    def _first(self) -> Model:
        return next(iter(self.sets.values()))

    @cached_property
    def sums(self) -> Sums:
        """Each cell's cases in each set, and then its sizes."""
        return [
            *(one.observed for one in self.sets.values()),
            *(one.sizes()[0] for one in self.sets.values()),
        ]

    @cached_property
    def sizes(self) -> Floats:
        """The subjects; or else the expected cases, as populations may be in different units."""
        rows = sum(one.counts.size if one.of_subjects else one.counts.expected for one in self.sets.values())
        return self._first.by_cell(np.asarray(rows))

    @cached_property
    def _nulls(self) -> list[Null]:
        return [one.replicates() for one in self.sets.values()]

    def draw(self, rng: np.random.Generator) -> Sums:
        """Draw each set on its own."""
        return [*(null(rng) for null in self._nulls), *(size[None] for size in self.sums[len(self.sets) :])]

    def _llr(self, inside: Sums, whole: Sums) -> Floats:
        return reduce(np.maximum, (side.llr for side in self._sides(inside, whole).values()))

    def _sides(self, inside: Sums, whole: Sums) -> dict[str, _Side]:
        """Score windows in each direction that is sought."""
        n, sought, signed, expected, sides = len(self.sets), self.sought, [], [], {}
        for cases, size, total, all_size in zip(inside[:n], inside[n:], whole[:n], whole[n:], strict=True):
            likelihood = self._first.likelihood_type(all_size, True, True, 0.0)
            expected.append(size * (total / all_size))
            signed.append(np.sign(cases - expected[-1]) * backend().count_llr(cases, size, total, likelihood))
        for label, sign in [("high", 1)] * sought.high + [("low", -1)] * sought.low:
            counted = [(sign * llr > 0) | self.adjust for llr in signed]
            added = [np.where(counts, sign * llr, 0) for llr, counts in zip(signed, counted, strict=True)]
            # The limits apply once, to the sets that count, taken together.
            o, e, t = (sum(map(np.multiply, counted, part)) for part in (inside[:n], expected, whole[:n]))
            risk = ratio(o * (t - e), e * np.maximum(t - o, 0))
            if sign > 0:
                fails = (o < sought.min_cases - 1e-9) | (risk < sought.min_rr * (1 - 1e-10))
            else:
                fails = risk > sought.max_rr * (1 + 1e-10)
            sides[label] = _Side(np.where(fails, 0, sum(added)), added, counted)
        return sides

    def parts(self, cells: Sums, whole: Sums) -> list[Part]:
        """Each set's cases are a count, and so are any controls. What counts against a window is ignored."""
        n, high, low, parts = len(self.sets), self.sought.high, self.sought.low, []
        for cases, size, total, all_size in zip(cells[:n], cells[n:], whole[:n], whole[n:], strict=True):
            share = size / all_size
            parts.append(Part(cases / total - share, share, total * high, total * low))
            if self._first.of_subjects:
                others = all_size - total
                parts.append(Part((size - cases) / others - share, share, others * low, others * high))
        return parts

    def without(self, cells: Ints) -> Self | None:
        """A set that has no cases left drops out."""
        left = {name: rest for name, one in self.sets.items() if (rest := one.without(cells)) is not None}
        return replace(self, sets=left) if left else None

    def figures(self, windows: Sequence[Ints]) -> Columns:
        """Return the sets that count, and the figures of every set."""
        sides = self._sides(self.inside(windows), self.whole)
        llr, added, counted = (np.array(part) for part in zip(*sides.values(), strict=True))
        best = (llr >= llr.max(axis=0) * (1 - 1e-9)).argmax(axis=0), slice(None), np.arange(len(windows))
        by_set = {}
        for (name, one), own_llr in zip(self.sets.items(), added[best].T, strict=True):
            own = one.figures(windows)
            o, e = own["observed"], own["expected"]
            by_set[name] = {"obs": o, "exp": e, "oe": ratio(o, e), "rr": own["rel_risk"], "llr": own_llr}
        unknown = dict.fromkeys(by_set[name], np.full(len(windows), np.nan))
        names = np.array(list(self.sets), object)
        return {
            "label": np.array(list(sides), object)[best[0]],
            "sets": np.array([", ".join(names[counts]) for counts in counted[best]], object),
            **numbered([by_set.get(name, unknown) for name in self.names]),
        }

    def row_columns(self) -> Columns:
        """Return each set's observed and expected cases, and their ratio in the row's cell."""
        by_set = []
        for one in self.sets.values():
            expected = one.counts.expected * one.counts.given_scale
            by_cell = ratio(one.observed, one.by_cell(expected))
            by_set.append({"obs": one.counts.observed, "exp": expected, "oe": by_cell[one.cell]})
        return numbered(by_set)

    def head_counts(self) -> Columns:
        """Tell the sets' cases apart, and any controls."""
        counts = {}
        for name, one in self.sets.items():
            counts[f"cases of {name}"] = one.counts.observed
            if one.of_subjects:
                counts[f"controls of {name}"] = one.counts.size - one.counts.observed
        return counts

    def terms(self) -> Terms:
        """Return the model's words."""
        n, of_subjects = len(self.sets), self._first.of_subjects
        added = (
            "less those of sets that depart the other way" if self.adjust else "that depart in its direction"
        )
        nouns = {"obs": "Observed cases", "exp": "Expected cases", "oe": "Observed / expected"}
        return Terms(
            f"{self._first.title}, {'adjusted over' if self.adjust else 'multivariate in'} "
            + _text.count(n, "data set"),
            _text.count(sum(self.whole[:n]), "case"),
            {"high": "high rates", "low": "low rates"},
            {} if self.adjust else {"sets": "data sets"},
            f"A cluster's LLR adds those of the data sets{',' * self.adjust} {added}. Its p-value is for "
            "them together: no one set need be significant.",
            "each data set's cases were drawn on their own, "
            + ("from among its subjects" if of_subjects else "in proportion to its expected counts"),
            "Kulldorff et al. 2007",
            "Kulldorff M, Mostashari F, Duczmal L, Yih WK, Kleinman K, Platt R (2007). Multivariate scan "
            "statistics for disease surveillance. Statistics in Medicine 26: 1824–1833.",
            ["The data sets must be independent: a case that is in two of them makes p-values too small."],
            "subjects" if of_subjects else "expected cases",
            {
                f"{c}_{k}": f"{noun}:\n{name}"
                for k, name in enumerate(self.names, 1)
                for c, noun in nouns.items()
            },
            "data set",
        )

    def caption(self, cluster: pd.Series) -> str:
        """Give the cases of the set that adds most."""
        k = int(np.nanargmax([cluster[f"llr_{k + 1}"] for k in range(len(self.names))]))
        observed, expected = cluster[f"obs_{k + 1}"], cluster[f"exp_{k + 1}"]
        return f"led by {self.names[k]}: {_text.count(observed, 'case')}, {_text.number(expected)} expected"
