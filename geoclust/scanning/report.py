"""A scan's findings in words."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from .. import _text
from .._messages import arg
from ..results import wording
from ..results.account import Account
from . import explanation
from .findings import Findings
from .methods import TITLES


class Figures(NamedTuple):
    """The model's part of what a report quotes from the data."""

    scope: str
    first: str  # on the most likely cluster
    kind: str  # the heading of the clusters' labels
    columns: Mapping[str, pd.Series]  # text for the table of clusters, by heading
    safe: Sequence[str]  # those that follow from a cluster's own counts and the map's
    note: str  # how to read them
    caveat: str  # the same for significant ones, after "not every cell in it need"
    none: str  # why there is no cluster


def account(result: Findings, words: explanation.Words, figures: Figures) -> Account:
    """Describe a scan."""
    settings, study, alpha = result.settings, result._study, result.settings["alpha"]
    evidence = "evidence" if result.pvalue <= alpha else "no significant evidence"
    finding = f"There is {evidence} of a cluster at the {alpha * 100:g}% level"
    if not len(result._significance.replicates):
        finding = f"No test was made, as {arg('n_simulations')} is 0"
    table, note = _table(result, figures), figures.note
    if (result.clusters["pvalue"] <= alpha).any():
        note = (
            "* Significant, allowing for all the windows tried. A cluster's edge is uncertain, and not every "
            f"cell in it need {figures.caveat}"
        )
    none = "No cluster meets the terms of this selection." if "select" in settings else figures.none
    posterior = (
        "The column posterior gives each cell's probability of lying in the cluster, assuming that there is "
        "exactly one. It is no evidence that there is one."
    )
    return Account(
        name=f"{TITLES[settings['method']]} for {words.sought}, {words.title}",
        finding=finding,
        pvalue=result.pvalue,
        scope=f"{figures.scope} {study.family.in_words(result.n_windows, words.capped)}",
        verdict=_verdict(result),
        details=[_first_cluster(result, figures)] if len(table) else [],
        clusters=table,
        safe=[figures.kind, *figures.safe],
        cluster_note=note,
        notes=_on_the_choice_of_clusters(result) if len(table) else [none],
        hints=[posterior] if len(table) and result.cells["posterior"].notna().any() else [],
        method=explanation.method(study, settings, result.n_windows, words),
        limits=explanation.limits(study, settings, words),
        references=explanation.references(study, settings, words),
    )


def of_counts(result: Findings) -> Account:
    """Describe a scan of one count."""
    clusters, first = result.clusters, ""
    for _, row in clusters[:1].iterrows():
        first = f"{_text.count(row['observed'], 'case')} against {_text.number(row['expected'])} expected"
        if math.isfinite(row["rel_risk"]):
            first += f", a rate {row['rel_risk']:.2f} times that of the rest of the map"
    counts = {"observed": clusters["observed"]}
    if result._study.model.of_subjects:
        sizes = result._region.total(result._study.model.counts.size)
        people = pd.Series([sizes[cells].sum() for cells in result._members], clusters.index, float)
        counts = {"people": people, **counts, "controls": people - clusters["observed"]}
    columns = {name: values.map(_text.number) for name, values in counts.items()}
    columns["expected"] = clusters["expected"].map(_text.number)
    columns["rel. risk"] = clusters["rel_risk"].map("{:.2f}".format)
    figures = Figures(
        _scope(result),
        first,
        "rate",
        columns,
        list(columns),
        "A cluster's rel. risk is its rate over that of the rest of the map.",
        "have an unusual rate. Its relative risk, which is its rate over that of the rest of the map, tends "
        "to be overstated.",
        "No window departs from its expected count in the direction looked for.",
    )
    return account(result, explanation.of_counts(result._study, result.settings), figures)


def _length(result: Findings, value: float) -> str:
    return _text.distance(value, result._study.region.space.metres is not None)


