"""A scan's findings in words."""

import math

import pandas as pd

from .. import _text
from .._messages import arg
from ..results.account import Account
from . import explanation
from .findings import Findings
from .methods import TITLES


def account(result: Findings) -> Account:
    """Describe a scan."""
    settings, study = result.settings, result._study
    rates, alpha = settings["direction"].replace("both", "high or low"), settings["alpha"]
    evidence = "evidence" if result.pvalue <= alpha else "no significant evidence"
    finding = f"There is {evidence} of a cluster at the {alpha * 100:g}% level"
    if not len(result._significance.replicates):
        finding = f"No test was made, as {arg('n_simulations')} is 0"
    table, note = _table(result), "A cluster's rel. risk is its rate over that of the rest of the map."
    if (result.clusters["pvalue"] <= alpha).any():
        note = (
            "* Significant, allowing for all the windows tried. A cluster's edge is uncertain, and not every "
            "cell in it need have an unusual rate. Its relative risk, which is its rate over that of the "
            "rest of the map, tends to be overstated."
        )
    posterior = (
        "The column posterior gives each cell's probability of lying in the cluster, assuming that there is "
        "exactly one. It is no evidence that there is one."
    )
    return Account(
        name=f"{TITLES[settings['method']]} for {rates} rates, {study.model.title}",
        finding=finding,
        pvalue=result.pvalue,
        scope=f"{_scope(result)} {explanation.windows(study, settings, result.n_windows)}",
        verdict=_verdict(result),
        details=[_first_cluster(result)] if len(table) else [],
        clusters=table,
        safe=[
            name
            for name in table
            if name in ("rate", "people", "observed", "controls", "expected", "rel. risk")
        ],
        cluster_note=note,
        notes=_on_the_choice_of_clusters(result) if len(table) else [_why_none(result)],
        hints=[posterior] if len(table) and result.cells["posterior"].notna().any() else [],
        method=explanation.method(study, settings, result.n_windows),
        limits=explanation.limits(study, settings),
        references=explanation.references(study, settings),
    )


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
    text = f"The statistic is {result.statistic:.3f}: {explanation.STATISTICS[settings['method']][0]}."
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


def _first_cluster(result: Findings) -> str:
    first = result.clusters.iloc[0]
    place = f"the cell at {first['center']}"
    if "zone" in first:
        place = f"zone {first['zone']}, of {_text.count(first['n_cells'], 'cell')}"
    elif first["n_cells"] > 1:
        reach = _length(result, first.get("semi_major", first["radius"]))
        reach += " map units" * (result._region.space.metres is None)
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
    counts = {"observed": clusters["observed"]}
    if result._study.model.of_subjects:
        sizes = result._region.total(result._study.model.counts.size)
        people = pd.Series([sizes[cells].sum() for cells in result._members], clusters.index, float)
        counts = {"people": people, **counts, "controls": people - clusters["observed"]}
    return pd.DataFrame(
        {
            "rate": clusters["label"],
            **where,
            "cells": clusters["n_cells"],
            **{name: values.map(_text.number) for name, values in counts.items()},
            "expected": clusters["expected"].map(_text.number),
            "rel. risk": clusters["rel_risk"].map("{:.2f}".format),
            "LLR": clusters["llr"].map("{:.2f}".format),
            "p-value": [_text.pvalue(p) + mark for p, mark in zip(clusters["pvalue"], marks, strict=True)],
        }
    ).rename_axis("cluster")


def _why_none(result: Findings) -> str:
    if "select" in result.settings:
        return "No cluster meets the terms of this selection."
    return "No window departs from its expected count in the direction looked for."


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
