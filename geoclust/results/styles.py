"""A result's layers, styled for QGIS as `plot` draws them."""

from collections.abc import Hashable

from ..maps import looks, qml
from ..maps.frame import Frame
from ..maps.themes import Theme
from .described import Described
from .themes import look_of


def of_cells(theme: Theme, field: Hashable, points: bool) -> str:
    """Return the style of a layer whose `field` holds the theme's values."""
    return qml.of_cells(
        field, theme.classes, points=points, no_data=theme.lacks_data, dense=len(theme.shapes) > 5000
    )


def of_outlines(result: Described, theme: Theme, filled: bool = False, where: str = "") -> str:
    """Return the style of the layer of clusters or circles, for the features that meet `where`."""
    table, meaning = result._outlined()
    if table is None or table.index.name != "cluster":
        return qml.of_outlines(meaning, [(looks.PLAIN, "TRUE")])
    labels = table["label"].tolist() if "label" in table else [looks.UNDIRECTED.words] * len(table)
    kinds = []
    for label in dict.fromkeys(labels):
        numbers = [int(number) for number, own in zip(table.index, labels, strict=True) if own == label]
        kinds.append(
            (look_of(result, label), " AND ".join(filter(None, [where, qml.one_of("cluster", numbers)])))
        )
    return qml.of_outlines(
        meaning if kinds else f"no {meaning or 'test was made'}",
        kinds,
        number="cluster",
        filled=filled or theme.tinted,
        hatched=theme.of_clusters,
        sliver=Frame(theme.shapes, theme.space).sliver,
    )
