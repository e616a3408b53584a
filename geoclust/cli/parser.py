"""The commands and their flags. Those of the analyses come from the functions' own signatures."""

import argparse
import inspect
from typing import Any, NoReturn

from .. import _catalogue
from .._checks import InputError
from .._version import __version__
from ..io.writing import FORMATS
from . import commands, plugin

_READING = {
    "layer": "the layer, where the file has several",
    "x": "a table's column of longitudes or eastings",
    "y": "its column of latitudes or northings",
    "wkt": "its column of WKT, in place of those",
    "crs": "what the coordinates are in, such as EPSG:4326, or planar for none",
    "id": "the column that names the rows",
    "boundaries": "polygons to join the table to, or to count its points into as the column cases",
    "boundaries_layer": "their layer",
    "on": "the identifier to join by",
    "boundaries_on": "its name in the boundaries, if that differs",
    "count": "the points' column of cases, if they do not each count once",
    "unmatched": "raise or warn, about identifiers without a partner and points outside every polygon",
    "coordinates_file": "SaTScan's coordinates file, if it is not the .geo beside FILE",
    "population_file": "SaTScan's population file, likewise",
    "controls_file": "SaTScan's control file, likewise",
    "sheet": "the sheet, where a spreadsheet has several",
    "encoding": "the text encoding, such as cp1250",
    "sep": "the separator",
    "decimal": "the decimal mark: . or ,",
    "skip_rows": "the number of rows above the header",
}
_METAVARS = {"column": "COLUMN", "distance": "DISTANCE", "whole": "N", "number": "NUMBER", "place": "PLACE"}
_HINTS = {"distance": ', such as "20 km"', "place": ": a row's --id, X,Y in the map's CRS, or a GIS file"}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def flag(argument: str) -> str:
    """Return the flag for one of the library's arguments."""
    special = {"rng": "seed", "coordinates": "coordinates-file", "controls": "controls-file"}
    return "--" + special.get(argument, argument).replace("_", "-")


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of every command."""
    parser = _Parser(
        prog="geoclust",
        description="Find disease clusters: whether, where, and how sure.",
        epilog="For example: geoclust scan tracts.gpkg --cases cases --population people --map map.png",
    )
    parser.add_argument("--version", action="version", version=f"geoclust {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    about = "Scan the New York leukaemia data, print the findings, and write a map and a GeoPackage."
    demo = subparsers.add_parser("demo", help="Scan the New York leukaemia data", description=about)
    _add_output(demo, "geoclust-demo.gpkg", "geoclust-demo.png")
    demo.set_defaults(run=commands.demo)

    for name, title in _catalogue.ANALYSES.items():
        command = subparsers.add_parser(
            name.replace("_", "-"), help=title, description=_catalogue.purpose(name)
        )
        _add_analysis(command, name)
        _add_output(command)
        _add_reading(command)
        command.set_defaults(run=commands.analyse, analysis=name)

    about = "Add the column expected, by indirect standardisation"
    command = subparsers.add_parser(
        "expected-counts", help="Standardise for age or other strata", description=about
    )
    command.add_argument(
        "--cases", nargs="+", metavar="COLUMN", help="the cases: one column for each stratum"
    )
    command.add_argument(
        "--population", nargs="+", metavar="COLUMN", required=True, help="the people, likewise"
    )
    command.add_argument(
        "--strata", nargs="+", metavar="COLUMN", help="in a long table, what tells strata apart"
    )
    command.add_argument("--by", metavar="COLUMN", help="in a long table, the area: gives one row for each")
    command.add_argument(
        "--rates", nargs="+", type=float, metavar="RATE", help="external rates, for a wide table"
    )
    command.add_argument(
        "--missing", choices=["raise", "drop"], default="raise", help="rows with a missing value"
    )
    command.add_argument("--output", metavar="FILE", required=True, help=", ".join(FORMATS))
    _add_reading(command)
    command.set_defaults(run=commands.standardise)

    about = "Build the QGIS plugin, with geoclust inside"
    command = subparsers.add_parser("qgis-plugin", help=about, description=about)
    command.add_argument("zip", metavar="OUT.zip", help="the file to write")
    command.set_defaults(run=plugin.build)
    return parser


def _add_analysis(command: argparse.ArgumentParser, name: str) -> None:
    group = command.add_argument_group("the analysis")
    for key, (option, default) in _catalogue.arguments(name).items():
        kind, required = option.kind.removesuffix("s"), default is _catalogue.REQUIRED
        text = (
            option.label
            + _HINTS.get(kind, "")
            + ("" if required or default is None else f" (default: {default})")
        )
        settings: dict[str, Any] = {"dest": key, "required": required, "help": text}
        if kind == "flag":
            group.add_argument(flag(key), action=argparse.BooleanOptionalAction, **settings)
            continue
        settings |= {"choices": option.choices} if option.choices else {"metavar": _METAVARS[kind]}
        convert = {"whole": int, "number": float}.get(kind, str)
        group.add_argument(flag(key), type=convert, nargs="+" if option.kind != kind else None, **settings)
    parameters = inspect.signature(_catalogue.function(name)).parameters
    if "windows" in parameters:
        group.add_argument(
            "--windows", choices=["circles", "ellipses", "flexible"], help="Their shape (default: circles)"
        )
        group.add_argument("--penalty", type=float, metavar="NUMBER", help="On long ellipses (default: 0.5)")
        group.add_argument(
            "--flexible-k", type=int, metavar="N", help="Nearest cells of a flexible window (default: 10)"
        )
        group.add_argument(
            "--flexible-alpha", type=float, metavar="NUMBER", help="Restricts flexible windows, such as 0.2"
        )
        group.add_argument(
            "--zones", nargs="+", metavar="COLUMN", help="Use the rows that share a value as the windows"
        )
    if "scenarios" in parameters:
        text = "A GIS file of polygons, each a scenario, with a column relative_risk or odds_ratio"
        group.add_argument("--scenarios", metavar="FILE", required=True, help=text)
    if "boundary" in parameters:
        group.add_argument(
            "--study-area", metavar="FILE", help="Polygons that clip the Voronoi tiles of points"
        )


def _add_output(
    command: argparse.ArgumentParser, output: str | None = None, picture: str | None = None
) -> None:
    group, default = command.add_argument_group("output"), " (default: %(default)s)" * bool(output)
    group.add_argument(
        "--output", metavar="FILE", default=output, help=f"the result: {', '.join(FORMATS)}{default}"
    )
    group.add_argument(
        "--map", metavar="FILE", default=picture, help=f"its figure: {', '.join(commands.PICTURES)}{default}"
    )
    group.add_argument("--column", metavar="COLUMN", help="what the map shows, such as smr, p_adj or rate")
    group.add_argument("--json", action="store_true", help="print JSON in place of the summary")
    group.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="a bar on stderr; by default only on a terminal",
    )


def _add_reading(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "file", metavar="FILE", help="a GIS file, a CSV or Excel table, or SaTScan's case file"
    )
    group = command.add_argument_group("reading FILE")
    for name, text in _READING.items():
        group.add_argument(
            flag(name),
            help=text,
            metavar=name.split("_")[-1].upper(),
            type=int if name == "skip_rows" else str,
        )
