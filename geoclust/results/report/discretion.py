"""What is left of a result's words and map under ``hide_below``. Whatever is not known to be safe goes.

Test statistics, smoothed risks and posteriors are functions of the counts, and with the rest of the file they
can be solved for a hidden one. So can a p-value, as anyone can repeat the simulations.
"""

import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ... import _text
from ...maps import looks
from ...maps.classes import Classes
from ...maps.themes import Outlines, Panel, Theme
from ..account import Account
from ..themes import Colouring, kinds_of, labels_of, outlines_of, shapes_of, theme_of, with_low_ratios_hatched
from .coarse import coarse_theme
from .figures import HIDDEN, Figures

_PLACING = ("centre", "radius", "cells")  # among people, these columns name, locate or count some
_QUOTED = re.compile(r"""(?<![\w=])(['"]).*?\1(?!\w)|(?<![A-Za-z_\d])[-+]?\d[\d,]*(\.\d+)?(e[-+]?\d+)?""")


def band(p: float, alpha: float) -> str:
    """Write the range in which a p-value lies."""
    level = next((level for level in sorted({0.001, 0.01, alpha}) if p <= level), None)
    return f"> {max(alpha, 0.01):g}" if level is None else f"≤ {level:g}"


def masked(warning: str) -> str:
    """Blank the numbers and the quoted values in a warning."""
    return _QUOTED.sub("…", warning)


def discreet_account(account: Account, figures: Figures) -> Account:
    """Keep the words that quote no figure, and the counts that are allowed."""
    allowed, alpha = figures.allowed, figures.result.settings.get("alpha", 0.05)
    finding = re.split(r": p [=<≤]|\. ", account.finding)[0]  # should it hold more than its one sentence
    # The map's p-value is often its first cluster's.
    if not math.isnan(account.pvalue) and list(figures.members)[:1] == allowed.counted[:1] and allowed.total:
        finding += f": p {band(account.pvalue, alpha)}" * (account.pvalue <= alpha)
    table = None
    if account.clusters is not None and allowed.placed:
        safe = [name for name in account.safe if not (figures.of_people and name in _PLACING)]
        table = account.clusters.loc[allowed.placed, safe].astype(object)
        if "pvalue" in figures.clusters:
            table["p-value"] = [band(p, alpha) for p in figures.clusters.loc[allowed.placed, "pvalue"]]
        table.loc[~table.index.isin(allowed.counted)] = HIDDEN
    areas = "" if figures.of_people else f" in {_text.count(len(figures.counts), 'area')}"
    return Account(
        name=account.name,
        finding=finding,
        method=account.method,
        limits=account.limits,
        references=account.references,
        cluster_note=re.sub(r"\* [^.]*\. ", "", account.cluster_note),  # this table has no stars
        scope=f"{figures.totals()}{areas}." if allowed.total and figures.counts.size else "",
        clusters=table,
    )


def discreet_theme(figures: Figures) -> Theme | None:
    """Return a map of the clusters that may be placed, or else of the ratios that may be shown."""
    result, allowed = figures.result, figures.allowed
    outlined, outlines = result._outlined()[0], Outlines()
    numbered = outlined is not None and outlined.index.name == "cluster"
    if numbered:
        outlines = outlines_of(result, allowed.placed)
        if figures.members and not allowed.placed:
            outlines = Outlines("cluster that may be shown")
    if figures.of_people:
        cells = result._cluster_cells()
        drawn = {number: cells[number] for number in allowed.placed if str(number) in outlines.numbers}
        if result.settings.get("temporal_only"):  # its clusters have no place
            drawn, outlines = {}, Outlines()
        return coarse_theme(result._region, drawn, outlines, figures.hide_below or 1)

    region, (shapes, rows, groups) = result._region, shapes_of(result, False, True)
    area = figures.area_of_row[rows]
    if numbered and outlines.meaning:
        values = labels_of(result, allowed.placed).iloc[rows]
        classes = kinds_of(result, values, outlines.meaning)
        if allowed.placed and len(allowed.placed) < len(figures.members):
            classes = replace(classes, labels=[*classes.labels[:-1], "in no cluster shown"])
        panel = Panel("", values, classes.of(values), outlines)
        return Theme(
            region.space, region.crs, shapes, rows, groups, classes, [panel], True, marks=result._marks()
        )
    classes, codes = Classes("", ["analysed"], [looks.NEUTRAL]), np.zeros(len(rows), dtype=np.int64)
    if "smr" in result._own_columns() and not figures.of_periods:
        ratios = theme_of([(result, "smr")], Colouring(tiles=True))
        classes = replace(
            ratios.classes,
            labels=[*ratios.classes.labels, HIDDEN],
            colours=[*ratios.classes.colours, "#fff3c4"],
        )
        codes = np.where(allowed.areas[area], ratios.panels[0].codes, len(classes.labels) - 1)
    panel = Panel("", pd.Series(codes), np.where(area < 0, -1, codes))
    theme = Theme(region.space, region.crs, shapes, rows, groups, classes, [panel], marks=result._marks())
    return with_low_ratios_hatched(theme)


def explanation(figures: Figures) -> str:
    """Tell the reader what is hidden, and why."""
    text = (
        f"To protect the people concerned, counts below {figures.hide_below} are hidden, and so is zero. "
        "Some larger counts may be hidden too, so that no small one can be found by subtraction. Test "
        "statistics, charts and exact p-values are left out, as they could reveal a count."
    )
    if withheld := len(figures.members) - len(figures.allowed.placed):
        text += f" For the same reason, {_text.count(withheld, 'cluster')} found cannot be shown at all."
    return text
