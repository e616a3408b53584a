"""A study from SaTScan's parameter file, which needs no map."""

from dataclasses import replace

from ..satscan.api import run_satscan
from .analysis import Analysis
from .option import Option
from .options import OPTIONS

_OWN = {
    "path": Option("file", "Parameter file", "SaTScan's .prm file, which names the study's other files."),
    "tables": Option(
        "text", "SaTScan's tables",
        "Where to write them: out gives out.col.txt and out.gis.txt, and out.dbf the same in dBase.",
    ),
    "encoding": Option("text", "Encoding", "That of the files, such as cp1250, if accents come out wrong."),
    "n_simulations": replace(
        OPTIONS["n_simulations"], help="By default the file's MonteCarloReps.", main=False
    ),
}  # fmt: skip


def satscan(group: str) -> Analysis:
    """Return the catalogue's entry."""
    return Analysis(run_satscan, "Run a SaTScan study", group, "clusters", own=_OWN, command="satscan")
