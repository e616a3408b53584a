"""A space-time scan's findings in words."""

import math

import numpy as np
import pandas as pd

from .. import _text
from .._messages import arg
from ..region.durations import DAYS_A_YEAR, Duration
from ..results import wording
from ..results.account import Account
from . import tables
from .findings import Findings
from .study import TITLES, Study

_REFERENCES = {
    "retrospective": "Kulldorff M, Athas WF, Feuer EJ, Miller BA, Key CR (1998). Evaluating cluster alarms: "
    "a space-time scan statistic and brain cancer in Los Alamos, New Mexico. American Journal of Public "
    "Health 88, 1377–1380.",
    "prospective": "Kulldorff M (2001). Prospective time periodic geographical disease surveillance using a "
    "scan statistic. Journal of the Royal Statistical Society A 164, 61–72.",
    "permutation": "Kulldorff M, Heffernan R, Hartman J, Assunção R, Mostashari F (2005). A space-time "
    "permutation scan statistic for disease outbreak detection. PLoS Medicine 2, e59.",
}


def title(study: Study) -> str:
    """Name the analysis."""
    when = "Prospective" if study.time.prospective else "Retrospective"
    return f"{when} {'temporal' if study.time.temporal_only else 'space-time'} scan"


def account(result: Findings) -> Account:
    """Describe the result."""
    study, settings = result._study, result.settings
    rates = "high or low" if settings["direction"] == "both" else settings["direction"]
    cluster = "a current cluster" if study.time.prospective else "a cluster"
    finding = (
        "There is evidence" if result.pvalue <= settings["alpha"] else "There is no significant evidence"
    )
    table, safe = _table(result), ("rate", "from", "to", "centre", "zone", "radius", "cells", "observed")
    kinds = (title(study).split()[0].lower(), study.model)
    return Account(
        name=f"{title(study)} for {rates} rates, {TITLES[study.model]}",
        finding=f"{finding} of {cluster} at the {settings['alpha'] * 100:g}% level"
        if len(result.null_distribution)
        else f"No test was made, as {arg('n_simulations')} is 0",
        method=_method(result),
        limits=_limits(study),
        references=[text for kind, text in _REFERENCES.items() if kind in kinds],
        cluster_note=_cluster_note(result),
        pvalue=result.pvalue,
        scope=_scope(result),
        verdict=_verdict(result),
        details=[_first_cluster(result)] if len(result.clusters) else [],
        clusters=table,
        notes=_notes(result),
        safe=[name for name in safe if name in table],
    )


def dates(start: pd.Timestamp, end: pd.Timestamp) -> str:
    """Write a period."""
    return f"on {start.date()}" if start == end else f"from {start.date()} to {end.date()}"


def recurrence(days: float) -> str:
    """Write a recurrence interval."""
    if not days < 1e6 * DAYS_A_YEAR:
        return "untested" if math.isnan(days) else "over a million years"
    return (
        _text.count(days / DAYS_A_YEAR, "year")
        if days >= 2 * DAYS_A_YEAR
        else _text.count(round(days), "day")
    )


def _adjustments(result: Findings) -> list[str]:
    time, strata = result._study.time, result.settings["strata"]
    trend = {"stratified": "any pattern in time", "log_linear": "a fitted log-linear trend", None: ""}
    return list(
        filter(
            None,
            [
                *map(str, strata if isinstance(strata, list) else [strata] * (strata is not None)),
                "the day of the week" * time.weekday,
                trend.get(time.time_trend, f"a trend of {time.time_trend}% a year"),  # type: ignore[arg-type]
                "each place's overall rate" * time.spatial_adjustment,
            ],
        )
    )


def _durations(study: Study) -> str:
    interval, lengths = study.records.calendar.interval, study.periods.far - study.periods.near
    least, most = (Duration(int(n) * interval.n, interval.in_months) for n in (lengths.min(), lengths.max()))
    ending = ", up to the study's last day" * study.time.prospective
    return f"{least if least == most else f'{least} to {most}'}{ending}"


