"""The findings of a scan of values, or of several data sets, in words."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .. import _text
from ..models.sums import BREAKDOWN
from ..results.account import Account
from ..study.sums import SumStudy
from . import explanation, report
from .findings import Findings

_HEADINGS = {"obs_exp": "ratio", "rel_risk": "rel. risk", "llr": "LLR"}
_NO_CAUSE = (
    "The analysis describes where the data differ, and not why. Differences in age, deprivation, diagnosis "
    "or reporting can give the same pattern."
)
_INDEPENDENT = (
    "People are taken to be independent. Contagion, families, duplicate records and small differences "
    "between all areas make p-values too small."
)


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
    """Describe a scan in its model's terms."""
    model, clusters, settings = study.model, result.clusters, result.settings
    terms = model.terms()
    high, *others = terms.kinds.values()
    sought = " or ".join({"low": others, "both": [high, *others]}.get(settings["direction"], [high]))
    words = explanation.Words(
        terms.title,
        sought,
        terms.capped,
        f"The model is that of {terms.authors}.",
        terms.null,
        [_NO_CAUSE, *terms.limits, _INDEPENDENT],
        [terms.reference],
        terms.risk,
    )
    figures = report.Figures(
        study.region.scope(0).replace(_text.count(0, "case"), terms.scope, 1),
        model.caption(clusters.iloc[0]) if len(clusters) else "",
        "kind",
        {heading: _written(clusters[name]) for name, heading in terms.headings.items()},
        [heading for name, heading in terms.headings.items() if name in ("n", "events")],
        terms.note,
        f"be unusual. Its difference from the rest tends to be overstated. {terms.note}".strip(),
        "No window departs from the rest of the map in the direction looked for.",
    )
    return replace(report.account(result, words, figures), tables=_by_name(result, model.names, terms.part))


def _by_name(result: Findings, names: Sequence[str], part: str) -> dict[str, pd.DataFrame]:
    """Break down the significant clusters, or else the most likely one."""
    clusters = result.clusters
    if not (len(clusters) and names):
        return {}
    shown = (clusters["pvalue"] <= result.settings["alpha"]) | (clusters.index == 1)
    table = breakdown(clusters[shown], names, part).apply(_written).rename(columns=_HEADINGS)
    return {f"By {part}": table.reset_index()}


def _written(values: pd.Series) -> pd.Series:
    """Give numbers three digits, or more if they are close together, as body temperatures are."""
    if values.name in _HEADINGS:
        return values.map(lambda value: "–" if np.isnan(value) else f"{value:.2f}")
    if values.dtype.kind != "f" or not np.isfinite(values).any():
        return values.map(_text.value)
    finite = values[np.isfinite(values)]
    size = finite.abs().median() or finite.abs().max() or 1
    scale = np.clip(10 * np.ptp(finite.to_numpy()) or size, 1e-6 * size, size)
    places = 0 if (finite % 1 == 0).all() else max(0, 2 - int(np.floor(np.log10(min(scale, 100)))))
    return values.map(lambda value: "–" if np.isnan(value) else f"{value:,.{places}f}")
