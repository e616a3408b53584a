"""The findings of a scan of values, or of several data sets, in words."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .. import _text
from .._messages import arg
from ..models.sums import BREAKDOWN
from ..results.account import Account
from ..study.sums import SumStudy
from . import report
from .findings import Findings
from .methods import TITLES


def breakdown(clusters: pd.DataFrame, names: Sequence[str], level: str) -> pd.DataFrame:
    """Return the numbered columns of `clusters`, with a row for each cluster and name."""
    columns = {
        name: np.column_stack([clusters[f"{short}_{k + 1}"] for k in range(len(names))]).ravel()
        for short, name in BREAKDOWN.items()
        if f"{short}_1" in clusters
    }
    return pd.DataFrame(
        columns, pd.MultiIndex.from_product([clusters.index, names], names=["cluster", level])
    )


def account(result: Findings, study: SumStudy) -> Account:
    """Describe a scan."""
    model, clusters, settings = study.model, result.clusters, result.settings
    terms, alpha = model.terms(), settings["alpha"]
    high, *others = terms.kinds.values()
    sought = " or ".join({"low": others, "both": [high, *others]}.get(settings["direction"], [high]))
    evidence = "evidence" if result.pvalue <= alpha else "no significant evidence"
    finding = f"There is {evidence} of a cluster at the {alpha * 100:g}% level"
    if not len(result.null_distribution):
        finding = f"No test was made, as {arg('n_simulations')} is 0"
    windows = study.family.in_words(result.n_windows, terms.capped)
    table = pd.DataFrame({"kind": clusters["label"], "cells": clusters["n_cells"]})
    table = table.assign(
        **{heading: clusters[name].map(_text.value) for name, heading in terms.headings.items()}
    )
    table["LLR"], table["p-value"] = (
        clusters["llr"].map("{:.2f}".format),
        clusters["pvalue"].map(_text.pvalue),
    )
    return Account(
        name=f"{TITLES['kulldorff']} for {sought}, {terms.title}",
        finding=finding,
        pvalue=result.pvalue,
        scope=f"{study.region.scope(0).replace(_text.count(0, 'case'), terms.scope, 1)} {windows}",
        verdict=report._verdict(result),
        details=[f"The most likely cluster: {model.caption(row)}." for _, row in clusters[:1].iterrows()],
        clusters=table,
        cluster_note=terms.note,
        notes=report._on_the_choice_of_clusters(result),
        method=f"The map was scanned for {sought} under the {terms.title} ({terms.authors}), in {windows}",
        limits=terms.limits,
        references=[terms.reference],
    )
