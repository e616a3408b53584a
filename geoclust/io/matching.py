"""Match a table's identifiers to a map's where one side has a prefix, a name or a check digit more."""

import difflib
import re
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
import pandas as pd

from .._checks import warn
from .._types import Ints
from ..region.identifiers import match

Codes = list[str | None]  # None where an identifier lacks the form in question
_MAP = "The map of boundaries"
_PREFIXED = re.compile(r"(.*[^\d.])(\d+)")  # 0500000US99001, DE-01001
_NAMED = re.compile(
    r"(\S*\d\S*?)[\s:,;]+\W*[^\W\d].*|.*[^\W\d].*[(\[](\S*\d\S*)[)\]]"
)  # 110001 Alta; Ash (17)


def match_boundaries(identifiers: pd.Series, known: pd.Series) -> Ints:
    """Return each identifier's position among the boundaries', or -1.

    A looser reading is tried only if nothing matches as it is. It must be the same for every row, match most
    rows, and merge no two identifiers on either side.
    """
    codes, distinct = pd.factorize(identifiers.infer_objects())
    position = match(pd.Series(distinct), known, _MAP)
    if len(distinct) and (position < 0).all():
        ours, theirs = _texts(pd.Series(distinct)), _texts(known)
        for left, right, how in _readings(ours, theirs):
            if (found := _one_to_one(left, right)) is not None:
                first = int(np.argmax(found >= 0))
                warn(
                    f"The identifiers were matched without {how}: the table's {ours[first]!r} is taken to be "
                    f"the boundaries' {theirs[found[first]]!r}."
                )
                position = found
                break
    return np.append(position, -1)[codes]


def likely_pair(ours: pd.Series, theirs: pd.Series) -> str:
    """Set an identifier without a partner beside the most similar one on the other side."""
    left, right = ([text for text in _texts(side) if text] for side in (ours[:20], theirs[:2000]))
    if not (left and right):
        return ""
    one, other = max(
        ((text, difflib.get_close_matches(text, right, 1, 0)[0]) for text in left[:3]),
        key=lambda pair: difflib.SequenceMatcher(None, *pair).ratio(),
    )
    return f"Compare the table's {one!r} with the boundaries' {other!r}."


def _texts(values: pd.Series) -> Codes:
    return [
        None if pd.isna(v) else str(int(v)) if isinstance(v, float) and v.is_integer() else str(v).strip()
        for v in values.tolist()
    ]


def _readings(ours: Codes, theirs: Codes) -> Iterator[tuple[Codes, Codes, str]]:
    """Yield both sides' codes under each reading, the simplest first, and what that leaves out."""
    trims: dict[str, Callable[[Codes], Codes]] = {"name": _without_name, "prefix": _without_prefix}
    trimmed = [(ours, theirs, "")]
    trimmed += [(trim(ours), theirs, f"the table's {part}") for part, trim in trims.items()]
    trimmed += [(ours, trim(theirs), f"the boundaries' {part}") for part, trim in trims.items()]
    yield from trimmed[1:]
    for (left, right, how), in_table in product(trimmed, (False, True)):
        both = f"{how} and " if how else ""
        if in_table:
            yield _without_check_digit(left), right, f"{both}the table's last digit, taken for a check digit"
        else:
            yield (
                left,
                _without_check_digit(right),
                f"{both}the boundaries' last digit, taken for a check digit",
            )


def _without_name(texts: Codes) -> Codes:
    found = [_NAMED.fullmatch(text or "") for text in texts]
    return [parts and (parts[1] or parts[2]) for parts in found]


def _without_prefix(texts: Codes) -> Codes:
    """Strip the commonest prefix only: another one marks another kind of area, such as a state."""
    found = [_PREFIXED.fullmatch(text or "") for text in texts]
    prefixes = pd.Series([parts[1] for parts in found if parts], dtype=object).value_counts()
    if not len(prefixes) or (len(prefixes) > 1 and prefixes.iloc[0] == prefixes.iloc[1]):
        return [None] * len(texts)
    return [parts[2] if parts and parts[1] == prefixes.index[0] else None for parts in found]


def _without_check_digit(texts: Codes) -> Codes:
    """Short codes are left alone: 10, 20 and 30 would match 1, 2 and 3 by chance."""
    found = [re.fullmatch(r"(\d{4,})-?\d", text or "") for text in texts]
    return [parts and parts[1] for parts in found]


def _one_to_one(left: Codes, right: Codes) -> Ints | None:
    keys = [[code and (code.lstrip("0") or "0").casefold() for code in side] for side in (left, right)]
    present = [[key for key in side if key] for side in keys]
    if any(len(set(side)) < len(side) for side in present):
        return None
    positions = {key: i for i, key in enumerate(keys[1]) if key}
    found = np.array([positions.get(key or "", -1) for key in keys[0]], dtype=np.intp)
    return found if 2 * (found >= 0).sum() > min(len(left), len(right)) else None
