"""The hooks through which a result describes itself. `base` turns them into figures, words and styles.

A new result subclasses `base.WithCells` or `base.WithClusters`, writes `_account` and `_title`, and
overrides whichever other hooks do not suit it. Its function takes the decorator `recording.recorded`.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, ClassVar

import geopandas as gpd
import numpy as np
import pandas as pd

from .. import _text
from .._types import Floats, Geometries, Ints
from ..maps import classes, looks
from ..maps.figures import Chart
from ..region.output import on_input_rows
from ..region.region import Region
from .account import Account
from .recording import Run


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Described:
    """A result's fields and hooks."""

    settings: dict[str, Any]
    cells: gpd.GeoDataFrame
    _region: Region
    _run: Run = Run()  # noqa: RUF009  (it is frozen)

    _COLUMN: ClassVar[str] = "smr"  # the column to map, unless the clusters lead
    _LEGENDS: ClassVar[dict[str, str]] = {}  # titles for columns that mean something of their own here
    _BESIDE: ClassVar[str | None] = None  # the name of a chart that the default map has with it

    # Words

    def _account(self) -> Account:
        """Return the findings in words, for the summary and the report."""
        raise NotImplementedError

    def _title(self) -> str:
        """Return a figure's title."""
        return ""

    def _caution(self) -> str:
        """Return what every figure must say, such as that a fit has not converged. Quote no figures."""
        return ""

    def _counts(self) -> pd.DataFrame:
        """Return the counts of people on each row of the input: what ``hide_below`` protects.

        There is a column for each kind: cases and controls, events and censored times, categories, or data
        sets. "observed" is read as cases, and compared with any ``expected`` of `cells`. Where clusters have
        a ``start`` and an ``end``, their own counts are read from the like-named columns of `clusters`.
        """
        region = self._region
        if "observed" not in self._own_columns():
            return pd.DataFrame({"observations": on_input_rows(region, np.ones(len(region.rows)))})
        counts = pd.DataFrame({"observed": self.cells["observed"].to_numpy()})
        if self.settings.get("model") == "bernoulli" and "controls" in self._own_columns():
            counts["controls"] = self.cells["controls"].to_numpy()
        elif self.settings.get("model") == "bernoulli":
            people = region.columns["population"].values if "population" in region.columns else 1
            counts["controls"] = people - counts["observed"]
        return counts

    def _people(self) -> Floats | None:
        """Return the population on each row of the input, by which areas are told from people."""
        columns = self._region.columns
        return columns["population"].values if "population" in columns else None

    # Maps

    def _outlined(self) -> tuple[gpd.GeoDataFrame | None, str]:
        """Return what a map outlines, and its entry in the legend.

        Rows are numbered on the map if the index is named "cluster" or "scenario". They may overlap. A
        column ``label`` chooses each one's look among `_looks`.
        """
        return None, ""

    def _looks(self) -> dict[str, looks.Look]:
        """Return the look of each ``label``, as in ``{"short survival": HIGH.saying("short survival")}``.

        Any other label is drawn as `looks.UNDIRECTED`, in its own words.
        """
        return {"high": looks.HIGH, "low": looks.LOW}

    def _caption(self, cluster: pd.Series) -> str:
        """Return a few words on one outlined cluster, for the legend."""
        words = []
        if "start" in cluster and "end" in cluster:
            words.append(" to ".join(str(cluster[name])[:10] for name in ("start", "end")))
        if "observed" in cluster and "expected" in cluster:
            words.append(
                f"{_text.count(cluster['observed'], 'case')}, {_text.number(cluster['expected'])} expected"
            )
        return "\n     ".join(words)

    def _cluster_cells(self) -> dict[Hashable, Ints]:
        """Return the cells of each outlined cluster, by its number."""
        return {}

    def _clusters_lead(self) -> bool:
        """Tell whether the default map shows the clusters alone, and not `_COLUMN`."""
        return False

    def _marks(self) -> list[tuple[str, Geometries]]:
        """Return the places to mark, such as a source, each with its name."""
        return []

    def _charts(self) -> dict[str, Chart]:
        """Return the figures that are no maps. ``plot(name)`` draws one, and a report shows them all."""
        return {}

    def _classes(self, column: Hashable, values: pd.Series, per: float) -> classes.Classes:
        """Return the classes in which a column is drawn."""
        if column not in self.cells:
            return classes.of_rates(str(column), values, per)
        if column not in self._own_columns():
            return classes.of_data(str(column), values)
        name = str(column)
        return classes.of_answers(name, values, self.settings.get("alpha", 0.05), self._LEGENDS.get(name))

    # These need no overriding.

    def _own_columns(self) -> list[Hashable]:
        """Return the columns that the analysis added to the input."""
        return self.cells.columns[self._region.n_columns :].tolist()

    def _remember(self, run: Run) -> None:
        object.__setattr__(self, "_run", run)