def _method(result: Findings) -> str:
    study, settings, adjusted = result._study, result.settings, _adjustments(result)
    return (
        f"A {title(study).lower()} with the {TITLES[study.model]} was run from {settings['start']} to "
        f"{settings['end']}, in intervals of {settings['interval']}. Each window was tried with every period "
        f"of {_durations(study)}, and scored by its likelihood ratio. "
        + f"Expected counts allowed for {_text.listed(adjusted, 20)}. "
        * bool(adjusted)
        + f"The largest ratio was compared with that in up to {settings['n_simulations']:,} data sets "
        "simulated without a cluster."
    )


def _scope(result: Findings) -> str:
    study, settings = result._study, result.settings
    records, whole = (
        study.records,
        {"poisson": "expected cases", "bernoulli": "subjects"}.get(study.model, "cases"),
    )
    own = ", the dates' own spacing" * (study.time.interval is None)
    parts = [
        f"{_text.count(study.total, 'case')} in {_text.count(records.region.n_cells, 'cell')}, from "
        f"{settings['start']} to {settings['end']}: {len(records.calendar):,} intervals of "
        f"{settings['interval']}{own}.",
        study.family.in_words(result.n_windows, whole),
        f"{_text.count(result.n_periods, 'period')} of {_durations(study)}.",
    ]
    if adjusted := _adjustments(result):
        fitted = f" The trend is {study.trend:+.3g}% a year." if study.time.time_trend == "log_linear" else ""
        parts.append(f"Adjusted for {_text.listed(adjusted, 20)}.{fitted}")
    if records.outside:
        parts.append(f"Left out, as outside the study period: {_text.count(records.outside, 'case')}.")
    lost = len(records.region.index) - len(records.region.rows) if settings["events"] else 0
    counts = [_text.count(n, noun) for n, noun in ((lost, "place"), (records.dropped, "dated row")) if n]
    if counts:
        parts.append(f"Left out for missing values: {' and '.join(counts)}.")
    return " ".join(parts)


def _verdict(result: Findings) -> str:
    test, n = result._test, len(result.null_distribution)
    if n == 0:
        return f"The statistic is {result.statistic:.3f}."
    text = (
        f"The statistic, {result.statistic:.3f}, was reached in {test.reaching(result.statistic):,} of "
        f"{_text.count(n, 'data set')} simulated without a cluster (seed {result.settings['seed']})."
    )
    if test.stopped:
        return f"{text} The simulation stopped there, by the sequential rule."
    if test.uses_gumbel(result.statistic):
        return f"{text} The p-value comes from a Gumbel distribution fitted to them."
    if 1 / (n + 1) > result.settings["alpha"]:
        return f"{text} So few simulations can never reach that level: raise {arg('n_simulations')}."
    return text


def _length(result: Findings, value: float) -> str:
    return _text.distance(value, result._region.space.metres is not None)


def _first_cluster(result: Findings) -> str:
    study, first = result._study, result.clusters.iloc[0]
    place = "the whole map" if study.time.temporal_only else f"the cell at {first['center']}"
    if "zone" in first:
        place = f"zone {first['zone']}, of {_text.count(first['n_cells'], 'cell')}"
    elif first["n_cells"] > 1 and not study.time.temporal_only:
        place = wording.window(first, lambda value: _length(result, value))
    text = (
        f"The most likely cluster is {place}, {dates(first['start'], first['end'])}: "
        f"{_text.count(first['observed'], 'case')} against {_text.number(first['expected'])} expected."
    )
    if not first["pvalue"] <= result.settings["alpha"]:
        return text
    text += f" {_beginning(result)}"
    if study.time.prospective:
        floor = first["pvalue"] == 1 / (len(result.null_distribution) + 1)
        text += (
            f" Its recurrence interval is {'at least ' * bool(floor)}{recurrence(first['recurrence'])}: a "
            "scan in every interval would give so strong a signal by chance once in that time."
        )
        if floor and result.settings["direction"] == "high":
            text += f" To see further, pass {arg('pvalue_method', 'gumbel')}."
    return text


