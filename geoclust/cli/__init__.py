"""The `geoclust` command."""

import argparse
import sys
import warnings
from collections.abc import Sequence

from .._checks import InputError
from .._messages import Message, arg
from . import outputs
from .parser import build_parser
from .spelling import in_flags


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 2 for bad input, and 130 after Ctrl-C."""
    if hasattr(sys.stdout, "reconfigure"):  # a console that lacks a letter of some name must not end the run
        sys.stdout.reconfigure(errors="replace")
    options = argparse.Namespace(warnings=[])  # a report lists those drawn while reading, too

    def say(text: str) -> None:
        print("geoclust:", *in_flags(text, options).split(), file=sys.stderr)

    def show(warning: Warning | str, *_: object, **__: object) -> None:
        options.warnings.append(Message(_text_of(warning)))
        say(f"warning: {_text_of(warning)}")

    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.simplefilter("ignore", DeprecationWarning)  # among the dependencies: not the user's concern
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            build_parser().parse_args(arguments, options)
            with outputs.guard(options):
                return options.run(options) or 0
        except (InputError, OSError, MemoryError) as error:
            say(_text_of(error) or f"The memory ran out. Set or lower {arg('max_radius')}.")
            return 2
        except KeyboardInterrupt:
            say("stopped.")
            return 130


def _text_of(problem: Exception | str) -> str:
    """Return what an error or a warning says, with the arguments that it mentions still marked."""
    first = next(iter(getattr(problem, "args", [])), None)
    return first.marked if isinstance(first, Message) else str(problem)
