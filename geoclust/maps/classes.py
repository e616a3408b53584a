"""Classes and colours that suit what a column measures."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
import pandas as pd

from .._checks import InputError, needs, suggestion, whole_number
from .._messages import arg
from .._types import Ints
from .looks import NEUTRAL, NO_DATA, UNDIRECTED

if TYPE_CHECKING:
    from matplotlib.colors import Colormap

Colours: TypeAlias = "str | Colormap | Sequence[str | tuple[float, ...]]"

# Paul Tol's muted palette, which stays distinct under colour blindness
_DISTINCT = [
    "#cc6677",
    "#332288",
    "#ddcc77",
    "#117733",
    "#88ccee",
    "#882255",
    "#44aa99",
    "#999933",
    "#aa4499",
]
_TITLES = {
    "pvalue": "Unadjusted p-value",
    "prob_high": "Probability of lying\nin a high cluster",
    "prob_low": "Probability of lying\nin a low cluster",
    "cluster_rr": "Relative risk\ndue to clusters",
    "residual": "Pearson residual",
    "cum_smr": "Observed / expected\nwithin this distance",
    "eb_rr": "Smoothed relative risk",
    "rr_low": "Relative risk:\nlower 95% limit",
    "rr_high": "Relative risk:\nupper 95% limit",
    "observed": "Observed cases",
    "expected": "Expected cases",
    "smr": "Observed / expected",
    "local_stat": "Local statistic",
    "p_adj": "Adjusted p-value",
    "prior": "Prior probability of\nlying in the cluster",
    "posterior": "Probability of lying\nin the cluster, if there\nis exactly one",
    "post_rr": "Posterior relative risk,\nif there is exactly\none cluster",
    "cluster": "Cluster",
}


@dataclass(frozen=True)
class Classes:
    """A legend: numbers between `breaks`, or else the `categories`."""

    title: str
    labels: list[str]
    colours: list[str]
    breaks: tuple[float, ...] = ()  # a class includes its upper break
    categories: tuple[Hashable, ...] = ()

    def of(self, values: pd.Series) -> Ints:
        """Return each value's class, or -1 for no data."""
        if self.categories:
            return pd.Index(self.categories, dtype=object).get_indexer(values.astype(object))
        numbers = values.astype(float).to_numpy()
        return np.where(np.isnan(numbers), -1, np.searchsorted(self.breaks, numbers))

    def entries(self, no_data: bool) -> list[tuple[str, str]]:
        """Return the colours and labels of a legend."""
        return [*zip(self.colours, self.labels, strict=True), *([(NO_DATA, "no data")] if no_data else [])]

    def written(self, form: str) -> "Classes":
        """Return the same classes, with the breaks in a format such as ``"{:.1f}"``."""
        return (
            replace(self, labels=_between([form.format(edge) for edge in self.breaks]))
            if self.breaks
            else self
        )

    def recoloured(self, cmap: "Colours | None") -> "Classes":
        """Return the same classes in the user's colours, if any are given."""
        return self if cmap is None else replace(self, colours=_colours(cmap, len(self.labels), 0, 1))


CASES_AND_CONTROLS = Classes("Subjects", ["control", "case"], ["#c4c4c4", "#1a1a1a"], breaks=(0,))


def of_answers(column: str, values: pd.Series, alpha: float, title: str | None = None) -> Classes:
    """Choose the classes of a column that an analysis made."""
    title = title or _TITLES.get(column, column)
    if column == "smr":
        return ranges(title, [0.5, 0.67, 0.9, 1.1, 1.5, 2], "RdBu_r", 0.16, 0.84)
    if column in ("post_rr", "eb_rr", "cluster_rr", "rr_low", "rr_high"):  # these shrink towards 1
        return ranges(title, [0.67, 0.8, 0.95, 1.05, 1.25, 1.5], "RdBu_r", 0.16, 0.84)
    if column in ("p_adj", "pvalue"):
        return ranges(title, sorted({0.001, 0.01, 0.05, 0.1, alpha}), "Purples", 0.8, 0.05)
    if column in ("posterior", "prob_high", "prob_low"):
        cmap = "Blues" if column == "prob_low" else "YlOrBr"
        return ranges(title, [0.01, 0.1, 0.25, 0.5, 0.75, 0.9], cmap, 0.02, 0.85)
    if column == "prior":
        return from_zero(title, values)
    if column == "residual":
        return ranges(title, [-3, -2, -1, 1, 2, 3], "RdBu_r", 0.16, 0.84)
    if column == "cluster":
        numbers = range(1, int(values.fillna(0).max()) + 1)
        if len(numbers) > len(_DISTINCT):
            return Classes(title, ["none", f"1 to {len(numbers)}"], [NEUTRAL, UNDIRECTED.fill], breaks=(0,))
        colours = [NEUTRAL, *_DISTINCT[: len(numbers)]]
        return Classes(title, ["none", *map(str, numbers)], colours, categories=(0, *numbers))
    return of_data(title, values)


def from_zero(title: str, values: pd.Series) -> Classes:
    """Choose equal steps from zero, so that values that are nearly alike look so."""
    from matplotlib.ticker import MaxNLocator

    largest = max(float(values.max()), 1e-9)
    breaks = [
        float(f"{tick:.6g}") for tick in MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(0, largest)[1:-1]
    ]
    return ranges(title, breaks, "YlGnBu", 0.05, 0.9)


