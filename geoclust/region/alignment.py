"""Put a Series on a map's rows: by the map's index, or by the column that its index is named after."""

import numpy as np
import pandas as pd

from .._checks import InputError, folded, warn
from .._messages import arg
from .identifiers import positions_among, some

_COUNTS = ("cases", "population", "expected", "controls")  # on two rows, these would count twice


def align(series: pd.Series, frame: pd.DataFrame, argument: str) -> pd.Series:
    """Return a value for each of the frame's rows: NaN where the Series has none."""
    what, labels = f"The {arg(argument)} Series", series.index
    if labels.name in ("index_left", "index_right"):  # as a spatial join calls the map's own index
        labels = labels.rename(frame.index.names[0])
    keys = _columns_named_like(labels, frame)
    on_index = keys is None
    if keys is None:
        keys = frame.index
        _refuse_row_numbers(labels, frame, what)
    if labels.equals(keys) and not _look_like_two_numberings(labels, keys):
        return series.set_axis(frame.index)
    if (index := keys if on_index and labels.is_unique else labels).has_duplicates:
        raise InputError(
            f"Matching the {arg(argument)} Series to the map's rows needs a unique index, but labels "
            f"repeat: {some(index[index.duplicated()])}. Give "
            "both an index of identifiers, with one value for each."
        )
    positions = positions_among(keys, labels, what)
    found = positions[positions >= 0]
    if not len(found):
        raise InputError(
            f"{what} shares no index label with the map: it has {some(labels[:2])}, and the map "
            f"{some(keys[:2])}. Name its index after the map's column of these identifiers, with "
            "rename_axis()."
        )
    if on_index and _is_row_numbers(frame) and len(found) < min(len(keys), len(labels)):
        raise InputError(
            f"{what} has labels that the map's row numbers lack, and lacks others, so they are not the same "
            "kind of label. Name its index after the map's column of these identifiers, with rename_axis()."
        )
    if argument in _COUNTS and len(np.unique(found)) < len(found):
        repeated = pd.Series(positions).duplicated().to_numpy() & (positions >= 0)
        raise InputError(
            f"{what} has one value for {some(keys[repeated].unique())}, but the map has several such rows, "
            "so it would count more than once. Dissolve the map to one row for each, or give a value for "
            "each row."
        )
    if argument == "cases" and len(found) < len(keys):
        _refuse_strays(series.drop(labels[found]), keys[positions < 0], what)
    if on_index and _look_like_two_numberings(labels, keys):
        warn(
            f"{what} has an index named {labels.name!r}, and was matched to the map's, which is named "
            f"{keys.name!r}. If these are the same codes, give them one name; if not, the values are on the "
            "wrong rows."
        )
    return series.reset_index(drop=True).reindex(positions).set_axis(frame.index)


def _refuse_strays(strays: pd.Series, without: pd.Index, what: str) -> None:
    """Cases without a row, beside rows without cases, are a misspelling that "zero" or "drop" would hide."""
    if len(lost := strays.index[pd.to_numeric(strays, errors="coerce").fillna(0) > 0]):
        raise InputError(
            f"{what} has cases for {some(lost)}, which the map lacks, and no value for the map's "
            f"{some(without)}. Correct the labels that are misspelt, and leave out those that lie outside "
            "the map."
        )


def _look_like_two_numberings(labels: pd.Index, index: pd.Index) -> bool:
    named = None not in (labels.name, index.name) and folded(labels.name) != folded(index.name)
    return named and index.dtype.kind in "iu" and index.max() <= 2 * len(index)


def _columns_named_like(labels: pd.Index, frame: pd.DataFrame) -> pd.Index | None:
    """Return the columns that the index is named after, unless the frame's index is so named."""
    names = [folded(name) for name in labels.names]
    if None in labels.names or names == [folded(name) for name in frame.index.names]:
        return None
    columns = list(getattr(frame, "columns", []))
    chosen = [
        [column for column in columns if column == name] or [c for c in columns if folded(c) == folded(name)]
        for name in labels.names
    ]
    if any(len(alike) != 1 for alike in chosen):
        return None
    values = [frame[column] for (column,) in chosen]
    return pd.MultiIndex.from_arrays(values) if len(values) > 1 else pd.Index(values[0])


def _refuse_row_numbers(labels: pd.Index, frame: pd.DataFrame, what: str) -> None:
    """Codes such as 1, 2, 3 would match row numbers, each on the wrong row."""
    index, same = frame.index, len(labels) == len(frame) and labels.isin(frame.index).all()
    if labels.names != [None] and _is_row_numbers(frame) and not (same and index.min() > 1):
        raise InputError(
            f"{what} has an index named {labels.name or list(labels.names)!r}, and the map has row numbers "
            "and no such column. Rename the index after the map's column of these identifiers, with "
            "rename_axis(). "
            "Only if it holds the map's own row numbers, call rename_axis(None)."
        )
    numbered = labels.names == [None] and labels.equals(pd.RangeIndex(len(labels)))
    if numbered and index.names != [None] and not same:
        raise InputError(
            f"{what} has row numbers, and the map has an index named {index.name or list(index.names)!r}. "
            "Give the Series that index, with set_index() on the table that it comes from."
        )


def _is_row_numbers(frame: pd.DataFrame) -> bool:
    """Tell whether the index is what is left of 0, 1, 2... after any sorting and filtering."""
    return frame.index.names == [None] and frame.index.dtype.kind in "iu"
