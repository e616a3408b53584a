"""What a command prints and writes, and the flags for that."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._checks import InputError, needs
from ..io.atomic import drafts, writable_path
from ..io.paths import collecting_reads
from ..io.writing import FORMATS, as_json, check_output

PICTURES = (".png", ".svg", ".pdf", ".html")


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
    group.add_argument("--json", action="store_true", help="print JSON in place of the summary")
    group.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="a bar on stderr; by default only on a terminal",
    )


@contextmanager
def guard(options: argparse.Namespace) -> Iterator[None]:
    """Collect what a command reads inside the block, so that its outputs replace none of it."""
    with collecting_reads():
        yield


def check(options: argparse.Namespace) -> None:
    """Fail before the work, not after it."""
    if options.output:
        target = check_output(options.output)
        inputs = [
            Path(path).resolve() for name in ("file", "boundaries") if (path := getattr(options, name, None))
        ]
        if target in inputs and target.suffix.lower() != ".gpkg":
            raise InputError(f"Writing {options.output} would replace the input. Choose another name.")
    if getattr(options, "map", None) and writable_path(options.map, PICTURES).suffix.lower() == ".html":
        needs("folium", "An interactive map")


def deliver(result: Any, options: argparse.Namespace, **figure: Any) -> None:
    """Print first, so that a full disk loses nothing."""
    if options.json:
        layers = {name: table for name, table in result._layers().items() if name != "cells"}
        if hasattr(result, "members"):
            layers["clusters"] = result.clusters.assign(
                members=[result.members(n).tolist() for n in result.clusters.index]
            )
        print(as_json(result._record() | layers))
    else:
        print(result.summary())
    if options.output:
        result.to_file(options.output)
    if options.map:
        target, column = writable_path(options.map, PICTURES), [options.column] * bool(options.column)
        with drafts(target.parent) as folder:
            if target.suffix.lower() == ".html":
                result.explore(*column).save(str(folder / target.name))
                return
            import matplotlib

            matplotlib.use("agg")  # needs no screen
            result.plot(*column, **figure).figure.savefig(folder / target.name, dpi=150, bbox_inches="tight")
