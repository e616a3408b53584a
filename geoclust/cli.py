"""The `geoclust` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from . import InputError, __version__, datasets, scan
from .io.atomic import replacing


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 2 for bad input."""
    parser = _Parser(prog="geoclust", description="Find disease clusters: whether, where, and how sure.")
    parser.add_argument("--version", action="version", version=f"geoclust {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    about = "Scan the New York leukaemia data, print the findings, and write a map and a GeoPackage."
    demo = commands.add_parser("demo", help=about, description=about)
    demo.add_argument(
        "--output", default="geoclust-demo.gpkg", metavar="FILE", help="the GeoPackage (%(default)s)"
    )
    demo.add_argument(
        "--map", default="geoclust-demo.png", metavar="FILE", help="PNG, SVG or PDF (%(default)s)"
    )
    demo.set_defaults(run=_demo)
    try:
        options = parser.parse_args(arguments)
        options.run(options)
    except (InputError, OSError) as error:
        print(f"geoclust: {' '.join(str(error).split())}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("geoclust: stopped.", file=sys.stderr)
        return 130
    return 0


def _demo(options: argparse.Namespace) -> None:
    if Path(options.map).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"Cannot write {options.map}: the name of the map must end in .png, .svg or .pdf.")
    import matplotlib

    matplotlib.use("agg")  # needs no screen
    tracts = datasets.new_york().set_index("tract")
    with replacing(options.map) as draft:
        print("Leukaemia in upstate New York, 1978-82, by census tract\n", flush=True)
        result = scan(tracts, "cases", population="population", max_radius="20 km", n_simulations=9999, rng=1)
        print(result.summary(), end="\n\n")
        for number in range(1, result.cells["cluster"].max() + 1):
            counties = tracts.loc[result.members(number), "county"].unique()
            print(f"Cluster {number} lies in {' and '.join(counties)} County.")
        ax = result.plot(title="Leukaemia in upstate New York, 1978–82")
        ax.figure.savefig(draft, dpi=120, bbox_inches="tight")  # type: ignore[union-attr]
        result.to_file(options.output)
    print(f"Wrote the map to {options.map}, and the layers cells and clusters to {options.output}.")