def of_rates(column: str, values: pd.Series, per: float) -> Classes:
    """Choose the classes of observed or posterior rates."""
    return _quantiles(f"{'Observed' if column == 'rate' else 'Posterior'} rate\nper {per:,.10g}", values)


def of_data(title: str, values: pd.Series) -> Classes:
    """Choose the classes of any column: quantiles of numbers, or else its categories."""
    if values.dtype.kind in "iuf":
        return _quantiles(title, values)
    categories = sorted(values.dropna().astype(object).unique(), key=str)
    if not 0 < len(categories) <= 20:
        raise InputError(f"Column {title!r} has {len(categories):,} categories, and a map can show 1 to 20.")
    n = len(categories)
    colours = _DISTINCT[:n] if n <= len(_DISTINCT) else _colours("viridis", n, 0, 1)
    return Classes(title, list(map(str, categories)), colours, categories=tuple(categories))


def _quantiles(title: str, values: pd.Series) -> Classes:
    numbers = values.astype(float).to_numpy()
    numbers = numbers[np.isfinite(numbers)]
    if not len(numbers) or np.ptp(numbers) == 0:
        return Classes(title, [f"{numbers[0]:g}" if len(numbers) else "infinite"], [NEUTRAL])
    quantiles = np.quantile(numbers, [0.2, 0.4, 0.6, 0.8, 0.95], method="lower")
    # Round the breaks, as far as the spread allows, so that the legend states them exactly.
    digits = 2 + max(0, int(np.ceil(np.log10(np.abs(numbers).max() / np.ptp(numbers)))))
    breaks = sorted({float(f"{q:.{digits}g}") for q in quantiles if q < numbers.max()}) or [numbers.min()]
    return ranges(title, breaks, "YlGnBu", 0.05, 0.9)


def by_scheme(
    title: str, values: pd.Series, scheme: str | None, k: int | None, options: Mapping[str, object] | None
) -> Classes:
    """Choose classes with mapclassify, as geopandas does. `k` alone asks for quantiles."""
    needs("mapclassify", arg("scheme", ...))
    import mapclassify

    if values.dtype.kind not in "iuf":
        raise InputError(
            f"{arg('scheme')} and {arg('k')} need numbers, and {values.name!r} has categories. Omit them."
        )
    name = str(scheme or "quantiles").lower().replace("_", "")
    if name not in (known := [name.lower() for name in mapclassify.CLASSIFIERS]):
        raise InputError(f"{arg('scheme', scheme)} is unknown. {suggestion(name, known)}")
    if name == "userdefined" and "bins" not in (options or {}):
        raise InputError(f"Give the upper limits in {arg('classification_kwds', {'bins': [1, 2]})}.")
    numbers = values.astype(float).to_numpy()
    numbers = numbers[np.isfinite(numbers)]
    if (distinct := len(np.unique(numbers))) < 2:
        return _quantiles(title, values)
    k = min(whole_number("k", 5 if k is None else k, 2), distinct)
    bins = mapclassify.classify(numbers, name, **{"k": k, **(options or {})}).bins
    breaks = sorted({float(edge) for edge in bins[:-1] if np.isfinite(edge)}) or [float(bins[-1])]
    digits = next(n for n in range(3, 18) if len({f"{edge:.{n}g}" for edge in breaks}) == len(breaks))
    written = [float(f"{edge:.{digits}g}") for edge in breaks]
    return replace(ranges(title, written, "YlGnBu", 0.05, 0.9), breaks=tuple(breaks))


def ranges(title: str, breaks: list[float], cmap: str, start: float, stop: float) -> Classes:
    """Return the classes between `breaks`, in a stretch of a colour map."""
    labels = _between([f"{value:,.10g}" for value in breaks])
    return Classes(title, labels, _colours(cmap, len(labels), start, stop), breaks=tuple(breaks))


def _between(texts: list[str]) -> list[str]:
    return [f"≤ {texts[0]}", *(f"{low} to {high}" for low, high in pairwise(texts)), f"> {texts[-1]}"]


def _colours(cmap: Colours, n: int, start: float, stop: float) -> list[str]:
    import matplotlib as mpl
    from matplotlib.colors import Colormap, LinearSegmentedColormap, is_color_like, to_hex

    if isinstance(cmap, str):
        if cmap not in mpl.colormaps:
            raise InputError(f"{arg('cmap', cmap)} is no colour map. {suggestion(cmap, mpl.colormaps)}")
        cmap = mpl.colormaps[cmap]
    if not isinstance(cmap, Colormap):
        if not (np.iterable(cmap) and len(cmap) and all(map(is_color_like, cmap))):
            raise InputError(
                f"{arg('cmap')} must be a colour map, its name or a list of colours; got {cmap!r}."
            )
        listed = [to_hex(colour) for colour in cmap]  # type: ignore[arg-type]
        if len(listed) in (1, n):
            return listed * (n // len(listed))
        cmap = LinearSegmentedColormap.from_list("given", listed)
    return [to_hex(cmap(x)) for x in np.linspace(start, stop, n)]
