"""The tool that adds up a table of counts by area, and standardises it."""

from collections.abc import Callable

import geopandas as gpd
import pandas as pd

from .._checks import InputError
from .._messages import arg
from .._text import count, number
from .._types import Missing
from ..catalogue import Analysis, Option, Values
from ..io.joins import Unmatched
from ..rates.areas import by_area
from ..region.columns import column_named
from ..region.output import unused_name
from .algorithm import Algorithm
from .outcome import Layer, Outcome


def standardise(
    gdf: gpd.GeoDataFrame,
    *,
    boundaries_on: str,
    table: pd.DataFrame,
    on: str,
    cases: str,
    population: str | None = None,
    strata: list[str] | None = None,
    population_file: pd.DataFrame | None = None,
    population_column: str | None = None,
    missing: Missing = "raise",
    unmatched: Unmatched = "raise",
) -> pd.DataFrame:
    """Add up a table of cases and people by area, and find the cases that each area's ages predict.

    The table has a row for each area and stratum, such as an age group. The output has the fields cases,
    population and expected. Give cases and expected to any other tool, and it allows for age.
    """
    if population_file is not None and (population or not population_column):
        raise InputError(
            f"With {arg('population_file')}, choose {arg('population_column')}, "
            f"and leave {arg('population')} empty."
        )
    areas = gdf[[column_named(gdf, boundaries_on, "boundaries_on"), gdf.geometry.name]]
    row = unused_name("row", "_", {boundaries_on.lower()})
    sums = by_area(
        table,
        areas.assign(**{row: range(len(gdf))}),
        on=(on, boundaries_on),
        cases=cases,
        population=population if population_file is None else population_file,
        population_column=population_column,
        strata=strata,
        missing=missing,
        unmatched=unmatched,
    )
    added = [name for name in ("cases", "population", "expected") if name in sums]
    return pd.DataFrame(sums).set_index(row)[added].reindex(range(len(gdf)))


_TABLE = ("table",)
_OPTIONS = {
    "boundaries_on": Option("column", "Identifier of the areas", "Such as a county's code."),
    "table": Option("table", "Table of counts", "A row for each area and stratum."),
    "on": Option("column", "Identifier in the table", "It says which area a row belongs to.", of=_TABLE),
    "cases": Option("column", "Cases", "The number of cases in each row.", of=_TABLE),
    "population": Option("column", "Population at risk", "The people in each row.", main=True, of=_TABLE),
    "strata": Option(
        "column", "Strata", "Such as age group and sex. Without any, the rows are only added up.",
        many=True, main=True, of=_TABLE,
    ),
    "unmatched": Option(
        "choice", "Identifiers without a partner", "What to do where the areas and the table differ.",
        {
            "raise": "Stop and say which",
            "keep": "Keep the areas that have no row",
            "warn": "Keep those, and leave out the rows that have no area",
        },
        main=True,
    ),
    "population_file": Option(
        "table", "Table of people", "If they are in a second table, with the same identifier and strata."
    ),
    "population_column": Option(
        "column", "People in that table", "Its field of people.", of=("population_file",)
    ),
}  # fmt: skip
STANDARDISE = Analysis(
    standardise, "Standardise for age from a table", "Prepare data", numbers=(), own=_OPTIONS
)


class Standardise(Algorithm):
    """Its result is new fields for the areas, and nothing else."""

    _INPUT = Option("layer", "Areas", "The boundaries, with a field that identifies each.")
    _REPORTS = False

    def _form_options(self) -> dict[str, Option]:
        options = self._analysis.options
        return {name: options[name] for name in {**_OPTIONS, **options}}

    def _analyse(
        self, gdf: gpd.GeoDataFrame | None, values: Values, progress: Callable[[float], None], report: str
    ) -> Outcome:
        sums = self._analysis.run(gdf, values)
        summary = f"{number(sums['cases'].sum())} cases in {count(sums['cases'].count(), 'area')}."
        return Outcome({"OUTPUT": Layer.added(sums, list(sums))}, summary)
