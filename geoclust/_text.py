"""Numbers and reports as people read them."""

import math
import re
import textwrap
from collections.abc import Sequence

import pandas as pd

from ._messages import Message

_UNPRINTABLE = re.compile(
    r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufdd0-\ufdd2]"
)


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


def value(entry: object) -> str:
    """Write any entry of a table."""
    if pd.api.types.is_scalar(entry) and pd.isna(entry):
        return "no data"
    return number(entry) if isinstance(entry, float) else str(entry)


def listed(words: Sequence[str], most: int = 12) -> str:
    """Write "a, b and c", or the first few and how many more there are."""
    words = [*words[:most], f"{len(words) - most:,} more"] if len(words) > most + 1 else list(words)
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def printable(text: str) -> str:
    """Blank what could steer a terminal, reverse the text around it, or not be encoded."""
    return _UNPRINTABLE.sub(" ", text)
