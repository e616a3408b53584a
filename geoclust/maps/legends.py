"""The legend of a matplotlib map."""

from collections.abc import Mapping

import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .._checks import InputError
from .._messages import arg
from .choropleth import DASHES, HATCH
from .themes import Theme

_MOST_CAPTIONS = 10


def add_legend(owner: Axes | Figure, theme: Theme, given: Mapping[str, object], captions: bool) -> None:
    """Add a legend beside the map. `given` is geopandas's ``legend_kwds``."""
    options, entries = dict(given), _entries(theme)
    labels = [label for _, label in entries]
    own = _class_labels(theme, options)
    labels[: len(own)] = own
    handles = [handle for handle, _ in entries]
    if captions:
        outlines = theme.panels[0].outlines
        lines = [
            f"{n}:  {text}" for n, text in zip(outlines.numbers, outlines.captions, strict=False) if text
        ]
        if len(lines) > _MOST_CAPTIONS:
            lines[_MOST_CAPTIONS - 1 :] = [f"and {len(lines) - _MOST_CAPTIONS + 1} more"]
        labels += ["", *lines] if lines else []
        handles += [Line2D([], [], color="none")] * (len(labels) - len(handles))
    place: dict[str, object] = {"loc": "center right"}
    if "loc" in options:
        place = {"frameon": True, "framealpha": 0.9, "edgecolor": "none"}  # it may lie over the map
    elif isinstance(owner, Axes):
        place = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
    title = options.pop("label", theme.classes.title)  # what geopandas calls a colour bar's title
    for of_colour_bars in ("orientation", "shrink", "pad", "aspect", "extend", "interval"):
        options.pop(of_colour_bars, None)
    options = {"title": title, "frameon": False, "alignment": "left", "fontsize": 9, **place, **options}
    legend = owner.legend(handles, ["-"] * len(handles), **options)  # type: ignore[call-overload]
    # Labels are set afterwards, because matplotlib would drop one that starts with an underscore.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
    legend.get_title().set_parse_math(False)


def _class_labels(theme: Theme, options: dict[str, object]) -> list[str]:
    """Take ``labels`` and ``fmt`` out of the options, and apply them."""
    classes, labels, form = theme.classes, options.pop("labels", None), options.pop("fmt", None)
    if labels is None:
        return (classes if form is None else classes.written(str(form))).labels
    if not isinstance(labels, list | tuple) or len(labels) != len(classes.labels):
        raise InputError(f"The labels in {arg('legend_kwds')} must list {len(classes.labels)}, one a class.")
    return list(map(str, labels))


def _entries(theme: Theme) -> list[tuple[Artist, str]]:
    kinds = {look.words: look for panel in theme.panels for look in panel.outlines.looks}
    entries: list[tuple[Artist, str]] = []
    for colour, label in theme.classes.entries(theme.lacks_data):
        patch = Patch(facecolor=colour, edgecolor="#777777", linewidth=0.4)
        if theme.of_clusters and (look := kinds.get(label)):
            patch = Patch(facecolor=colour, edgecolor=look.line, hatch=HATCH if look.broken else None)
        entries.append((patch, label))
    if any(panel.hatched is not None and panel.hatched.any() for panel in theme.panels):
        entries.append(
            (Patch(facecolor=theme.classes.colours[0], edgecolor="w", hatch=HATCH), theme.hatching)
        )
    for look, label in theme.outline_entries():
        line = Line2D([], [], color=look.line if look else "none", linewidth=1.5)
        line.set_linestyle(DASHES if look and look.broken else "solid")
        entries.append((line, label))
    for name, shapes in theme.marks:
        star = (shapely.get_dimensions(shapes) == 0).all()
        entries.append(
            (Line2D([], [], color="black", marker="*" * int(star), ms=10, lw=0 if star else 2), name)
        )
    return entries
