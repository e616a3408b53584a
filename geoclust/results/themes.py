"""Turn results into the plain description that `maps` draws."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from .._checks import InputError, is_number, suggestion
from .._messages import arg
from .._types import Bools, Geometries, Ints
from ..maps import classes, looks
from ..maps.classes import Classes, Colours
from ..maps.themes import Outlines, Panel, Theme
from ..region.output import on_input_rows
from .described import Described

REST = "not significant"  # the label of a row in no cluster
_RATIOS = ("smr", "eb_rr", "post_rr")
_OF_WINDOWS = (
    "A dark area lies in a group of areas that is unusual as a whole. Its own rate may be high, ordinary "
    "or low."
)


@dataclass(frozen=True)
class Colouring:
    """The arguments of ``plot`` that choose the shapes and their classes."""

    tiles: bool | None = None
    per: float = 10_000
    cmap: "Colours | None" = None
    scheme: str | None = None
    k: int | None = None
    classification_kwds: Mapping[str, object] | None = None

    @property
    def own_classes(self) -> bool:
        """Whether the user chooses the breaks."""
        return self.scheme is not None or self.k is not None


def theme_of(shown: Sequence[tuple[Described, Hashable]], asked: Colouring) -> Theme:
    """Prepare a panel for each result and column, None being its default. The results must be of one map."""
    (first, column), region = shown[0], shown[0][0]._region
    if not all(result.cells.index.equals(region.index) for result, _ in shown):
        raise InputError("The rows of result.cells were changed in place. Change a copy, or run again.")
    if not (is_number(asked.per) and 0 < asked.per < np.inf):
        raise InputError(f"{arg('per')} must be a number of people, such as 100_000; got {asked.per!r}.")
    lead = column is None and first._clusters_lead() and not asked.own_classes
    columns = [result._COLUMN if name is None else name for result, name in shown]
    results, column = [result for result, _ in shown], columns[0]
    dots = (
        _one_subject_a_row(first) and column in ("smr", "observed") and not (asked.tiles or asked.own_classes)
    )
    shapes, drawn, groups = shapes_of(first, dots, asked.tiles)
    outlines = [outlines_of(result) for result in results]

    if lead and not dots:
        columns, values = ["label"] * len(results), [labels_of(result).iloc[drawn] for result in results]
        legend = kinds_of(first, pd.concat(values), outlines[0].meaning)
    else:
        columns = ["observed"] * len(results) if dots else columns
        values = [
            shown_values(r, c, groups, asked.per).iloc[drawn] for r, c in zip(results, columns, strict=True)
        ]
        legend = classes.CASES_AND_CONTROLS if dots else _classes(first, column, pd.concat(values), asked)
    panels = [
        Panel(str(c), v, legend.of(v), o, _below_expected(r, c, v, groups, drawn))
        for r, c, v, o in zip(results, columns, values, outlines, strict=True)
    ]
    of_windows = panels[0].hatched is not None and len(first._layers()) > 1  # type: ignore[attr-defined]
    theme = Theme(
        region.space,
        region.crs,
        shapes,
        drawn,
        groups,
        legend.recoloured(asked.cmap),
        panels,
        of_clusters=lead and not dots,
        tinted=lead and (dots or not (shapely.area(shapes) > 0).any()),
        hatching="significant, and itself with\nfewer cases than expected",
        marks=first._marks(),
        note=" ".join(filter(None, [first._caution(), _OF_WINDOWS * of_windows])),
    )
    return with_low_ratios_hatched(theme) if shown[0][1] is None and column in _RATIOS else theme


def with_low_ratios_hatched(theme: Theme) -> Theme:
    """Hatch the classes below 1. On a grey print their blues would look like the reds above it."""
    low = [edge for edge in theme.classes.breaks if 0 < edge < 1]
    if not low:
        return theme
    panels = [replace(panel, hatched=(panel.codes >= 0) & (panel.codes < len(low))) for panel in theme.panels]
    return replace(theme, panels=panels, hatching=f"hatched: ≤ {low[-1]:.3g}")


def outlines_of(result: Described, only: Sequence[Hashable] | None = None) -> Outlines:
    """Describe what a result outlines, or `only` the clusters with these numbers."""
    table, meaning = result._outlined()
    if table is None:
        return Outlines(meaning)
    table = table if only is None else table.loc[list(only)]
    table = table[shapely.area(table.geometry.to_numpy()) > 0]
    kinds = (
        [look_of(result, label) for label in table["label"]]
        if "label" in table
        else [looks.PLAIN] * len(table)
    )
    if table.index.name not in ("cluster", "scenario"):
        return Outlines(meaning, table.geometry.to_numpy(), kinds)
    captions = [result._caption(row) for _, row in table.iterrows()]
    return Outlines(meaning, table.geometry.to_numpy(), kinds, list(map(str, table.index)), captions)


def look_of(result: Described, label: str) -> looks.Look:
    """Return the look of a cluster with this label."""
    return result._looks().get(label) or looks.UNDIRECTED.saying(str(label))


def shown_values(result: Described, column: Hashable, groups: Ints, per: float = 10_000) -> pd.Series:
    """Return a value for each row of the input. Rows in one of the `groups` pool their counts."""
    cells, region = result.cells, result._region
    analysed = on_input_rows(region, np.ones(len(region.rows), dtype=bool), False)

    def pooled(values: ArrayLike) -> pd.Series:
        return pd.Series(np.asarray(values, dtype=float)).groupby(groups).transform("sum").where(analysed)

    def ratio(above: ArrayLike, below: ArrayLike) -> pd.Series:
        return pooled(above) / pooled(below).where(lambda total: total > 0)

    own = result._own_columns()
    risk = next((name for name in ("post_rr", "eb_rr") if name in own), None)
    if column in ("rate", "post_rate") and column not in cells and "observed" in cells:
        if "population" not in region.columns:
            raise InputError(
                f'A rate needs people: run the analysis with {arg("population", ...)}, or draw "smr".'
            )
        if column == "rate" or risk:
            cases = cells["observed"] if column == "rate" else cells[risk] * cells["expected"]
            return per * ratio(cases, region.columns["population"].values)
    if not isinstance(column, Hashable) or column not in cells.columns or column == cells.geometry.name:
        names = [*(name for name in cells.columns[::-1] if name != cells.geometry.name), *result._charts()]
        given = repr(column) if isinstance(column, Hashable) else f"A {type(column).__name__}"
        raise InputError(f"{given} is not a column to draw. {suggestion(given.strip(chr(39)), names)}")
    if column not in own:
        return cells[column]
    if column in ("observed", "expected"):
        return pooled(cells[column])
    if column in ("smr", "eb_rr", "post_rr") and "expected" in own and groups.max() + 1 < (groups >= 0).sum():
        pooled_ratio = ratio(cells[column].fillna(0) * cells["expected"], cells["expected"])
        return pooled_ratio.fillna(pd.Series(cells[column].to_numpy()))
    return cells[column].where(analysed) if column == "cluster" else cells[column]


def _one_subject_a_row(result: Described) -> bool:
    region = result._region
    if result.settings.get("model") != "bernoulli" or region.is_polygon.any():
        return False
    return "observed" in result._own_columns() and result._counts().sum(axis=1).max() == 1


def shapes_of(result: Described, dots: bool, tiles: bool | None) -> tuple[Geometries, Ints, Ints]:
    """Return the shapes to draw, the input's row for each, and the shape for each row of the input."""
    region = result._region
    rows = np.arange(len(region.rows))
    shapes = result.cells.geometry.to_numpy().copy()
    shapes[region.rows] = region.shapes if dots or tiles is False else region.footprints(rows)
    # Rows that are one and the same shape would hide each other, so it is drawn once, for all of them.
    same = rows
    if not dots and region.n_cells < len(rows):
        same = np.unique(np.column_stack([region.cell, region.row_areas]), axis=0, return_inverse=True)[
            1
        ].ravel()
    groups = on_input_rows(region, same, -1)
    dropped = np.flatnonzero((groups < 0) & np.isfinite(shapely.bounds(shapes)).all(axis=1))
    groups[dropped] = same.max() + 1 + np.arange(len(dropped))
    drawn = np.concatenate([region.rows[np.unique(same, return_index=True)[1]], dropped])
    return shapes[drawn], drawn, groups


