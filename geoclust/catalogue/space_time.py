"""The space-time scan, and the options that it alone has or words differently."""

from dataclasses import replace

import geopandas as gpd

from ..region.columns import column_named
from ..spacetime.api import scan_space_time
from .analysis import Analysis
from .option import Option, Values
from .options import OPTIONS, SELECTION

_ROWS = ("map", "events")

_DATA = {
    "model": replace(
        OPTIONS["model"],
        help="By default Poisson with a population, Bernoulli with controls, and else permutation.",
        choices={**OPTIONS["model"].choices, "permutation": "Permutation: cases alone"},
    ),
    "cases": Option(
        "column", "Cases", "The cases in each dated row. Without it, each row is one case.",
        main=True, of=_ROWS,
    ),
    "population": Option(
        "column", "Population at risk", "The people: in the map, the events, or the table of populations.",
        main=True, of=_ROWS,
    ),
    "expected": Option(
        "column", "Expected cases", "In place of a population: for each dated row, or each place.", of=_ROWS
    ),
    "date": Option(
        "column", "Date", "Dates, times, years or weeks. In weekly or monthly data a date starts its period.",
        of=_ROWS,
    ),
    "date_format": Option(
        "text", "Format of the dates", "Only where they can be read in two ways: such as %d/%m/%Y, or excel."
    ),
    "events": Option(
        "table", "Table of events", "The dated rows, if the map has one row for each place.", main=True
    ),
    "on": Option(
        "column", "Place in the table", "The column that names each row's place.", main=True, of=_ROWS
    ),
    "boundaries_on": Option(
        "column", "Place in the map", "The map's column of those names, if it is called otherwise.",
        argument="on",
    ),
    "population_file": Option(
        "table", "Table of populations", "A row for each place, date and stratum.", argument="population"
    ),
    "controls": Option("column", "Controls", "The controls in each dated row.", of=_ROWS),
    "strata": Option("column", "Strata", "What to allow for, such as age group.", many=True, of=_ROWS),
}  # fmt: skip

_TIME = {
    "prospective": Option(
        "flag", "Prospective", "Look only for clusters that last until the end, as in surveillance.",
        main=True,
    ),
    "temporal_only": Option("flag", "Purely temporal", "Look for periods in which the whole map is unusual."),
    "start": Option("date", "First day", "By default the dates decide. Earlier events are left out."),
    "end": Option(
        "date", "Last day", "A prospective scan of single cases needs it; today or yesterday will do.",
        main=True,
    ),
    "interval": Option("duration", "Interval", "The unit of time; by default the dates' own.", main=True),
    "max_duration": Option(
        "duration", "Longest cluster", "A duration, or a share of the study period up to 0.9.", main=True
    ),
    "min_duration": Option("duration", "Shortest cluster", "By default one interval."),
    "weekday": Option("flag", "Allow for the day of the week", "It needs intervals of one day."),
    "time_trend": Option(
        "text", "Trend to allow for", "The word log_linear or stratified, or the change in per cent a year."
    ),
    "spatial_adjustment": Option(
        "flag", "Allow for each place's own rate", "Under the Poisson model: only changes over time count."
    ),
    "overlap": SELECTION["overlap"],
}  # fmt: skip


def _on(gdf: gpd.GeoDataFrame, values: Values) -> object:
    name = values.get("on", values.get("boundaries_on"))
    return (name, values["boundaries_on"]) if "boundaries_on" in values else name


def _population(gdf: gpd.GeoDataFrame, values: Values) -> object:
    """Beside a table of populations, `population` names its column."""
    if (table := values.get("population_file")) is None:
        return values["population"]
    people = table[column_named(table, values.get("population", "population"), "population")]
    return table.drop(columns=people.name).assign(population=people)


def _trend(gdf: gpd.GeoDataFrame, values: Values) -> object:
    try:
        return float(str(values["time_trend"]).removesuffix("%"))
    except ValueError:
        return values["time_trend"]


def space_time(group: str) -> Analysis:
    """Return the catalogue's entry."""
    return Analysis(
        scan_space_time,
        "Scan over space and time",
        group,
        outlines="clusters",
        own=_DATA | _TIME,
        builders={"on": _on, "population": _population, "time_trend": _trend},
    )
