"""From a file's cells to a table: name the columns, read the numbers, and drop what is empty or a total."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._checks import InputError, warn
from .._messages import arg
from . import numbers
from .options import TableOptions
from .totals import marked_totals, summing_rows


def finish(
    cells: pd.DataFrame,
    names: list[str],
    options: TableOptions,
    sep: str | None,
    name: str,
    witnesses: Sequence[numbers.Text] = (),
) -> pd.DataFrame:
    """Return the table whose rows of data are `cells`. `sep` is None for a spreadsheet."""
    for _, values in cells.iloc[:, len(names) :].items():
        if len(extra := [item for item in values.dropna() if str(item).strip()]):
            raise InputError(
                f"{name} has a row with more values than its header has names, such as {extra[0]!r}. Put "
                f"quotes around values that hold the separator, or check {arg('sep', ...)} and "
                f"{arg('skip_rows', ...)}."
            )
    names = names[: cells.shape[1]]
    labels = _labels(names, options, name)
    table = cells.iloc[:, : len(names)].set_axis(labels, axis=1)
    table = numbers.convert(table, options.decimal, sep, options.keys_among(labels), name, witnesses)
    present = table.notna().to_numpy()
    rows, columns = present.any(axis=1), present.any(axis=0) | np.array(names, dtype=bool)
    if not rows.any():
        raise InputError(f"{name} has a header, but no rows of data.")
    table = table if rows.all() and columns.all() else table.loc[rows, columns]
    if sep is not None and not names[-1] and columns[-1]:
        _check_unnamed(table.iloc[:, -1], name)
    if (totals := marked_totals(table)).any() or (
        not options.joined and (totals := summing_rows(table)).any()
    ):
        table = table[~totals]
        first = table.columns[0]  # it may hold numbers, now that "Total" is gone
        table = table.assign(**numbers.convert(table[[first]], None, ",", options.keys_among([first]), name))
    if len(table) < len(cells):  # the gaps in the dropped rows turned whole numbers into floats
        whole = [
            label for label, v in table.items() if v.dtype.kind == "f" and numbers.is_whole(v.to_numpy())
        ]
        table = table.astype(dict.fromkeys(whole, np.int64))
    return table.reset_index(drop=True).infer_objects()


def _labels(names: list[str], options: TableOptions, name: str) -> list[str]:
    """Number every column of a repeated name, so that the bare name picks none of them by accident."""
    counts, seen, labels = Counter(names), Counter[str](), []
    if repeated := options.keys_among(label for label, count in counts.items() if count > 1):
        raise InputError(
            f"{name} has several columns named {repeated[0]!r}. Name the one that you mean as "
            f"'{repeated[0]} (1)', '{repeated[0]} (2)' and so on."
        )
    for position, given in enumerate(names, start=1):
        label = given or f"column_{position}"
        while (label != given and label in counts) or (label == given and counts[given] > 1):
            seen[given] += 1
            label = f"{given or 'column'} ({seen[given]})"
        labels.append(label)
    return labels


def _check_unnamed(values: pd.Series, name: str) -> None:
    """Where every line ends in a separator, a field too many spills into a last, unnamed column."""
    if values.count() <= len(values) / 2:
        warn(
            f"{name} has {values.dropna().tolist()[0]!r} in a last column that has no name. If a stray "
            "separator pushed it there, that row's other values are in the wrong columns: correct it."
        )
