"""The public function `by_area`: from a long table to a map."""

from collections.abc import Sequence

import geopandas as gpd
import pandas as pd

from .._types import File
from ..io.reading import read, read_table
from .standardisation import expected_counts


def by_area(
    table: File | pd.DataFrame,
    boundaries: File | gpd.GeoDataFrame,
    *,
    on: str | Sequence[str],
    cases: str,
    population: str | None = None,
    strata: str | Sequence[str] | None = None,
) -> gpd.GeoDataFrame:
    """Add up a long table onto the boundaries."""
    table = table if isinstance(table, pd.DataFrame) else read_table(table)
    area = on if isinstance(on, str) else on[0]
    sums = pd.DataFrame({"cases": table.groupby(area)[cases].sum()})
    if population is not None:
        sums["population"] = table.groupby(area)[population].sum()
    if strata is not None:
        sums["expected"] = expected_counts(table, cases, population=population, strata=strata, by=area)
    return read(sums.reset_index(), boundaries=boundaries, on=on)
