"""What a command prints and writes, and the flags for that."""

import argparse
import os
import sys
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, cast

import pandas as pd

from .._checks import InputError, needs, noting_warnings, warn, whole_number
from .._messages import arg
from .._types import File
from ..io.atomic import drafts, writable_path
from ..io.fields import date_columns
from ..io.paths import absolute, collecting_reads, note_read
from ..io.protection import protect_inputs
from ..io.writing import FORMATS, as_json, check_output
from ..maps.web import BASEMAP, background
from ..results.files import Clustered
from ..results.recording import Run
from ..results.report.writing import check_path
from .spelling import in_flags

if TYPE_CHECKING:
    from folium import Map
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PICTURES = (".png", ".svg", ".pdf", ".html")
_OUTPUTS = ("output", "map", "report")  # the options that name a file to write


class Result(Protocol):
    """What a command needs of any analysis's result."""

    @property
    def plot(self) -> Callable[..., "Axes | Figure"]:
        """The method that draws its figure."""

    @property
    def explore(self) -> Callable[..., "Map"]:
        """The method that makes its interactive map."""

    @property
    def report(self) -> Callable[..., None]:
        """The method that writes its report."""

    @property
    def _run(self) -> Run: ...

    def _remember(self, run: Run) -> None: ...

    def summary(self, names: Hashable = None) -> str:
        """Return the findings as text."""

    def to_file(self, path: File) -> None:
        """Write the layers."""

    def _layers(self) -> dict[str, pd.DataFrame]: ...

    def _record(self) -> dict[str, object]: ...


def add_flags(
    command: argparse.ArgumentParser, output: str | None = None, picture: str | None = None
) -> None:
    """Add the flags, with any default names for the files."""
    group, default = command.add_argument_group("output"), " (default: %(default)s)" * bool(output)
    group.add_argument(
        "--output", metavar="FILE", default=output, help=f"the result: {', '.join(FORMATS)}{default}"
    )
    group.add_argument(
        "--map", metavar="FILE", default=picture, help=f"its figure: {', '.join(PICTURES)}{default}"
    )
    group.add_argument("--column", metavar="COLUMN", help="what the map shows, such as smr, p_adj or rate")
    group.add_argument(
        "--basemap", metavar="NAME", help=f"the background of an .html map, or none (default: {BASEMAP})"
    )
    group.add_argument(
        "--report",
        metavar="FILE",
        default=output and f"{Path(output).stem}-report.html",
        help=f"a report to hand on, which needs no network: .html{default}",
    )
    group.add_argument(
        "--names", metavar="COLUMN", help="what to call the areas, in the summary and the report"
    )
    group.add_argument(
        "--hide-below", metavar="N", type=int, help="keep smaller counts, and zero, out of the report"
    )
    group.add_argument("--json", action="store_true", help="print JSON in place of the summary")
    group.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="a bar on stderr; by default only on a terminal",
    )


@contextmanager
def guard(options: argparse.Namespace) -> Iterator[None]:
    """Stop a command as soon as it reads, inside the block, a file that its outputs would replace."""

    def protect() -> None:
        for name in _OUTPUTS:
            if path := getattr(options, name, None):
                protect_inputs(Path(os.path.realpath(absolute(path))))

    # Warnings about the input files come before the analysis, and belong in its report too.
    with collecting_reads(protect), noting_warnings() as options.warnings:
        yield


def check(options: argparse.Namespace) -> None:
    """Fail before the work, not after it."""
    # Any other flag that names a file is an input, whichever command it belongs to.
    for name, given in vars(options).items():
        for value in given if isinstance(given, list) else [given]:
            if name not in _OUTPUTS and type(value) is str and os.path.isfile(absolute(value)):
                note_read(value)
    if getattr(options, "output", None):
        check_output(options.output, _layer_names(options))
    if "report" in options:
        _check_presentation(options)


def _check_presentation(options: argparse.Namespace) -> None:
    picture = _picture(options) if options.map else None
    if options.report and check_path(options.report) == picture:
        raise InputError(f"{arg('map')} and {arg('report')} name the same file. Choose another name for one.")
    if picture and picture.suffix.lower() == ".html":
        needs("folium", "An interactive map")
        background(options.basemap)
    elif options.basemap is not None:
        raise InputError(f"{arg('basemap')} is for an interactive map. Add {arg('map', 'map.html')}.")
    if options.hide_below is not None:
        whole_number("hide_below", options.hide_below, 1)
        if not options.report:
            raise InputError(
                f"{arg('hide_below')} applies only to a report. Add {arg('report', 'report.html')}."
            )


def _layer_names(options: argparse.Namespace) -> list[str]:
    """Return the layers that the command will write, as far as is known before the analysis."""
    if (analysis := getattr(options, "analysis", None)) is None:
        return ["cells", "clusters"] if options.run.__name__ == "demo" else ["cells"]
    further = "clusters" if analysis.function.__name__ == "compare_scans" else analysis.outlines
    return ["cells" if analysis.has_cells else "power", *([further] if further else [])]


def _picture(options: argparse.Namespace) -> Path:
    target = writable_path(options.map, PICTURES)
    protect_inputs(target)
    return target


def _dates_as_text(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**{name: table[name].dt.strftime("%Y-%m-%d") for name in date_columns(table)})


def show(text: str = "") -> None:
    """Print. A reader that has had enough, such as ``head``, must not keep the files from being written."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def deliver(
    result: Result,
    options: argparse.Namespace,
    more: Mapping[str, pd.DataFrame] | None = None,
    /,
    **figure: str,
) -> None:
    """Print first, so that a full disk loses nothing. JSON also gets any `more` tables."""
    try:
        summary = result.summary(options.names)
    except InputError:
        if not options.names:
            raise
        # A slip in --names must not cost the analysis.
        deliver(result, argparse.Namespace(**vars(options) | {"names": None, "report": None}), more, **figure)
        raise
    if options.json:
        layers = {name: table for name, table in result._layers().items() if name != "cells"}
        if isinstance(result, Clustered):
            layers["clusters"] = result.clusters.assign(
                members=[result.members(n).tolist() for n in result.clusters.index]
            )
        tables = {name: _dates_as_text(table) for name, table in {**layers, **(more or {})}.items()}
        show(as_json(result._record() | tables))
    else:
        show(in_flags(summary, options))
    if options.output:
        result.to_file(options.output)
    if options.report:
        drawn_so_far = [*getattr(options, "warnings", []), *result._run.warnings]
        result._remember(replace(result._run, warnings=tuple(dict.fromkeys(drawn_so_far))))
        result.report(options.report, names=options.names, hide_below=options.hide_below, **figure)
    if options.map:
        if options.hide_below is not None:
            warn(f"Small counts are hidden in the report alone. {options.map} may show them.")
        target, column = _picture(options), [options.column] * bool(options.column)
        with drafts(target.parent) as folder:
            if target.suffix.lower() == ".html":
                page = result.explore(*column, names=options.names, basemap=options.basemap or BASEMAP)
                page.save(str(folder / target.name))
                return
            import matplotlib

            matplotlib.use("agg")  # needs no screen
            drawn = cast("Figure", result.plot(*column, **figure).figure)
            drawn.savefig(folder / target.name, dpi=150, bbox_inches="tight")
