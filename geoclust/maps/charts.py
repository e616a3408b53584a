"""Figures that are not maps."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._checks import InputError
from .._types import Floats

# From Okabe and Ito's palette, which stays distinct under colour blindness
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]
_GREY = "#b0b0b0"


def number_of_clusters(
    prior: pd.Series, posterior: pd.Series, ax: Axes | None = None, title: str | None = None
) -> Axes:
    """Draw the posterior of k beside its prior."""
    ax = _axes(ax, 1)[0]
    ax.bar(prior.index - 0.2, prior, 0.4, color=_GREY, label="prior")
    ax.bar(posterior.index + 0.2, posterior, 0.4, color=COLOURS[0], label="posterior")
    ax.set(xlabel="Number of clusters", ylabel="Probability", xticks=prior.index[:: 1 + len(prior) // 16])
    ax.set_title(title or "", parse_math=False)
    ax.legend(frameon=False)
    return ax


def traces(samples: pd.DataFrame, ax: Any = None, title: str | None = None) -> Axes:
    """Draw each parameter against the draws, a line for each chain."""
    n = len(samples.columns)
    axes = _axes(ax, n, nrows=n, sharex=True, figsize=(8, 0.8 + 1.5 * n))
    for axis, (name, values) in zip(axes, samples.items(), strict=True):
        for chain, line in values.groupby(level="chain"):
            axis.plot(line.to_numpy(), linewidth=0.4, alpha=0.7, color=COLOURS[chain % len(COLOURS)])
        axis.set_ylabel(name, parse_math=False)
        axis.set_yscale("log" if name == "variance" else "linear")
    axes[0].set_title(
        "The chains should overlap, and not drift" if title is None else title, parse_math=False
    )
    axes[-1].set_xlabel("Draw")
    return axes[0]


def null_distribution(replicates: Floats, observed: float, title: str, ax: Any = None) -> Axes:
    """Draw the replicates' histogram with the observed value and, unless given one axes, their Q-Q plot."""
    from scipy.special import ndtri

    if not len(replicates):
        raise InputError("There is no null distribution to draw. Run the test with n_simulations above 0.")
    axes = [ax] if isinstance(ax, Axes) else _axes(ax, 2, ncols=2, figsize=(9, 3.6))
    replicates = np.sort(replicates[np.isfinite(replicates)])
    axes[0].hist(replicates, bins=min(30, len(np.unique(replicates))), color=_GREY, label="simulated")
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


def sensitivity(pvalues: pd.Series, title: str, ax: Axes | None = None) -> Axes:
    """Draw a one-sided test's p-value against the background rate."""
    ax = _axes(ax, 1)[0]
    ax.plot(pvalues.index, np.maximum(pvalues, 1e-300), "o-", color=COLOURS[0], label="median p-value")
    ax.axhline(0.05, color=_GREY, linestyle="--", label="0.05")
    ax.set(xlabel="Background rate", ylabel="p-value", yscale="log")
    ax.locator_params(axis="x", nbins=5)
    ax.set_title(title, parse_math=False)
    ax.legend(frameon=False)
    return ax


def _axes(ax: Any, n: int, **grid: Any) -> list[Axes]:
    if ax is None:
        ax = plt.subplots(**{"figsize": (6, 3.6), "layout": "constrained", **grid})[1]
    if np.size(ax) != n:
        raise InputError(f"This figure has {n} panels. Pass as many axes as ax=, or leave it out.")
    return list(np.ravel(ax))