def labels_of(result: Described, only: Sequence[Hashable] | None = None) -> pd.Series:
    """Return for each row of the input the label of the best outlined cluster that holds it."""
    region, table = result._region, result._outlined()[0]
    labels = np.full(region.n_cells, REST, dtype=object)
    for number, cells in reversed(result._cluster_cells().items()):
        if only is None or number in only:
            labels[cells] = table.loc[number].get("label", looks.UNDIRECTED.words)  # type: ignore[union-attr]
    return pd.Series(on_input_rows(region, labels[region.cell], "no data"))


def kinds_of(result: Described, labels: pd.Series, meaning: str) -> Classes:
    """Return a class for each kind of cluster on the map, and one for the rest."""
    present = set(labels) - {REST, "no data"}
    found = [label for label in dict.fromkeys([*result._looks(), *sorted(present)]) if label in present]
    kinds, meaning = [look_of(result, label) for label in found], " ".join(meaning.split())
    return Classes(
        meaning[:1].upper() + meaning[1:] if found else "",
        [*(kind.words for kind in kinds), "in no such cluster" if found else f"no {meaning}"],
        [*(kind.fill for kind in kinds), looks.NEUTRAL],
        categories=(*found, REST),
    )


def _classes(result: Described, column: Hashable, values: pd.Series, asked: Colouring) -> Classes:
    if column == "label" and column in result._own_columns() and not asked.own_classes:
        kinds = kinds_of(result, values, "")
        return replace(kinds, title="Cluster", labels=list(map(str, kinds.categories)))
    usual = result._classes(column, values, asked.per)
    if not asked.own_classes:
        return usual
    return classes.by_scheme(usual.title, values, asked.scheme, asked.k, asked.classification_kwds)


def _below_expected(
    result: Described, column: Hashable, values: pd.Series, groups: Ints, drawn: Ints
) -> Bools | None:
    """Find the shapes whose small p-value would be misread as a high rate."""
    if column not in ("p_adj", "pvalue") or not {column, "smr"} <= set(result._own_columns()):
        return None
    ratios = shown_values(result, "smr", groups).to_numpy()[drawn]
    return (values.to_numpy() <= result.settings.get("alpha", 0.05)) & (ratios < 1)
