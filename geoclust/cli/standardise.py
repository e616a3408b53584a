"""The command `expected-counts`."""

import argparse

import pandas as pd

from .._settings import record
from ..io.reading import read_file
from ..io.tables import TableOptions
from ..io.writing import FORMATS, write_result
from ..rates.standardisation import expected_counts
from ..region.columns import column_named, read_numbers
from ..region.output import with_columns
from . import inputs, outputs


def add_command(subparsers: argparse._SubParsersAction) -> None:
    """Add the command and its flags."""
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
    inputs.add_flags(command)
    command.set_defaults(run=standardise)


def standardise(options: argparse.Namespace) -> None:
    """Write a table again, with its expected counts."""
    outputs.check(options)
    if options.boundaries or options.x or options.wkt:
        table = inputs.read_map(options)
    else:
        layout = (options.encoding, options.sep, options.decimal, options.skip_rows, options.sheet)
        table = read_file(options.file, options.layer, TableOptions(*layout, [options.by] * bool(options.by)))
    arguments = {
        name: getattr(options, name) for name in ("cases", "population", "strata", "rates", "by", "missing")
    }
    expected = expected_counts(table, **arguments)
    if options.by:
        output, areas = expected.to_frame(), table[column_named(table, options.by, "by")].to_numpy()
        for name in (options.cases or []) + options.population:
            output[name] = (
                pd.Series(read_numbers(table, name, "cases").values)
                .groupby(areas)
                .agg(lambda v: v.sum(skipna=False))
            )
    else:
        output = with_columns(table, {"expected": expected.to_numpy()})
    write_result(options.output, {"cells": output}, {"settings": record(arguments)})
