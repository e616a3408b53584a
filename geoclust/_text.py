"""Numbers and reports as people read them."""

import math
import textwrap

from ._messages import Message


class Report(Message):
    """Text that shows as itself in a console or a notebook, without print()."""

    def __repr__(self) -> str:
        return str(self)


def paragraph(text: str) -> str:
    """Wrap sentences to fit a terminal."""
    return textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)


def number(value: float) -> str:
    """Write a count or a measure with three digits, or all those before the point."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def pvalue(value: float) -> str:
    """Write a p-value with three significant digits."""
    if math.isnan(value):
        return "untested"
    if 0 < value < 1e-6:
        return f"{value:.2e}"
    return f"{value:.{2 - math.floor(math.log10(value))}f}".rstrip("0").rstrip(".") if value > 0 else "0"


def tested(name: str, p: float) -> str:
    """Write a test's name with its p-value."""
    return f"{name}: not tested" if math.isnan(p) else f"{name}: p = {pvalue(p)}"


def distance(value: float, in_metres: bool) -> str:
    """Write a distance, with its unit if that is known."""
    if not in_metres:
        return number(value)
    return f"{number(value / 1000)} km" if value >= 1000 else f"{number(value)} m"


def count(n: float, noun: str) -> str:
    """Write "1 cell" or "2 cells"."""
    return f"{number(n)} {noun}{'' if n == 1 else 's'}"
