"""The analyses and their options, described once for the accessor, the command line and QGIS.

To add an analysis, add a line to `analyses.ANALYSES`. It offers each entry of `options.OPTIONS` that its
function takes, with the function's own default, so a new argument needs one entry there. Where several
options make up one argument, `compound` puts them together.
"""

from .analyses import ANALYSES
from .analysis import Analysis
from .option import REQUIRED, Kind, Option, Values

__all__ = ["ANALYSES", "REQUIRED", "Analysis", "Kind", "Option", "Values"]
