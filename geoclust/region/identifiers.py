"""Match identifiers, however a file or a spreadsheet has written them."""

import re
import unicodedata

import numpy as np
import pandas as pd

from .._checks import InputError
from .._types import Ints


def positions_among(labels: pd.Index, known: pd.Index, name: str) -> Ints:
    """Return each label's position among the `known` ones, or -1: as it stands, or else as an identifier."""
    labels, known = labels.to_flat_index(), known.to_flat_index()
    positions = known.get_indexer(labels)
    return positions if (positions >= 0).all() else match(pd.Series(labels), pd.Series(known), name)


def match(identifiers: pd.Series, known: pd.Series, name: str) -> Ints:
    """Return each identifier's position among the `known` ones, or -1.

    Letter case and leading zeros are ignored, unless known identifiers differ by nothing else.
    """
    for form in (_loose, _exact):
        keys = pd.Index([form(item) for item in known], dtype=object)
        if not (repeated := keys.duplicated() & keys.notna()).any():
            positions = {key: position for position, key in enumerate(keys) if key is not None}
            return np.array([positions.get(form(item), -1) for item in identifiers], dtype=np.intp)
    raise InputError(
        f"{name} repeats the identifiers {some(known[repeated])}. Merge those rows, or rename them."
    )


def _exact(item: object) -> str | None:
    if isinstance(item, tuple):
        return repr([_exact(part) for part in item])
    if pd.isna(item):
        return None
    return str(int(item)) if isinstance(item, float) and item.is_integer() else str(item).strip()


def _loose(item: object) -> str | None:
    if isinstance(item, tuple):
        return repr([_loose(part) for part in item])
    text = _exact(item)
    if text is None or text.isdigit():
        return text and (text.lstrip("0") or "0")
    if re.fullmatch(r"\d+\.\d+", text):  # as a spreadsheet leaves "0012.10" or "7.0"
        return text.strip("0").rstrip(".") or "0"
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("’", "'").split())


def some(items: pd.Series | pd.Index) -> str:
    """Write the first few items, for a message."""
    more = f" and {len(items) - 5:,} more" if len(items) > 5 else ""
    return ", ".join(map(repr, items.tolist()[:5])) + more