def _scope(result: Findings) -> str:
    counts = result._study.model.counts
    text, cases = result._region.scope(counts.total), _text.count(counts.total, "case")
    if not result._study.model.of_subjects:
        return text
    people = counts.size.sum()
    controls = _text.count(people - counts.total, "control")
    return text.replace(cases, f"{cases} and {controls} among {_text.number(people)} people,", 1)


def _verdict(result: Findings) -> str:
    settings = result.settings
    test, alpha = result._significance, settings["alpha"]
    text = f"The statistic is {result.statistic:.3f}: {explanation.statistic(result._study, settings)}."
    if (n := len(test.replicates)) == 0:
        return text
    text += (
        f" It was reached in {test.reaching(result.statistic):,} of {_text.count(n, 'map')} simulated "
        f"without a cluster ({settings['null'].replace('_', ' ')} null, seed {settings['seed']})."
    )
    if test.stopped:
        text += " The simulation stopped there, by the sequential rule."
    if test.uses_gumbel(result.statistic):
        text += " The p-value comes from a Gumbel distribution fitted to those maps."
    elif 1 / (n + 1) > alpha:
        text += f" So few simulations can never reach that level: raise {arg('n_simulations')}."
    elif result.pvalue <= alpha and not (result.cells["p_adj"] <= alpha).any():
        text += " The evidence is spread out: the map as a whole is significant, but no single cell is."
    return text


def _first_cluster(result: Findings, figures: Figures) -> str:
    first = result.clusters.iloc[0]
    place = f"the cell at {first['center']}"
    if "zone" in first:
        place = f"zone {first['zone']}, of {_text.count(first['n_cells'], 'cell')}"
    elif first["n_cells"] > 1:
        unit = " map units" * (result._region.space.metres is None)
        place = wording.window(first, lambda value: _length(result, value) + unit)
    return f"The most likely cluster is {place}: {figures.first}."


def _table(result: Findings, figures: Figures) -> pd.DataFrame:
    clusters = result.clusters
    marks = [" *" if p <= result.settings["alpha"] else "  " for p in clusters["pvalue"]]
    where = {
        "centre": [str(label) for label in clusters["center"]],
        "radius": [_length(result, r) for r in clusters["radius"]],
    }
    if "zone" in clusters:
        where = {"zone": [str(zone) for zone in clusters["zone"]]}
    return pd.DataFrame(
        {
            figures.kind: clusters["label"],
            **where,
            "cells": clusters["n_cells"],
            **figures.columns,
            "LLR": clusters["llr"].map("{:.2f}".format),
            "p-value": [_text.pvalue(p) + mark for p, mark in zip(clusters["pvalue"], marks, strict=True)],
        }
    ).rename_axis("cluster")


def _on_the_choice_of_clusters(result: Findings) -> list[str]:
    settings, notes = result.settings, []
    if settings.get("iterations", 1) > 1:
        notes.append(
            "Each cluster was found and tested with the data of those before it removed, and its figures "
            "refer to what remained. The columns p_adj and posterior are those of the first round."
        )
    elif settings["direction"] == "both" and (result.clusters["pvalue"] <= settings["alpha"]).any():
        notes.append(
            "In a scan in both directions, the p-values of secondary clusters are not conservative: one "
            "hot spot makes the rest of the map look low, and one cool spot makes it look high. To test "
            f"each with the earlier ones removed, run the iterative scan, with {arg('iterations', 10)}."
        )
    if result._unlisted:
        call = arg("select", "window", python='result.select(by="window")')
        notes.append(
            "Another significant window touches none of the significant clusters. It is not listed, as its "
            f"centre has a better window that overlaps one of them. To list it, use {call}."
        )
    if result.gini is not None:
        marks = result.clusters.get("gini", pd.Series([True]))  # a parameter file may ask for others as well
        which = "These are the Gini clusters"
        if not marks.all():
            which = f"The Gini clusters here are {', '.join(map(str, marks.index[marks])) or 'none'}"
        notes.append(
            f"{which}: the significant ones with up to {result.gini.idxmax():.0%} of the "
            f"population, which give the largest Gini coefficient, {result.gini.max():.3f}."
        )
    return notes
