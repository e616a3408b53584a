"""Figures that are not maps."""

import textwrap
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._checks import InputError
from .._messages import arg
from .._types import Array, Floats
from .figures import add_note, new_figure

Panels: TypeAlias = Axes | Sequence[Axes] | Array | None
Size: TypeAlias = tuple[float, float] | None

# From Okabe and Ito's palette, which stays distinct under colour blindness
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]
_MARKERS = "os^Dv*"  # and these without colour
_GREY = "#b0b0b0"


def number_of_clusters(ax: Axes, prior: pd.Series, posterior: pd.Series) -> None:
    """Draw the posterior of k beside its prior."""
    ax.bar(prior.index - 0.2, prior, 0.4, color=_GREY, label="prior")
    ax.bar(posterior.index + 0.2, posterior, 0.4, color=COLOURS[0], label="posterior")
    ax.set(xlabel="Number of clusters", ylabel="Probability", xticks=prior.index[:: 1 + len(prior) // 16])
    ax.legend(frameon=False)


def traces(
    samples: pd.DataFrame, ax: Panels = None, title: str | None = None, figsize: Size = None, note: str = ""
) -> Axes:
    """Draw each parameter against the draws, a line for each chain."""
    n = len(samples.columns)
    axes = _axes(ax, figsize or (8, 0.8 + 1.5 * n), rows=n)
    for axis, (name, values) in zip(axes, samples.items(), strict=True):
        for chain, line in values.groupby(level="chain"):
            axis.plot(line.to_numpy(), linewidth=0.4, alpha=0.7, color=COLOURS[chain % len(COLOURS)])
        axis.set_ylabel(name, parse_math=False)
        axis.set_yscale("log" if name == "variance" else "linear")
    axes[0].set_title(
        "The chains should overlap, and not drift" if title is None else title, parse_math=False
    )
    axes[-1].set_xlabel("Draw")
    add_note(axes[-1], note)
    return axes[0]


def null_distribution(
    replicates: Floats, observed: float, title: str, ax: Panels = None, figsize: Size = None
) -> Axes:
    """Draw the replicates' histogram with the observed value and, unless given one axes, their Q-Q plot."""
    from scipy.special import ndtri

    if not len(replicates):
        raise InputError(
            f"There is no null distribution to draw. Run the test with {arg('n_simulations')} above 0."
        )
    axes = [ax] if isinstance(ax, Axes) else _axes(ax, figsize or (9, 3.6), columns=2)
    replicates = np.sort(replicates[np.isfinite(replicates)])
    axes[0].hist(
        replicates, bins=int(np.clip(len(np.unique(replicates)), 1, 30)), color=_GREY, label="simulated"
    )
    axes[0].axvline(observed, color=COLOURS[1], linestyle="--", label="observed")
    axes[0].set(xlabel="Statistic", ylabel="Simulated maps")
    axes[0].locator_params(axis="x", nbins=5)
    axes[0].set_title(title, parse_math=False)
    axes[0].legend(frameon=False)
    for axis in axes[1:]:
        normal = ndtri((np.arange(len(replicates)) + 0.5) / len(replicates))
        axis.plot(normal, replicates.mean() + replicates.std() * normal, color=_GREY)
        axis.plot(normal, replicates, ".", markersize=3, color=COLOURS[0])
        axis.set(xlabel="Normal quantile", ylabel="Simulated statistic", title="Q-Q plot")
    return axes[0]


def sensitivity(ax: Axes, pvalues: pd.Series) -> None:
    """Draw a one-sided test's p-value against the background rate."""
    ax.plot(pvalues.index, np.maximum(pvalues, 1e-300), "o-", color=COLOURS[0], label="median p-value")
    ax.axhline(0.05, color=_GREY, linestyle="--", label="0.05")
    ax.set(xlabel="Background rate", ylabel="p-value", yscale="log")
    ax.locator_params(axis="x", nbins=5)
    ax.legend(frameon=False)


def risk_by_distance(
    ax: Axes, within: pd.Series, rings: pd.DataFrame, largest: tuple[float, float], unit: str
) -> None:
    """Draw the ratio within each distance, and each ring's ``ratio`` from ``low`` to ``high``."""
    ax.axhline(1, color=_GREY, linestyle="--", linewidth=1)
    ax.step(within.index, within, where="post", color=COLOURS[0], label="all areas within this distance")
    errors = [rings["ratio"] - rings["low"], rings["high"] - rings["ratio"]]
    ax.errorbar(
        rings.index,
        rings["ratio"],
        errors,
        fmt="o",
        color="#333333",
        ms=4,
        lw=1,
        label="one ring, with its 95% interval",
    )
    ax.plot(
        *largest, "D", color=COLOURS[1], markersize=8, zorder=1.5, label="the largest ratio: the statistic"
    )
    ax.set(xlabel=f"Distance from the source, in {unit}", ylabel="Observed / expected cases")
    ax.set_ylim(0, 1.05 * min(max(rings["high"].max(), largest[1]), 3 * max(largest[1], 1)))
    ax.legend(frameon=False, loc="upper right")


def power(ax: Axes, table: pd.DataFrame, alpha: float) -> None:
    """Draw the ``power`` of each ``scenario`` and ``method``, give or take twice its ``power_se``."""
    scenarios, methods = table["scenario"].drop_duplicates().tolist(), table["method"].unique()
    for i, method in enumerate(methods):
        own = table[table["method"] == method]
        y = np.array([scenarios.index(name) for name in own["scenario"]]) + 0.7 * (
            (i + 0.5) / len(methods) - 0.5
        )
        marker, colour = _MARKERS[i % len(_MARKERS)], COLOURS[i % len(COLOURS)]
        ax.errorbar(
            own["power"], y, xerr=2 * own["power_se"], fmt=marker, color=colour, ms=5, lw=1, label=method
        )
    for row in range(1, len(scenarios)):
        ax.axhline(row - 0.5, color="#dddddd", linewidth=0.8)
    ax.axvline(alpha, color=_GREY, linestyle="--", linewidth=1, label=f"level, {alpha:g}")
    ax.set_yticks(
        range(len(scenarios)), [textwrap.fill(str(name), 28) for name in scenarios], parse_math=False
    )
    ax.set(xlim=(-0.02, 1.02), ylim=(len(scenarios) - 0.5, -0.5), ylabel="Scenario")
    ax.set_xlabel("Power, give or take two standard errors")
    ax.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))


def _axes(ax: Panels, size: tuple[float, float], rows: int = 1, columns: int = 1) -> list[Axes]:
    if ax is None:
        ax = new_figure(size, "constrained").subplots(rows, columns, sharex=rows > 1)
    axes = list(np.ravel(np.array(ax, dtype=object)))
    if len(axes) != rows * columns:
        raise InputError(
            f"This figure has {rows * columns} panels. Pass as many axes as {arg('ax', ...)}, or none."
        )
    return axes
