"""A cluster's observed and expected counts over time."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OUTSIDE, _EXPECTED = "#b0b0b0", "#222222"
_MOST_BARS = 120


def coarsened(series: pd.DataFrame) -> pd.DataFrame:
    """Merge the intervals of a long series, so that its bars stay visible. The cluster's edges are kept."""
    inside, position = np.flatnonzero(series["in_cluster"]), np.arange(len(series))
    # A short cluster in a long study is shown among the intervals around it.
    reach = max(3 * len(inside), _MOST_BARS // 2)
    shown = (position >= inside[0] - reach) & (position <= inside[-1] + reach)
    step = -(-int(shown.sum()) // _MOST_BARS)
    after = position > inside[-1]
    bar = np.where(after, len(series) + (position - inside[-1] - 1) // step, (position - inside[0]) // step)
    table = series.reset_index().assign(n=1)[shown].groupby(bar[shown])
    sums = dict.fromkeys(["observed", "expected", "n"], "sum")
    return table.agg({"start": "first", "end": "last", "in_cluster": "first", **sums})


def draw_series(ax: "Axes", bars: pd.DataFrame, colour: str, interval: str, legend: bool = True) -> None:
    """Draw the cases as bars, coloured in the cluster's period, under a line for the expected cases."""
    from matplotlib import dates
    from matplotlib.ticker import MaxNLocator

    edges = dates.date2num([*bars["start"], bars["end"].iloc[-1] + pd.Timedelta(days=1)])
    observed, inside = (bars["observed"] / bars["n"]).to_numpy(), bars["in_cluster"].to_numpy()
    first, last = np.flatnonzero(inside)[[0, -1]]
    ax.axvspan(edges[first], edges[last + 1], color=colour, alpha=0.12, linewidth=0)
    ax.stairs(np.where(inside, 0, observed), edges, fill=True, color=_OUTSIDE, label="observed")
    ax.stairs(np.where(inside, observed, 0), edges, fill=True, color=colour, label="in the cluster")
    ax.stairs(bars["expected"] / bars["n"], edges, baseline=None, color=_EXPECTED, label="expected")
    locator = dates.AutoDateLocator(minticks=2, maxticks=7)
    ax.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=2))
    unit = interval.removeprefix("1 ")
    ax.set(xlim=edges[[0, -1]], ylabel=f"{'Mean cases' if bars['n'].max() > 1 else 'Cases'} per {unit}")
    ax.spines[["top", "right"]].set_visible(False)
    if legend:
        ax.margins(y=0.3)
        ax.legend(frameon=False, loc="upper left", ncol=3, fontsize="small", borderaxespad=0.1)
