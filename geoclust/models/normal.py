"""The normal model, plain or weighted: a window's mean differs from that of the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .. import _text
from .._checks import InputError
from .._messages import arg
from .._types import Floats, Ints
from ..kernels.sieve import Part
from ..region.columns import Numbers
from .individuals import Individuals
from .sums import Columns, Sums, Terms, ratio

_LEAST_LEFT = 1e-12  # of S₁ / S₀. A window that explains everything has a finite LLR, and ties with its like.

_PLAIN = (
    "Kulldorff, Huang and Konty 2009",
    "Kulldorff M, Huang L, Konty K (2009). A scan statistic for continuous data based on the normal "
    "probability model. International Journal of Health Geographics 8: 58.",
)
_WEIGHTED = (
    "Huang et al. 2009",
    "Huang L, Tiwari RC, Zou Z, Kulldorff M, Feuer EJ (2009). Weighted normal spatial scan statistic for "
    "heterogeneous population data. Journal of the American Statistical Association 104: 886–898.",
)


@dataclass(frozen=True)
class Normal(Individuals):
    """LLR = (N / 2) ln(S₀ / S₁), for the sums of squares about one mean and about two."""

    takes = ("sample_weight", "direction", "min_cases")

    def _check(self, columns: Mapping[str, Numbers]) -> None:
        if self._weighted:
            columns["sample_weight"].reject(
                columns["sample_weight"].values == 0,
                "is zero",
                f"Give weights above 0, or empty these and pass {arg('missing', 'drop')}.",
            )
        if not self._can_differ():
            raise InputError(f"{columns['value'].name} is the same in every row. Check {arg('value')}.")

    def _can_differ(self) -> bool:
        return bool(np.ptp(self.data["value"]) > 0)

    @property
    def _weighted(self) -> bool:
        return "sample_weight" in self.data

    @property
    def _weights(self) -> Floats:
        return self.data.get("sample_weight", np.ones(len(self.cell)))

    @cached_property
    def carries(self) -> Sums:
        """The weights w, and w z. Here Σ w = 1, Σ w z = 0 and S₀ = 1, so that no unit matters."""
        w, z = self._weights / self._weights.sum(), self.data["value"]
        for _ in range(2):  # the second time takes out the rounding of a large mean
            z = z - (w * z).sum()
        z = z / np.abs(z).max()
        return [w, w * z / np.sqrt((w * z**2).sum())]

    def _llr(self, inside: Sums, whole: Sums) -> Floats:
        (n, weight, excess), sought = inside, self.sought
        explained = excess**2 / (weight * np.maximum(whole[1] - weight, 1e-15))  # 1 - S₁ / S₀
        counted = (n >= sought.min_cases) & (n < whole[0]) & np.where(excess > 0, sought.high, sought.low)
        return -whole[0] / 2 * np.log1p(-np.minimum(explained, 1 - _LEAST_LEFT)) * counted

    def parts(self, cells: Sums, whole: Sums) -> list[Part]:
        """The one part is 1 - S₁ / S₀ itself."""
        return [Part(cells[2], cells[1], 2 * self.sought.high, 2 * self.sought.low, of_counts=False)]

    def needed(self, llr: Floats) -> Floats:
        """Return 1 - S₁ / S₀ at this LLR."""
        return -np.expm1(-2 * llr / len(self.cell))

    def _figures(self, windows: Sequence[Ints], inside: Sums) -> Columns:
        plain = self._moments(windows, np.ones(len(self.cell)))
        figures = {"label": np.where(inside[2] > 0, "high", "low").astype(object)}
        figures |= zip(("mean_in", "mean_out", "variance"), plain[1:], strict=True)
        if self._weighted:
            names = ("weight", "w_mean_in", "w_mean_out", "w_variance")
            figures |= zip(names, self._moments(windows, self._weights), strict=True)
        return figures

    def _moments(self, windows: Sequence[Ints], w: Floats) -> Sequence[Floats]:
        """Return the weight inside, the means inside and outside, and the variance N S₁ / ((N - 1) Σ w)."""
        mean, n = np.average(self.data["value"], weights=w), len(w)
        x = self.data["value"] - mean
        weight, excess = (
            np.array([sums[cells].sum() for cells in windows]) for sums in map(self.by_cell, (w, w * x))
        )
        above, below = ratio(excess, weight), ratio(excess, w.sum() - weight)
        squares = np.maximum((w * x**2).sum() - excess * (above + below), 0)
        return weight, mean + above, mean - below, n * squares / ((n - 1) * w.sum())

    def row_columns(self) -> Columns:
        """Return the mean of each row's cell."""
        means = ratio(self.by_cell(self._weights * self.data["value"]), self.by_cell(self._weights))
        return {"cell_mean": means[self.cell]}

    def terms(self) -> Terms:
        """Return the model's words. With weights, the rows are often areas."""
        noun, w = ("observation", "w_") if self._weighted else ("individual", "")
        return Terms(
            f"{'weighted ' * self._weighted}normal model",
            _text.count(len(self.cell), noun),
            {"high": "high values", "low": "low values"},
            {"n": f"{noun}s", f"{w}mean_in": "mean inside", f"{w}mean_out": "mean outside"},
            "The means are weighted." * self._weighted,
            f"the values{', each with its weight,' * self._weighted} were shuffled among the {noun}s",
            *(_WEIGHTED if self._weighted else _PLAIN),
            ["The values need not be normal for the p-value to hold, but a few outliers can hide a cluster."],
            f"{noun}s",
            {"cell_mean": "Weighted mean" if self._weighted else "Mean value"},
        )

    def caption(self, cluster: pd.Series) -> str:
        """Compare the means, with enough digits to tell them apart."""
        inside, outside = (cluster[f"{'w_' * self._weighted}mean_{side}"] for side in ("in", "out"))
        places = max(0, 1 - int(np.floor(np.log10(abs(inside - outside) or 1))))
        return (
            f"{'weighted ' * self._weighted}mean {inside:,.{places}f}, against {outside:,.{places}f} outside"
        )
