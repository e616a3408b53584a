"""What a result writes. The work is done in `io`."""

from collections.abc import Mapping
from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd

from .._types import File
from ..io.writing import check_output, write_result
from ..region.output import unused_name


@runtime_checkable
class Clustered(Protocol):
    """A result with numbered clusters."""

    @property
    def cells(self) -> pd.DataFrame:
        """A row for each row of the input."""

    @property
    def clusters(self) -> pd.DataFrame:
        """A row for each cluster, indexed by its number."""

    def members(self, n: int) -> pd.Index:
        """Return the index labels of the rows in cluster `n`."""


class Writable:
    """A result with layers, and a record of how they were made."""

    def to_file(self, path: File) -> None:
        """Write `cells`, and any clusters, in the format that the name's extension says.

        A GeoPackage (``.gpkg``) gets a layer for each, with the settings in its description, and keeps
        its other layers. An Excel workbook (``.xlsx``) gets sheets for the clusters, their members, the cells
        and the settings. ``.shp``, ``.geojson``, ``.fgb``, ``.parquet`` and ``.csv`` hold one layer each, so
        the clusters go to ``<name>_clusters`` and the settings to ``<name>.settings.json``.

        An earlier result is replaced. A file that `read` has read is not, nor a layer, sheet or companion
        file that geoclust did not write. If writing fails, existing files stay as they were.

        Parameters
        ----------
        path : str or path
            The file to write.

        Examples
        --------
        >>> import geoclust as gc
        >>> result = gc.scan(gc.datasets.new_york(), "cases", population="population", rng=1)
        >>> result.to_file("scan.gpkg")  # doctest: +SKIP
        """
        suffix, layers = check_output(path).suffix.lower(), self._layers()
        if suffix == ".xlsx" and "members" not in layers and (members := self._members_table()) is not None:
            layers = {**layers, "members": members}
        write_result(path, layers, self._record(), self._styles() if suffix == ".gpkg" else None)

    def _layers(self) -> dict[str, pd.DataFrame]:
        """Return the tables to write, the main one first. The others need no geometry."""
        raise NotImplementedError

    def _record(self) -> dict[str, object]:
        """Return the answers that are no table, and under "settings" the arguments."""
        raise NotImplementedError

    def _styles(self) -> dict[str, str]:
        """Return QGIS's style, as QML text, for any of the layers."""
        return {}

    def _members_table(self) -> pd.DataFrame | None:
        """Return a row for each cluster and index label in it, or None for a result without clusters.

        A label recurs where clusters overlap. Its column is named as in the file's cells.
        """
        if isinstance(self, Mapping):  # a comparison holds a result for each method
            tables = {method: _members_of(result) for method, result in self.items()}
            table = pd.concat(tables.values(), ignore_index=True)
            methods = np.repeat(list(tables), [len(part) for part in tables.values()])
            table.insert(0, unused_name("method", "_", {name.lower() for name in table.columns}), methods)
            return table
        return _members_of(self) if isinstance(self, Clustered) else None


def _members_of(result: Clustered) -> pd.DataFrame:
    numbers, cells = result.clusters.index, result.cells
    members = [result.members(number) for number in numbers]
    labels = cells.index[:0].append(members)
    taken = {"cluster", *(str(name).lower() for name in cells.columns)}
    columns = {"cluster": np.repeat(numbers.to_numpy(), [len(found) for found in members])}
    for level, name in enumerate(cells.index.names):
        columns[unused_name("index" if name is None else str(name), "_", taken)] = labels.get_level_values(
            level
        )
    return pd.DataFrame(columns)
