"""Read a column name, a Series or an array as float64, one value a row."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._checks import InputError, folded, suggestion
from .._messages import arg
from .._types import Bools, Column, Floats
from .alignment import align

# "1,234", "1 234" or "1.234,5": a number, but which one depends on who typed it.
_SEPARATED_NUMBER = re.compile(r"[+-]?\d+([\s,.'’_]\d+)+|[+-]?,\d+")
_EMPTY = re.compile(r"\s*[-‐‒–—―−]?\s*")


@dataclass(frozen=True)
class Numbers:
    """Numbers from the user, with what to call them in a message."""

    name: str
    values: Floats  # NaN where a value is missing or suppressed
    given: pd.Series  # as the user wrote them

    @property
    def is_mark(self) -> Bools:
        """Which rows hold text such as "<5" or "N/A": no number, yet neither empty nor a dash."""
        marks = np.isnan(self.values) & self.given.notna().to_numpy()
        marks[marks] = [not _EMPTY.fullmatch(str(item)) for item in self.given[marks]]
        return marks

    def reject(self, bad: Bools, problem: str, remedy: str) -> None:
        """Raise an error that quotes the first bad rows, if there are any."""
        reject_rows(self.given.index, bad, f"{self.name} {problem}", remedy, self.given)


def reject_rows(
    index: pd.Index, bad: Bools, problem: str, remedy: str, shown: pd.Series | None = None
) -> None:
    """Raise an error that names the first few rows where `bad` holds, if there are any."""
    rows = np.flatnonzero(bad)
    if not len(rows):
        return
    labels = [repr(label) for label in index[rows[:5]].tolist()]
    if shown is not None:
        values = shown.iloc[rows[:5]].tolist()
        labels = [f"{label} ({value!r})" for label, value in zip(labels, values, strict=True)]
    more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
    raise InputError(f"{problem} in row{'s' if len(rows) > 1 else ''} {', '.join(labels)}{more}. {remedy}")


def require_unique(index: pd.Index, purpose: str) -> None:
    """Require labels that each name one row."""
    reject_rows(
        index,
        index.duplicated(),
        f"{purpose} needs a unique index, but labels repeat",
        "Set an index of distinct identifiers, or call reset_index(), before you name rows or build weights.",
    )


def column_named(frame: pd.DataFrame, name: object, argument: str) -> Hashable:
    """Return the column with this name, or else the only one that differs by letter case or spacing."""
    labels = list(getattr(frame, "columns", []))
    alike = [label for label in labels if label == name] or [
        label for label in labels if folded(label) == folded(name)
    ]
    if len(set(alike)) != 1:
        given = arg(argument, name, python=f"{argument}={name!r}")
        raise InputError(f"{given} is not a column. {suggestion(name, labels)}")
    return alike[0]


def select(frame: pd.DataFrame, value: Any, argument: str) -> tuple[str, pd.Series]:
    """Return a name for `value`, and `value` as a Series on the frame's index."""
    if isinstance(value, pd.Series):
        return f"The {argument} Series", align(value, frame, argument)
    if not pd.api.types.is_list_like(value) or (isinstance(value, tuple) and value in frame.columns):
        label = column_named(frame, value, argument)
        if isinstance(frame[label], pd.DataFrame):
            raise InputError(
                f"{argument}={value!r} names {frame[label].shape[1]} columns. Rename all but one."
            )
        return f"Column {label!r}", frame[label]
    if isinstance(value, dict | set) or getattr(value, "shape", (len(value),)) != (len(frame),):
        raise InputError(
            f"{argument} must be a column name, a Series, or a flat array with one value for each of the "
            f"{len(frame)} rows; got a {type(value).__name__} of length {len(value)}."
        )
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(object), np.nan)
    return f"The {argument} array", pd.Series(value).set_axis(frame.index)


def read_numbers(frame: pd.DataFrame, value: Column, argument: str, signed: bool = False) -> Numbers:
    """Read finite numbers, which are negative only if `signed`. Blanks and suppressed counts become NaN."""
    name, given = select(frame, value, argument)
    kind = given.dtype.kind
    if kind in "mMc" or given.dtype.name == "geometry":
        raise InputError(f"{name} holds {given.dtype} values. Give {argument} as numbers.")
    if kind in "biuf":
        values = given.astype("float64").to_numpy(copy=True)
    else:
        items = given.astype(object).tolist()
        values = np.array([_number(item) for item in items], dtype=float)
        separated = np.isnan(values)
        separated[separated] = [
            bool(_SEPARATED_NUMBER.fullmatch(str(items[row]).strip())) for row in np.flatnonzero(separated)
        ]
        Numbers(name, values, given).reject(
            separated,
            "has numbers with thousands separators or decimal commas",
            f"Convert them first. For a text file, geoclust.read does so; tell it the {arg('decimal', ...)} "
            "mark.",
        )
    column = Numbers(name, values, given)
    column.reject(
        np.isinf(values) | ((values < 0) & (not signed)),
        "is infinite" if signed else "is negative or infinite",
        'Correct the values. If they stand for "unknown", empty them.',
    )
    return column


def _number(item: Any) -> float:
    try:
        return np.nan if isinstance(item, str) and "_" in item else float(item)
    except (TypeError, ValueError):
        return np.nan
