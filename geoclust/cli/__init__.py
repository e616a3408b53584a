"""The `geoclust` command."""

import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from .._checks import InputError
from .parser import build_parser
from .spelling import flag


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 2 for bad input, and 130 after Ctrl-C."""
    if hasattr(sys.stdout, "reconfigure"):  # a console that lacks a letter of some name must not end the run
        sys.stdout.reconfigure(errors="replace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.simplefilter("ignore", DeprecationWarning)  # among the dependencies: not the user's concern
        warnings.showwarning = _show_warning
        try:
            options = build_parser().parse_args(arguments)
            options.run(options)
        except (InputError, OSError, MemoryError) as error:
            _say(str(error) or "The memory ran out. Set or lower --max-radius.")
            return 2
        except KeyboardInterrupt:
            _say("stopped.")
            return 130
    return 0


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    _say(f"warning: {message}")


def _say(message: str) -> None:
    """Print one line, with the library's arguments spelt as flags."""
    message = re.sub(r"\brescale=False", "--no-rescale", " ".join(message.split()))
    message = re.sub(r"\bheterogeneity=True", "--heterogeneity", message)
    message = message.replace("population= or controls=", "population_file= or controls=")
    message = re.sub(r"(?<![\w'\"-])(?<!\w\()([a-z_]+)=(\S?)", _as_flag, message)
    print(f"geoclust: {message}", file=sys.stderr)


def _as_flag(match: re.Match[str]) -> str:
    return flag(match[1]) + ("" if match[2] in ",.;:)" else " ") + match[2]
