"""The public function `run_satscan`."""

from typing import Any

from .._checks import InputError, collecting_warnings, warn, whole_number
from .._messages import Mention, Message, arg
from .._types import File, Pool, Progress, Seed
from ..io.files import existing
from ..io.satscan_tables import check_tables, write_tables
from ..results.recording import recorded
from ..scanning.result import ScanResult
from ..spacetime.result import SpaceTimeResult
from ..windows.kinds import Network
from . import analyses, keys
from .design import VALUE_MODELS, Design
from .parameters import Parameters
from .places import read_edges, read_grid, read_places
from .records import Records
from .reporting import reported, reported_over_time
from .result import annotated
from .sources import Sources
from .tables import Tables
from .times import Period

FEWEST_FOR_GUMBEL = 99  # replicates; below that SaTScan gives no p-value at all


@recorded
def run_satscan(
    path: File,
    *,
    tables: File | None = None,
    encoding: str | None = None,
    n_simulations: int | None = None,
    rng: Seed = None,
    workers: int | None = None,
    executor: Pool | None = None,
    progress: Progress = None,
) -> ScanResult | SpaceTimeResult:
    """Run a SaTScan study from its parameter file, with SaTScan's defaults.

    A setting that would change the answer, and that geoclust lacks, is refused by name. Those for SaTScan's
    own output, mail and running are listed in the summary and ignored: the file makes geoclust send and write
    nothing.

    Parameters
    ----------
    path : str or path
        The ``.prm`` file. An input that is not where it says is looked for beside it.
    tables : str or path, optional
        Also write SaTScan's tables of clusters and locations. ``"out"`` or ``"out.txt"`` gives
        ``out.col.txt`` and ``out.gis.txt``; ``"out.dbf"`` gives ``out.col.dbf`` and ``out.gis.dbf``.
    encoding : str, optional
        That of the files, if they are neither Unicode nor Western Windows text.
    n_simulations : int, optional
        In place of the file's ``MonteCarloReps``.
    rng, workers, executor, progress
        As in `scan`.

    Returns
    -------
    ScanResult or SpaceTimeResult
        That of `scan`, `scan_values`, `scan_jointly` or `scan_space_time`. ``settings["satscan"]`` has the
        ``"ignored"`` keys, and ``"notes"`` on how the files were read.

    Raises
    ------
    InputError
        If a setting is not supported, or a file cannot be read.

    Examples
    --------
    >>> import geoclust as gc
    >>> result = gc.run_satscan("study.prm", tables="study", rng=1)  # doctest: +SKIP
    >>> print(result.summary())  # doctest: +SKIP
    """
    prm = Parameters.read(existing(path), encoding)
    run: dict[str, Any] = {"rng": rng, "workers": workers, "executor": executor, "progress": progress}
    if n_simulations is not None:
        run["n_simulations"] = whole_number("n_simulations", n_simulations, 0)
    try:
        with collecting_warnings() as drawn:
            result = _run(prm, run, tables)
    except InputError as error:
        raise InputError(Message(error.args[0]).spelt(_as_key)) from None
    finally:
        for message in dict.fromkeys(drawn):
            warn(message.spelt(_as_key))
    return annotated(result, prm)


def _run(prm: Parameters, run: dict[str, Any], tables: File | None) -> ScanResult | SpaceTimeResult:
    design = Design.read(prm)
    arguments, selection = design.arguments() | run, design.selection()
    prm.check()
    if arguments["pvalue_method"] == "satscan" and arguments["n_simulations"] < FEWEST_FOR_GUMBEL:
        arguments["pvalue_method"] = "standard"
    targets = None if tables is None else check_tables(tables)
    sources, period = Sources(prm), Period.read(prm)
    places = read_places(design, sources)
    if design.in_space and prm.flag("UseGridFile"):
        arguments["grid"] = read_grid(design, sources)
    if design.in_space and prm.flag("UseLocationsNetworkFile"):
        arguments["windows"] = Network(read_edges(design, sources, places.index))
    records = Records(design, sources, period, places.index)
    result: ScanResult | SpaceTimeResult
    if design.in_time:
        result = reported_over_time(analyses.over_time(places, records, arguments | selection), design)
    else:
        analyse = analyses.of_values if design.model in VALUE_MODELS else analyses.of_counts
        result = reported(analyse(places, records, arguments), design, selection, run["progress"])
    if targets is not None:
        both = Tables(result, design, period, places.geometry, arguments.get("grid"))
        write_tables(targets, [both.clusters, both.locations])
    return result


def _as_key(mention: Mention) -> str:
    """The scans' messages should name the file's keys, since their arguments are not the user's."""
    return keys.FOR_ARGUMENT.get(mention.name) or arg(mention.name, mention.value, python=mention.python)
