"""The commands and their flags. Those of the analyses come from the catalogue."""

import argparse
from functools import cache
from typing import Any, NoReturn

from .._checks import InputError
from .._version import __version__
from ..catalogue import ANALYSES, Analysis, Option
from . import commands, inputs, outputs, plugin, space_time, standardise
from .spelling import flag

_METAVARS = {"whole": "N", "seed": "N", "layer": "FILE", "table": "FILE"}  # or else the kind's own name
_TYPES = {"whole": int, "seed": int, "number": float}
_HINTS = {
    "distance": 'Such as "20 km".',
    "duration": 'Such as "30 days".',
    "date": "Such as 2024-03-31.",
    "place": "A row's --id, X,Y in the map's CRS, or a GIS file.",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **settings)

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

    for analysis in ANALYSES.values():
        name = analysis.command or analysis.name.replace("_", "-")
        _add_analysis(
            subparsers.add_parser(name, help=analysis.title, description=analysis.purpose), analysis
        )

    standardise.add_command(subparsers)
    plugin.add_command(subparsers)
    return parser


def _add_analysis(command: argparse.ArgumentParser, analysis: Analysis) -> None:
    group = command.add_argument_group("the analysis")
    dated = analysis.takes("date")  # its long tables are not added up
    taken = _reading_flags(not dated) if analysis.takes("gdf") else set()
    for name, option in analysis.options.items():
        if option.kind == "file" and option.required:
            group.add_argument(name, metavar="FILE", help=_help(option))
        elif name not in taken:
            group.add_argument(flag(name), required=option.required, help=_help(option), **_settings(option))
    outputs.add_flags(command)
    if analysis.takes("gdf"):
        inputs.add_flags(command, long_tables=analysis.takes("population") and not dated)
    command.set_defaults(run=commands.analyse, analysis=analysis)
    if dated:
        space_time.add_flags(command)


@cache
def _reading_flags(long_tables: bool) -> set[str]:
    """Return the names of the flags that say how to read FILE. One such as --on also serves the analysis."""
    parser = argparse.ArgumentParser()
    inputs.add_flags(parser, long_tables)
    return set(vars(parser.parse_args(["FILE"])))


def _settings(option: Option) -> dict[str, Any]:
    if option.kind == "flag":
        return {"action": argparse.BooleanOptionalAction}
    many = {"nargs": "+", "action": "extend"} if option.many else {}
    if option.choices:
        return {"choices": list(option.choices), **many}
    metavar = _METAVARS.get(option.kind, option.kind.upper())
    return {"type": _TYPES.get(option.kind, str), "metavar": metavar, **many}


def _help(option: Option) -> str:
    parts = [f"{option.label}. {option.help}", _HINTS.get(option.kind, "")]
    parts += [
        f"{text}." if text.lower().startswith(word.replace("_", " ")) else f"{word}: {text}."
        for word, text in option.choices.items()
        if word != text.lower()
    ]
    if not option.required and option.default is not None:
        values = option.default if isinstance(option.default, tuple) else [option.default]
        parts.append(f"(default: {' '.join(map(str, values))})")
    return " ".join(parts).replace("%", "%%")
