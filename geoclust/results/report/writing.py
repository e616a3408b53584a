"""Put a report together, and write it."""

import base64
import io
import re
from collections.abc import Hashable
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from ... import _text
from ..._checks import InputError, whole_number
from ..._messages import Message, arg
from ..._types import Array, File, Ints
from ..._version import __version__
from ...io.atomic import drafts, writable_path
from ...io.protection import protect_inputs
from ...maps import svg
from ...maps.figures import Chart
from ...maps.themes import Theme
from .. import references
from ..account import Account
from ..described import Described
from ..names import areas_in, row_names
from ..recording import Run
from ..themes import Colouring, look_of, theme_of
from . import discretion
from .figures import HIDDEN, Figures
from .markup import Html, bullets, page, section, table, tag

_MOST_TABLED = 150  # a cluster with more areas only names them
_MOST_UNFOLDED = 1000  # a longer list of names is folded away
_MOST_NAMED = 60_000  # in all clusters together
_SELECTION = (
    "A cluster is picked for being extreme, and its interval does not allow for that. So its ratio tends to "
    "be further from 1 than the truth, and an interval that leaves out 1 is no evidence of a cluster."
)


def check_path(path: File) -> Path:
    """Raise now what writing a report there would raise later."""
    target = writable_path(path, (".html", ".htm"))
    protect_inputs(target)
    return target


def write_report(
    path: File,
    result: Described,
    account: Account,
    run: Run,
    names: Hashable,
    title: str | None,
    hide_below: int | None,
    charts: dict[str, Chart] | None = None,
) -> None:
    """Write the report of `account`, with the map and counts of `result`."""
    target = check_path(path)
    if not (title is None or isinstance(title, str)):
        raise InputError(f"{arg('title')} must be text; got {title!r}.")
    if not result.cells.index.equals(result._region.index):
        raise InputError("The rows of result.cells were changed in place. Change a copy, or run again.")
    least = None if hide_below is None else whole_number("hide_below", hide_below, 1)
    figures = Figures(result, least, least is None or "expected" in account.safe)
    if hide_below is not None and not figures.counts.size and not figures.of_people:
        figures = Figures(result, None)  # a study of simulated cases has no count to hide
    hiding, known = figures.hide_below is not None, row_names(result, names)
    scope = account.scope
    if hiding:
        account, theme = discretion.discreet_account(account, figures), discretion.discreet_theme(figures)
        charts, warnings = {}, [discretion.masked(warning) for warning in run.warnings]
    else:
        theme = theme_of([(result, None)], Colouring())
        charts, warnings = result._charts() if charts is None else charts, list(run.warnings)
    text = page(
        title or account.name,
        tag("h1", title or account.name),
        tag("p", f"{account.name}. " * bool(title), account.scope, kind="aside"),
        tag("p", tag("b", account.opening), _lead(figures, known, names), kind="finding"),
        tag("p", result._caution(), kind="caution"),
        tag("p", discretion.explanation(figures) if hiding else "", kind="aside"),
        Html() if theme is None else _map(theme, figures, known, account),
        _clusters(account, figures, known),
        section(
            "The evidence",
            *(tag("p", paragraph) for paragraph in [account.verdict, *account.details]),
            *(table(frame, caption) for caption, frame in account.tables.items()),
            *map(_chart, charts.values()),
            *(tag("p", note) for note in account.notes),
        ),
        section("Rows left out", _left_out(figures, known, scope)),
        section("Warnings", bullets(warnings) or tag("p", "The analysis drew none." * bool(run.call))),
        section("Limits of the method", bullets(account.limits)),
        _methods(account, figures),
        _repetition(run.discreet_call if hiding else run.call),
        tag("footer", f"Made with geoclust {__version__}."),
    )
    with drafts(target.parent) as folder:
        (folder / target.name).write_bytes(text.encode("utf-8", "replace"))


