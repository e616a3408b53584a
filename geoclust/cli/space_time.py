"""The space-time scan's command: its tables stay long, and it can run as a scheduled job."""

import argparse
from pathlib import Path

import geopandas as gpd
import pandas as pd

from .. import _text
from .._checks import InputError, warn
from .._messages import arg
from ..io.paths import absolute
from ..io.reading import read, read_table
from ..region.columns import column_named
from ..results.names import row_names
from ..spacetime.result import SpaceTimeResult
from ..spacetime.rows import has_column
from . import commands, inputs, outputs

ALARM = 3  # the exit status

# Reading flags that would lose the dates, and what to use here
_INSTEAD = {"count": "cases", "controls_file": "controls", "unmatched": "missing"}
_LAYOUT = ("layer", "sheet", "encoding", "sep", "decimal", "skip_rows")


def add_flags(command: argparse.ArgumentParser) -> None:
    """Add the flags for a scheduled job."""
    group = command.add_argument_group("a scheduled job")
    text = "an earlier result, by which to tell new clusters from ongoing ones; it may be the --output"
    group.add_argument("--since", metavar="FILE", type=Path, help=text)
    text = f"exit with status {ALARM} if a cluster is significant or, with --since, new"
    group.add_argument("--alarm", action="store_true", help=text)
    command.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Scan, compare with the earlier result before it is replaced, and return the exit status."""
    outputs.check(options)
    for name, other in _INSTEAD.items():
        if getattr(options, name) is not None:
            raise InputError(f"{arg(name)} does not apply to dated rows. See {arg(other)}.")
    gdf, events = _map_and_events(options)
    values = commands.values_of(options, gdf, skipped=("events",))
    result = options.analysis.run(
        gdf, values if events is None else {**values, "events": events}, options.progress
    )
    changes = None if options.since is None else _changes(result, options.since)
    outputs.deliver(result, options, None if changes is None else {"changes": changes})
    if changes is not None and not options.json:
        outputs.show(f"\nSince {options.since}:\n{_in_words(changes, result, options.names)}")
    signal = (
        result.pvalue <= result.settings["alpha"] if changes is None else (changes["status"] == "new").any()
    )
    return ALARM if options.alarm and signal else 0


def _in_words(changes: gpd.GeoDataFrame, result: SpaceTimeResult, names: str | None) -> str:
    if not len(changes):
        return "no significant cluster, then or now."
    shown = pd.DataFrame(changes)[["status", "start", "end", "center", "observed"]].reset_index()
    # A file may hold a label as text.
    known = dict(zip(map(str, result.cells.index.to_flat_index()), row_names(result, names), strict=True))
    centres = [known.get(str(label), label) for label in shown["center"]]
    return shown.assign(center=centres, observed=shown["observed"].map(_text.number)).to_string(index=False)


def _map_and_events(options: argparse.Namespace) -> tuple[gpd.GeoDataFrame, pd.DataFrame | None]:
    """FILE is the map, unless there are boundaries. Events without a place's name must be points."""
    named = options.on or options.boundaries_on
    alone = argparse.Namespace(
        **vars(options) | dict.fromkeys(["boundaries", "boundaries_layer", "population_file"])
    )
    if options.boundaries and options.events:
        raise InputError(f"With {arg('boundaries')}, FILE holds the events. Leave out {arg('events')}.")
    if options.boundaries:
        table = inputs.table_options(options)
        layout = {name: getattr(table, name) for name in _LAYOUT}
        events = read_table(options.file, **layout) if named else inputs._read(alone, None)
        crs = options.crs if named else None
        gdf = read(
            options.boundaries, layer=options.boundaries_layer, encoding=options.boundaries_encoding, crs=crs
        )
    else:
        gdf = inputs._read(alone, None)
        events = None if not options.events else read_table(options.events) if named else read(options.events)
    name = options.id or options.boundaries_on or options.on
    if options.id or has_column(gdf, name):
        gdf.index = pd.Index(gdf[column_named(gdf, name, "id")]).rename(None)
    return gdf, events


def _changes(result: SpaceTimeResult, earlier: Path) -> gpd.GeoDataFrame:
    if absolute(earlier).exists():
        return result.since(earlier)
    warn(f"There is no file {earlier} yet, so every significant cluster is new.")
    return result.since(result).assign(status="new", earlier=None)
