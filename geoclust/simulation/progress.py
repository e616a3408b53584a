"""Show how far a long computation has come."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from time import monotonic

from .._types import Progress

_PATIENCE = 2.0  # seconds before a bar appears


@contextmanager
def reporting(progress: Progress) -> Iterator[Callable[[float], object]]:
    """Turn the `progress` argument into a function of the fraction done."""
    if callable(progress):
        progress(0.0)
        yield progress
        return
    wanted = sys.stderr is not None and (_watched() if progress is None else progress)
    wanted = wanted and find_spec("tqdm") is not None  # a QGIS may lack it
    start, bar = monotonic(), None

    def report(fraction: float) -> None:
        nonlocal bar
        if wanted and bar is None and fraction < 1 and monotonic() - start > _PATIENCE:
            from tqdm import tqdm

            layout = "Simulating {percentage:3.0f}% |{bar}| {remaining} left"
            bar = tqdm(total=1.0, initial=fraction, leave=False, bar_format=layout)
        if bar is not None:
            bar.update(fraction - bar.n)

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()


def _watched() -> bool:
    """Tell whether stderr is a terminal or a notebook, and not a log file."""
    return "ipykernel" in sys.modules or bool(getattr(sys.stderr, "isatty", bool)())