def _has_intervals(figures: Figures) -> bool:
    return figures.with_expected and any(map(figures.ratio_sentence, figures.members))


def _nameless(figures: Figures) -> bool:
    return figures.hide_below is not None and figures.of_people


def _lead(figures: Figures, known: Array, names: Hashable) -> str:
    """Say how many clusters there are, and where the first lies."""
    if not figures.allowed.placed:
        return ""
    number, n = figures.allowed.placed[0], len(figures.allowed.placed)
    text = f" The map shows {_text.count(n, 'cluster')}."
    if not figures.of_people and (names is not None or figures.result.cells.index.dtype.kind not in "iu"):
        areas = areas_in(figures.result, figures.result._cluster_cells()[number], known)
        text += f" Cluster {number} covers {_text.listed(areas, 4)}{figures.period(number)}."
        return f"{text} {figures.ratio_sentence(number)}"
    subject = f"Cluster {number}{period}," if (period := figures.period(number)) else f"Cluster {number}"
    return f"{text} {figures.ratio_sentence(number).replace('It', subject, 1)}"


def _map(theme: Theme, figures: Figures, known: Array, account: Account) -> Html:
    panel, tips = theme.panels[0], [""] * len(theme.shapes)
    if not _nameless(figures):
        frame, areas = figures.area_table, figures.area_of_row[theme.rows]
        lines = [
            f"counts {HIDDEN}" if HIDDEN in row else ", ".join(map("{} {}".format, frame.columns, row))
            for row in frame.to_numpy().tolist()
        ]
        tips = [
            f"{known[row]}\nleft out" if a < 0 else f"{known[figures.first_rows[a]]}\n{lines[a]}".strip()
            for row, a in zip(theme.rows, areas, strict=True)
        ]
        if figures.hide_below is None and panel.column not in ("label", "smr", "observed"):
            tips = [
                f"{tip}\n{panel.column} {_text.value(v)}" for tip, v in zip(tips, panel.values, strict=True)
            ]
    own = {str(number): f"Cluster {number}. {figures.ratio_sentence(number)}" for number in figures.members}
    outline_tips = [own.get(number, number) for number in panel.outlines.numbers]
    note = theme.note.removeprefix(figures.result._caution())
    return tag(
        "figure",
        Html(svg.draw(theme, Message(f"Map. {account.opening}"), tips, outline_tips)),
        Html(svg.legend(theme)),
        tag(
            "figcaption",
            note,
            tag("span", " Rest the pointer on an area for its figures." * any(tips), kind="screen"),
        ),
    )


def _clusters(account: Account, figures: Figures, known: Array) -> Html:
    if account.clusters is None or not len(account.clusters):
        return Html()
    result, parts, budget = figures.result, [], _MOST_NAMED
    for number in figures.allowed.placed:
        cluster, areas = figures.clusters.loc[number], figures.members[number]
        kind = f": {look_of(result, cluster['label']).words}" if "label" in cluster else ""
        counts = figures.ratio_sentence(number) or "Its counts are hidden." * (
            number not in figures.allowed.counted
        )
        parts += [
            tag("h3", f"Cluster {number}{kind}{figures.period(number)}"),
            tag("p", counts),
        ]
        if _nameless(figures):
            continue
        areas = areas[np.argsort(figures.first_rows[areas])]
        if len(areas) <= _MOST_TABLED and not (figures.of_people or figures.of_periods):
            rows = _area_rows(figures, areas, known)
            parts.append(tag("div", table(rows), kind="long" * (len(rows) > 24 and len(rows.columns) < 5)))
        else:
            listed = areas_in(result, result._cluster_cells()[number], known)
            noun = "place" if figures.of_people else "area"
            sentence = _text.listed(listed, max(budget, 30))
            budget -= len(listed)
            if len(listed) <= _MOST_UNFOLDED:
                parts.append(tag("p", f"Its {_text.count(len(areas), noun)}: {sentence}.", kind="aside"))
            else:  # a browser prints the list only if it is opened
                parts.append(
                    tag(
                        "details",
                        tag("summary", f"Its {_text.count(len(areas), noun)}"),
                        sentence,
                        kind="aside",
                    )
                )
    return section(
        "The clusters",
        table(account.clusters.reset_index()),
        tag("p", account.cluster_note, kind="aside"),
        tag("p", _SELECTION * _has_intervals(figures), kind="aside"),
        *parts,
    )


