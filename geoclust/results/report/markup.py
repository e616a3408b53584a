"""HTML in which text stays text: whatever is not `Html` already is escaped."""

from collections.abc import Iterable
from html import escape

import pandas as pd

from ... import _text
from ..._messages import Message

# The page may load nothing and run nothing, even if some text had escaped the escaping.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_STYLE = """
body { font: 16px/1.5 system-ui, "Segoe UI", Arial, sans-serif; color: #1a1a1a; background: #fff;
  max-width: 54rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.7em; line-height: 1.2; margin-bottom: .3em }
h2 { font-size: 1.25em; margin-top: 1.8em; border-bottom: 1px solid #bbb }
h3 { font-size: 1.05em; margin: 1.5em 0 .3em }
h1, h2, h3, caption, h3 + p { break-after: avoid }
.finding { font-size: 1.15em; border-left: 4px solid #1a1a1a; padding-left: .8em }
.caution { border: 2px solid #1a1a1a; padding: .5em .8em; font-weight: bold }
.aside, figcaption, footer { color: #444; font-size: .9em }
footer { margin-top: 2.5em }
figure { margin: 1.2em 0; break-inside: avoid }
figure img { max-width: 100% }
.map { display: block; width: 100%; max-height: 40rem }
.areas :is(path, circle):hover { stroke: #000; stroke-width: 8 }
.legend { font-size: .9em; margin: .6em 0 }
.legend ul { list-style: none; margin: 0; padding: 0; display: flex; flex-wrap: wrap; gap: .1em 1.4em }
.legend svg { width: 1.7em; vertical-align: middle }
.table { overflow-x: auto; margin: .8em 0 }
.long { columns: 20rem 2; margin: .8em 0 }
.long .table { overflow: visible; margin: 0 }
table { border-collapse: collapse; font-size: .9em; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: bold }
th, td { padding: .15em .45em; text-align: right; border-bottom: 1px solid #ddd; white-space: nowrap }
th { border-color: #1a1a1a; vertical-align: bottom }
:is(th, td):first-child { text-align: left; padding-left: 0 }
.wraps { white-space: normal; min-width: 8em }
td { unicode-bidi: isolate }
tr, pre, li { break-inside: avoid }
pre { white-space: pre-wrap; border: 1px solid #ccc; padding: .6em; font-size: .85em }
@page { margin: 18mm }
@media print {
  body { font-size: 10pt; max-width: none; margin: 0; padding: 0 }
  .map { max-height: 150mm }
  figure img { max-height: 80mm }
  .table { overflow: visible }
  .long { columns: 2 }
  .screen { display: none }
}
"""


class Html(str):
    """Text that is markup already."""


def tag(name: str, *content: str, kind: str = "") -> Html:
    """Return an element of the CSS class `kind`, or nothing if it would be empty."""
    inner = joined(content)
    opening = f'<{name} class="{kind}">' if kind else f"<{name}>"
    return Html(f"{opening}{inner}</{name}>" if inner else "")


def joined(parts: Iterable[str]) -> Html:
    """Put parts one after another."""
    return Html(
        "".join(p if isinstance(p, Html) else escape(_text.printable(Message(p)), quote=False) for p in parts)
    )


def section(heading: str, *content: str) -> Html:
    """Return a section, or nothing if it has only a heading."""
    return tag("section", tag("h2", heading), *content, Html("\n")) if any(content) else Html()


def bullets(items: Iterable[str], name: str = "ul") -> Html:
    """Return a list."""
    return tag(name, *(tag("li", item) for item in items))


def table(frame: pd.DataFrame, caption: str = "") -> Html:
    """Return a table of text, without its index."""
    if not len(frame):
        return Html()

    def row(entries: Iterable[object], name: str) -> Html:
        texts = [str(entry).strip() or " " for entry in entries]
        return tag("tr", *(tag(name, text, kind="wraps" * (len(text) > 14)) for text in texts))

    body = tag("tbody", *(row(entries, "td") for entries in frame.itertuples(index=False)))
    return tag(
        "div",
        tag("table", tag("caption", caption), tag("thead", row(frame.columns, "th")), body),
        kind="table",
    )


def page(title: str, *content: str) -> str:
    """Return the whole file."""
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"{tag('title', title)}<style>{_STYLE}</style></head>\n<body>{tag('main', *content)}</body></html>\n"
    )