def _beginning(result: Findings) -> str:
    study, first = result._study, result._found[0]
    lengths, calendar = study.periods.far - study.periods.near, study.records.calendar
    if lengths[first.period] == lengths.max():
        return f"It lasts as long as {arg('max_duration')} allows, so it may have lasted longer."
    chances = tables.onset(study, first, result._scales[0], []).cumsum()
    low, high = chances.index[np.searchsorted(chances, [0.05, 0.95])]
    last = calendar.ends[calendar.starts.get_loc(high)]
    began = f"on {low.date()}" if low == last else f"between {low.date()} and {last.date()}"
    return f"If these are its places, it began {began} with a probability of 90% or more."


def _table(result: Findings) -> pd.DataFrame:
    clusters = result.clusters
    marks = [" *" if p <= result.settings["alpha"] else "  " for p in clusters["pvalue"]]
    where = {
        "centre": [str(label) for label in clusters["center"]],
        "radius": [_length(result, r) for r in clusters["radius"]],
    }
    if "zone" in clusters or result._study.time.temporal_only:
        where = {"zone": [str(zone) for zone in clusters["zone"]]} if "zone" in clusters else {}
    columns = {
        **({"rate": clusters["label"]} if result.settings["direction"] == "both" else {}),
        "from": [str(day.date()) for day in clusters["start"]],
        "to": [str(day.date()) for day in clusters["end"]],
        **where,
        "cells": clusters["n_cells"],
        "observed": clusters["observed"].map(_text.number),
        "expected": clusters["expected"].map(_text.number),
        "rel. risk": clusters["rel_risk"].map("{:.2f}".format),
        "LLR": clusters["llr"].map("{:.2f}".format),
        "p-value": [_text.pvalue(p) + mark for p, mark in zip(clusters["pvalue"], marks, strict=True)],
    }
    if "recurrence" in clusters:
        columns["recurrence"] = clusters["recurrence"].map(recurrence)
    return pd.DataFrame(columns, clusters.index)


def _cluster_note(result: Findings) -> str:
    if not result.pvalue <= result.settings["alpha"]:
        return ""
    return (
        "* Significant, allowing for all the windows and periods tried. A cluster's edge and dates are "
        "uncertain, not every cell in it need have an unusual rate, and its relative risk tends to be "
        "overstated."
    )


def _limits(study: Study) -> list[str]:
    limits = ["Cases are taken to be independent. Those of one household or chain of infection are not."]
    if study.time.prospective:
        limits.append(
            "The p-values do not allow for earlier scans: a daily scan gives p ≤ 0.05 by chance on one day "
            "in twenty. Late reports make the last intervals look low."
        )
    if study.model == "permutation":
        limits.append(
            "The permutation model has no population. A place whose people, or whose reporting, grew faster "
            "than the rest looks like a cluster."
        )
    return limits


def _notes(result: Findings) -> list[str]:
    study, notes = result._study, _limits(result._study)[1:]
    if not len(result.clusters):
        notes.insert(0, "No place and period departs from its expected count in the direction looked for.")
    elif not study.time.temporal_only:
        notes.append(
            "The column posterior gives each cell's probability of lying in the cluster, assuming that there "
            "is exactly one. It is no evidence that there is one."
        )
    if study.time.prospective and study.time.end is None:
        notes.insert(
            0,
            f"The study ends on {result.settings['end']}, with the table's last date. If later dates are "
            f"absent because they had no cases, pass {arg('end', ...)}: a cluster may be over by now.",
        )
    if study.records.calendar.uneven and study.model == "poisson" and not study.time.stratified:
        notes.append(
            f"The dates are {study.records.calendar.spacing} apart, and the intervals do not hold them "
            "evenly. That alone can make some periods look high or low."
        )
    return notes
