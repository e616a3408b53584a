"""A result in words: the one description from which its summary, notebook view and report are written."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape

import pandas as pd

from .. import _text
from .._messages import Message


@dataclass(frozen=True, kw_only=True)
class Account:
    """What a result says of itself. Everything is plain text.

    The first group of fields appears in every report, so it must quote nothing that is computed from the
    counts. With ``hide_below`` a report leaves the second group out, but for what `safe` names.
    """

    name: str  # "Kulldorff's scan for high rates, Poisson model"
    finding: str  # one sentence without its full stop: "There is evidence of a cluster at the 5% level"
    method: str = ""  # a paragraph fit for a paper
    limits: Sequence[str] = ()
    references: Sequence[str] = ()
    cluster_note: str = ""  # how to read the table of clusters, with the caveat on selection

    pvalue: float = math.nan  # it follows the finding; with hide_below only its band does
    scope: str = ""  # what was analysed
    verdict: str = ""  # sentences that follow the finding: what the statistic is, and how it was tested
    details: Sequence[str] = ()  # paragraphs before the tables
    clusters: pd.DataFrame | None = None  # text, indexed like the result's `clusters`
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # text, by caption
    notes: Sequence[str] = ()  # paragraphs after the tables
    hints: Sequence[str] = ()  # the same, but of use only at the keyboard: no report has them

    # The columns of `clusters` that follow from a cluster's own counts and the map's totals, or from no
    # counts at all. With hide_below they are shown for the clusters whose counts are.
    safe: Sequence[str] = ()

    @property
    def opening(self) -> str:
        """The finding with its p-value."""
        return self.finding + ("." if math.isnan(self.pvalue) else f": p = {_text.pvalue(self.pvalue)}.")

    def as_text(self, members: Sequence[str] = ()) -> str:
        """Return the summary. `members` are the sentences that name the clusters' areas."""
        parts = [f"{self.name}\n{_text.paragraph(self.scope)}".strip()]
        parts += map(_text.paragraph, [f"{self.opening} {self.verdict}".strip(), *self.details])
        if self.clusters is not None and len(self.clusters):
            parts.append(self.clusters.reset_index().to_string(index=False))
            parts += ["\n".join(map(_text.paragraph, members)), _text.paragraph(self.cluster_note)]
        parts += [
            f"{caption}\n{table.to_string(index=False)}".strip("\n") for caption, table in self.tables.items()
        ]
        return _text.Report(
            "\n\n".join(filter(None, [*parts, *map(_text.paragraph, [*self.notes, *self.hints])]))
        )

    def as_html(self, caution: str = "") -> str:
        """Return the short form that a notebook shows."""
        tables = list(self.tables.values())
        if self.clusters is not None and len(self.clusters):
            tables.insert(0, self.clusters.reset_index())
        text = escape(Message(f"{self.opening} {self.verdict} {caution}".strip()))
        return f"<p><b>{escape(self.name)}</b><br>{text}</p>" + "".join(
            t.to_html(index=False) for t in tables
        )
