"""A scan's findings in words."""

import math
from html import escape

import pandas as pd

from .. import _text
from .._messages import arg
from .findings import Findings
from .methods import TITLES


def summary(result: Findings) -> str:
    """Return the report as plain text."""
    parts = [f"{_heading(result)}\n{_text.paragraph(_scope(result))}", _text.paragraph(_verdict(result))]
    if len(result.clusters):
        parts += [_text.paragraph(_first_cluster(result)), _table(result).to_string(index=False)]
    return _text.Report("\n\n".join([*parts, *map(_text.paragraph, _cautions(result))]))


def html(result: Findings) -> str:
    """Return the short form that a notebook shows."""
    table = _table(result).to_html(index=False, escape=True) if len(result.clusters) else ""
    return f"<p><b>{escape(_heading(result))}</b><br>{escape(_verdict(result))}</p>{table}"


def _heading(result: Findings) -> str:
    settings = result.settings
    rates = "high or low" if settings["direction"] == "both" else settings["direction"]
    return f"{TITLES[settings['method']]} for {rates} rates, {result._study.model.title}"


def _length(result: Findings, value: float) -> str:
    return _text.distance(value, result._study.region.space.metres is not None)


def _scope(result: Findings) -> str:
    study, whole = result._study, "population" if result.settings["expected"] is None else "expected cases"
    return f"{study.region.scope(study.model.counts.total)} {study.family.in_words(result.n_windows, whole)}"


def _verdict(result: Findings) -> str:
    settings = result.settings
    test, alpha = result._significance, settings["alpha"]
    if (n := len(test.replicates)) == 0:
        return f"No test was made, as {arg('n_simulations')} is 0. The statistic is {result.statistic:.3f}."
    finding = "There is evidence" if result.pvalue <= alpha else "There is no significant evidence"
    text = (
        f"{finding} of a cluster at the {alpha * 100:g}% level: p = {_text.pvalue(result.pvalue)}. The "
        f"statistic, {result.statistic:.3f}, was reached in {test.reaching(result.statistic):,} of "
        f"{_text.count(n, 'map')} simulated without a cluster ({settings['null'].replace('_', ' ')} null, "
        f"seed {settings['seed']})."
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


def _first_cluster(result: Findings) -> str:
    first = result.clusters.iloc[0]
    place = f"the cell at {first['center']}"
    if "zone" in first:
        place = f"zone {first['zone']}, of {_text.count(first['n_cells'], 'cell')}"
    elif first["n_cells"] > 1:
        reach = _length(result, first.get("semi_major", first["radius"]))
        place = f"{first['n_cells']:,} cells within {reach} of {first['center']}"
    risk = ""
    if math.isfinite(first["rel_risk"]):
        risk = f", a rate {first['rel_risk']:.2f} times that of the rest of the map"
    return (
        f"The most likely cluster is {place}: {_text.count(first['observed'], 'case')} against "
        f"{_text.number(first['expected'])} expected{risk}."
    )


def _table(result: Findings) -> pd.DataFrame:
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
            "cluster": clusters.index,
            "rate": clusters["label"],
            **where,
            "cells": clusters["n_cells"],
            "observed": clusters["observed"].map(_text.number),
            "expected": clusters["expected"].map(_text.number),
            "rel. risk": clusters["rel_risk"].map("{:.2f}".format),
            "LLR": clusters["llr"].map("{:.2f}".format),
            "p-value": [_text.pvalue(p) + mark for p, mark in zip(clusters["pvalue"], marks, strict=True)],
        }
    )


def _cautions(result: Findings) -> list[str]:
    if not len(result.clusters):
        if "select" in result.settings:
            return ["No cluster meets the terms of this selection."]
        return ["No window departs from its expected count in the direction looked for."]
    cautions = []
    if (result.clusters["pvalue"] <= result.settings["alpha"]).any():
        cautions.append(
            "* Significant, allowing for all the windows tried. A cluster's edge is uncertain, not every "
            "cell in it need have an unusual rate, and its relative risk tends to be overstated."
        )
    cautions += _on_the_choice_of_clusters(result)
    if result.cells["posterior"].notna().any():
        cautions.append(
            "The column posterior gives each cell's probability of lying in the cluster, assuming that there "
            "is exactly one. It is no evidence that there is one."
        )
    return cautions


def _on_the_choice_of_clusters(result: Findings) -> list[str]:
    settings, notes = result.settings, []
    if settings.get("iterations", 1) > 1:
        notes.append(
            "Each cluster was found and tested with the data of those before it removed, and its figures "
            "refer to what remained. The columns p_adj and posterior are those of the first round."
        )
    elif settings["direction"] == "both" and (result.clusters["pvalue"] <= settings["alpha"]).any():
        notes.append(
            "In a scan for high or low rates, the p-values of secondary clusters are not conservative: one "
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
        notes.append(
            f"These are the Gini clusters: the significant ones with up to {result.gini.idxmax():.0%} of the "
            f"population, which give the largest Gini coefficient, {result.gini.max():.3f}."
        )
    return notes
