"""The command `expected-counts`."""

import argparse
from dataclasses import replace

import pandas as pd

from .._settings import record
from ..io.files import read_file
from ..io.writing import FORMATS, write_result
from ..rates.counts import MISSING, read_cases, read_people
from ..rates.standardisation import expected_counts
from ..region.columns import column_named
from ..region.output import with_columns
from . import inputs, outputs


def add_command(subparsers: argparse._SubParsersAction) -> None:
    """Add the command and its flags."""
    about = "Add the column expected, by indirect standardisation"
    command = subparsers.add_parser(
        "expected-counts", help="Standardise for age or other strata", description=about
    )
    command.add_argument(
        "--cases", nargs="+", action="extend", metavar="COLUMN", help="the cases: one column for each stratum"
    )
    command.add_argument(
        "--population",
        nargs="+",
        action="extend",
        metavar="COLUMN",
        required=True,
        help="the people, likewise",
    )
    command.add_argument(
        "--strata",
        nargs="+",
        action="extend",
        metavar="COLUMN",
        help="in a long table, what tells strata apart",
    )
    command.add_argument("--by", metavar="COLUMN", help="in a long table, the area: gives one row for each")
    command.add_argument(
        "--rates",
        nargs="+",
        action="extend",
        type=float,
        metavar="RATE",
        help="external rates, for a wide table",
    )
    command.add_argument("--missing", choices=MISSING, default="raise", help="rows with a missing value")
    command.add_argument("--output", metavar="FILE", required=True, help=", ".join(FORMATS))
    inputs.add_flags(command, long_tables=False)
    command.set_defaults(run=standardise)


def standardise(options: argparse.Namespace) -> None:
    """Write a table again, with its expected counts."""
    outputs.check(options)
    if options.boundaries or options.x or options.wkt:
        table = inputs.read_map(options)
    else:
        table = read_file(
            options.file, replace(inputs.table_options(options), keys=[options.by] * bool(options.by))
        )
    arguments = {
        name: getattr(options, name) for name in ("cases", "population", "strata", "rates", "by", "missing")
    }
    expected = expected_counts(table, **arguments)
    if options.by:
        output, areas = expected.to_frame(), table[column_named(table, options.by, "by")].to_numpy()
        for names, read in ((options.cases or [], read_cases), (options.population, read_people)):
            for name in names:
                values = pd.Series(read(table, name, options.missing))
                output[name] = values.groupby(areas).agg(lambda rows: rows.sum(skipna=False))
    else:
        output = with_columns(table, {"expected": expected.to_numpy()})
    write_result(options.output, {"cells": output}, {"settings": record(arguments)})