def _area_rows(figures: Figures, areas: Ints, known: Array) -> pd.DataFrame:
    rows, frame = figures.first_rows[areas], figures.area_table.iloc[areas].copy()
    names = pd.Series(known[rows])
    labels = figures.result.cells.index[rows].to_flat_index().map(str)  # these tell equal names apart
    frame.insert(0, "area", np.where(names.duplicated(keep=False), names + " (" + labels + ")", names), True)
    return frame


def _chart(chart: Chart) -> Html:
    from matplotlib.figure import Figure

    figure, file = Figure(figsize=(7, 3.8), layout="constrained"), io.BytesIO()  # pyplot would show it
    chart.draw(figure.subplots())
    figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    picture = (
        f'<img alt="Chart" src="data:image/svg+xml;base64,{base64.b64encode(file.getvalue()).decode()}">'
    )
    return tag("figure", Html(picture), tag("figcaption", chart.caption))


def _left_out(figures: Figures, known: Array, scope: str) -> Html:
    """List the input's rows that were not analysed, and whatever else the scope says was left out."""
    rows, result = np.flatnonzero(figures.area_of_row < 0), figures.result
    said = re.findall(r"Left out[^.]*\.", scope)
    if not (len(rows) or said):
        return tag("p", "None.")
    if figures.hide_below is not None:  # what was left out may be a few cases
        said = [discretion.masked(sentence) for sentence in said]
    if _nameless(figures):
        return bullets(said or ["Some rows were left out."])
    lacking = {f"a value for {name}": np.isnan(c.values[rows]) for name, c in result._region.columns.items()}
    lacking["a geometry"] = np.isnan(shapely.bounds(result.cells.geometry.to_numpy()[rows])[:, 0])
    reasons = np.array(
        [_text.listed([name for name in lacking if lacking[name][i]]) for i in range(len(rows))]
    )
    lines = [
        f"{_text.count((reasons == reason).sum(), 'row')}{f' without {reason}' * bool(reason)}: "
        f"{_text.listed(known[rows[reasons == reason]].tolist(), 1000)}."
        for reason in dict.fromkeys(reasons.tolist())
    ]
    others = [text for text in said if not re.fullmatch(r"Left out for missing values: \S+ rows?\.", text)]
    return bullets([*lines, *others] or said)


def _methods(account: Account, figures: Figures) -> Html:
    text, cited = account.method, list(account.references)
    if _has_intervals(figures):
        binomial = any("people" in figures.ratio_sentence(number) for number in figures.members)
        text += (
            " Intervals for a cluster's ratio of observed to expected cases are exact "
            f"{'binomial (Clopper and Pearson 1934)' if binomial else 'Poisson (Garwood 1936)'} "
            "intervals, with the expected count taken as fixed and no adjustment for selection."
        )
        cited.append(references.CLOPPER_PEARSON if binomial else references.GARWOOD)
    software = f" The analysis was made with the Python package geoclust, version {__version__}."
    return section(
        "Methods", tag("p", text + software), tag("div", bullets(sorted(set(cited))), kind="aside")
    )


def _repetition(call: str) -> Html:
    if not call:
        return Html()
    imports = "import geoclust as gc\n" + "import shapely\n" * ("shapely." in call)
    return section(
        "To repeat the run",
        tag("pre", tag("code", f"{imports}\nresult = {call}")),
        tag("p", "A variable, such as gdf, stands for the map or table that was given.", kind="aside"),
    )
