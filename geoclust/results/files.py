"""What a result writes. The work is done in `io`."""

from typing import Any

import pandas as pd

from .._types import File
from ..io.writing import write_result


class Writable:
    """A result with layers, and a record of how they were made."""

    def to_file(self, path: File) -> None:
        """Write `cells`, and any clusters, in the format that the name's extension says.

        A GeoPackage (``.gpkg``) gets a layer for each, with the settings in its description, and keeps
        its other layers. ``.shp``, ``.geojson``, ``.fgb``, ``.parquet`` and ``.csv`` hold one layer each, so
        the clusters go to ``<name>_clusters`` and the settings to ``<name>.settings.json``. If writing fails,
        existing files stay as they were.

        Examples
        --------
        >>> import geoclust as gc
        >>> result = gc.scan(gc.datasets.new_york(), "cases", population="population", rng=1)
        >>> result.to_file("scan.gpkg")  # doctest: +SKIP
        """
        write_result(path, self._layers(), self._record())

    def _layers(self) -> dict[str, pd.DataFrame]:
        raise NotImplementedError

    def _record(self) -> dict[str, Any]:
        raise NotImplementedError
