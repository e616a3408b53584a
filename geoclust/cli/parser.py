"""The commands and their flags. Those of the analyses come from the functions' own signatures."""

import argparse
import inspect
from typing import Any, NoReturn

from .. import _catalogue
from .._checks import InputError
from .._version import __version__
from . import commands, inputs, outputs, plugin, standardise
from .spelling import flag

_METAVARS = {"column": "COLUMN", "distance": "DISTANCE", "whole": "N", "number": "NUMBER", "place": "PLACE"}
_HINTS = {"distance": ', such as "20 km"', "place": ": a row's --id, X,Y in the map's CRS, or a GIS file"}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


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
    outputs.add_flags(demo, "geoclust-demo.gpkg", "geoclust-demo.png")
    demo.set_defaults(run=commands.demo)

    for name, title in _catalogue.ANALYSES.items():
        command = subparsers.add_parser(
            name.replace("_", "-"), help=title, description=_catalogue.purpose(name)
        )
        _add_analysis(command, name)
        outputs.add_flags(command)
        inputs.add_flags(command)
        command.set_defaults(run=commands.analyse, analysis=name)

    standardise.add_command(subparsers)
    plugin.add_command(subparsers)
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
