"""An algorithm's words: its messages, its help, and the names of its outputs."""

import inspect
from collections.abc import Mapping
from html import escape
from pathlib import Path

from qgis.core import QgsProcessingAlgorithm, QgsProcessingUtils

from .._messages import Mention, Message
from ..catalogue import Analysis, Option, Values
from .parameters import help_of

_PAGE = """<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{title}</title>
<style>
body {{ font: 16px/1.5 sans-serif; max-width: 60em; margin: 2em auto; padding: 0 1em }}
table {{ border-collapse: collapse }} pre {{ white-space: pre-wrap }}
td, th {{ border-top: 1px solid #ccc; padding: 0.4em 0.8em 0.4em 0; text-align: left; vertical-align: top }}
</style>
<h1>{title}</h1>{purpose}
<h2>Fields</h2>
<table><tr><th>In the dialog<th>In scripts, for <code>{id}</code><th>Meaning{rows}</table>
{answers}</html>
"""


def in_fields(message: str, analysis: Analysis, options: Mapping[str, Option]) -> str:
    """Say a message in the dialog's words. What has no field there keeps Python's wording."""

    def spell(mention: Mention) -> str:
        option = options.get(analysis.option_for(mention) or {"gdf": "input"}.get(mention.name, mention.name))
        if option is None:
            return mention.python
        value = mention.value
        if value is None or value is ...:
            return f"“{option.label}”"
        if isinstance(value, bool):
            return f"“{option.label}” {'ticked' if value else 'unticked'}"
        shown = f"“{option.choices.get(value, value)}”" if isinstance(value, str) else value
        return f"“{option.label}” = {shown}"

    return Message(message).spelt(spell)


def method_name(analysis: Analysis, values: Values) -> str:
    """Return a short name for what was run, such as "LASS"."""
    if "method" not in values:
        return analysis.title
    return analysis.options["method"].choices[values["method"]].partition(":")[0].partition(",")[0]


def short_help(analysis: Analysis, options: Mapping[str, Option]) -> str:
    """Return the text beside the form. QGIS makes a paragraph of each line."""
    lines = [_text(paragraph) for paragraph in analysis.purpose.split("\n\n")]
    for option in options.values():
        if option.main or option.required:
            lines.append(f"<b>{_text(option.label)}.</b> {_text(help_of(option))}")
    return "\n".join([*lines, "Help describes the advanced fields, and the columns of the output."])


def help_page(algorithm: QgsProcessingAlgorithm, analysis: Analysis, options: Mapping[str, Option]) -> str:
    """Write the page that the Help button opens, and return its address. It needs no network."""
    rows = []
    for parameter in algorithm.parameterDefinitions():
        option, default = options.get(parameter.name().lower()), parameter.defaultValue()
        meaning = [parameter.help()]
        if option is not None:
            meaning += [f"<code>{value}</code> – {_text(label)}" for value, label in option.choices.items()]
            meaning += [f"Default: {_text(str(default))}"] * (
                not option.required and option.default is not None
            )
        rows.append(
            f"\n<tr><td>{_text(parameter.description())}<td><code>{parameter.name()}</code><td>{'<br>'.join(meaning)}"
        )
    page = _PAGE.format(
        title=_text(analysis.title),
        id=algorithm.id(),
        purpose="".join(f"<p>{_text(paragraph)}" for paragraph in analysis.purpose.split("\n\n")),
        rows="".join(rows),
        answers=_answers(analysis),
    )
    path = Path(QgsProcessingUtils.tempFolder(), f"geoclust-{analysis.name}.html")
    path.write_text(page, "utf-8")
    return path.as_uri()


def _answers(analysis: Analysis) -> str:
    """Return what the result's own docstring says of its parts."""
    result = inspect.signature(analysis.function).return_annotation
    _, _, attributes = (inspect.getdoc(result) or "").partition("Attributes\n----------\n")
    text = attributes.partition("\n\nExamples")[0].replace("`", "")
    return f"<h2>The answers</h2><pre>{_text(text)}</pre>" if text else ""


def _text(plain: str) -> str:
    return escape(plain, quote=False)
