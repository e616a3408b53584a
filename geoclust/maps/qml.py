"""Styles for QGIS, as QML text. Writing them needs no QGIS."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring  # nosec B405

from .classes import Classes
from .looks import NO_DATA, Look

_Layer = tuple[str, dict[str, str]]  # a symbol layer's class and properties


@dataclass(frozen=True)
class _Rule:
    label: str
    condition: str
    layers: Sequence[_Layer]
    shown: bool = True


def column(name: Hashable) -> str:
    """Write a field's name for an expression."""
    return '"' + str(name).replace('"', '""') + '"'


def one_of(name: Hashable, values: Iterable[Hashable]) -> str:
    """Write the condition that a field has one of these values."""
    texts = [str(v) if isinstance(v, int | float) else _quoted(str(v)) for v in values]
    return f"{column(name)} IN ({', '.join(texts)})" if texts else "FALSE"


def of_cells(name: Hashable, classes: Classes, *, points: bool, no_data: bool, dense: bool) -> str:
    """Colour a layer by the classes of a field."""
    field, edges = column(name), [repr(float(edge)) for edge in classes.breaks]
    conditions = [one_of(name, [value]) for value in classes.categories]
    if not conditions:
        above, up_to = ["", *(f"{field} > {e}" for e in edges)], [*(f"{field} <= {e}" for e in edges), ""]
        conditions = [
            " AND ".join(filter(None, pair)) or f"{field} IS NOT NULL"
            for pair in zip(above, up_to, strict=True)
        ]
    edge = {
        "outline_color": _rgba("#888888"),
        "outline_width": "0.08",
        "outline_style": "no" if dense else "solid",
    }
    kind, more = ("SimpleMarker", {"name": "circle", "size": "1.8"}) if points else ("SimpleFill", {})
    rules = [
        _Rule(label, condition, [(kind, {"color": _rgba(colour), **edge, **more})])
        for (colour, label), condition in zip(classes.entries(no_data), [*conditions, "ELSE"], strict=False)
    ]
    return _written(_document(classes.title, rules, "marker" if points else "fill"))


def of_outlines(
    meaning: str,
    kinds: Sequence[tuple[Look, str]],
    *,
    number: Hashable = None,
    filled: bool = False,
    hatched: bool = False,
    sliver: float = 0,
) -> str:
    """Outline the features that meet each kind's condition, and label them with the field `number`.

    The other features get a rule that is switched off. Gaps narrower than twice `sliver` are closed.
    """
    rules = []
    for look, condition in kinds:
        line = {"outline_color": _rgba(look.line), "outline_width": "0.25" if number is None else "0.6"}
        line |= {"outline_style": "dash" if look.broken else "solid", "joinstyle": "round"}
        layers = [
            ("SimpleFill", {"color": _rgba(look.fill, 150), "style": "solid" if filled else "no", **line})
        ]
        if look.broken and (filled or hatched):
            layers.append(
                ("SimpleFill", {"color": _rgba(look.line, 110), "style": "b_diagonal", "outline_style": "no"})
            )
        rules.append(_Rule(look.words or meaning, condition, layers))
    if number is not None:
        faint = {
            "style": "no",
            "outline_color": _rgba(NO_DATA),
            "outline_style": "dot",
            "outline_width": "0.4",
        }
        rules.append(_Rule("the other clusters listed", "ELSE", [("SimpleFill", faint)], shown=False))
    closed = f"buffer(buffer($geometry, {sliver!r}), {-sliver!r})" if sliver else ""
    root = _document(meaning[:1].upper() + meaning[1:], rules, "fill", closed)
    if number is not None and kinds:
        shown = " OR ".join(f"({condition})" for _, condition in kinds)
        root.set("labelsEnabled", "1")
        settings = SubElement(SubElement(root, "labeling", type="simple"), "settings")
        text = {"fieldName": f"CASE WHEN {shown} THEN {column(number)} END", "isExpression": "1"}
        style = SubElement(
            settings, "text-style", text, fontSize="13", fontWeight="75", textColor="0,0,0,255"
        )
        SubElement(style, "text-buffer", bufferDraw="1", bufferSize="1", bufferColor="255,255,255,255")
        SubElement(settings, "placement", placement="0", centroidInside="1")
        SubElement(settings, "rendering", drawLabels="1", displayAll="1")
    return _written(root)


def _document(title: str, rules: Sequence[_Rule], kind: str, geometry: str = "") -> Element:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Labeling", labelsEnabled="0")
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer")
    # A rule without a symbol heads the others in the legend, and so says what they show.
    heading = SubElement(SubElement(renderer, "rules", key="root"), "rule", key="title", label=_line(title))
    symbols = SubElement(renderer, "symbols")
    for number, rule in enumerate(rules):
        name = str(number)
        attributes = {
            "filter": rule.condition,
            "label": _line(rule.label),
            "checkstate": str(int(rule.shown)),
        }
        SubElement(heading, "rule", attributes, key=f"rule{name}", symbol=name)
        symbol = SubElement(symbols, "symbol", name=name, type=kind, alpha="1")
        if geometry:
            generator = _add(
                symbol, ("GeometryGenerator", {"SymbolType": "Fill", "geometryModifier": geometry})
            )
            symbol = SubElement(generator, "symbol", name=f"@{name}@0", type=kind, alpha="1")
        for layer in rule.layers:
            _add(symbol, layer)
    return root


def _add(symbol: Element, layer: _Layer) -> Element:
    element = SubElement(symbol, "layer", {"class": layer[0], "enabled": "1"})
    options = SubElement(element, "Option", type="Map")
    for name, value in layer[1].items():
        SubElement(options, "Option", name=name, type="QString", value=value)
    return element


def _written(root: Element) -> str:
    return re.sub(
        "[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", tostring(root, encoding="unicode")
    )  # XML forbids these


def _line(text: str) -> str:
    return " ".join(text.split())


def _quoted(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def _rgba(colour: str, alpha: int = 255) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), alpha]))
