"""What `missing=` does about values that are not numbers, and what to advise where it does not apply."""

import re
from dataclasses import replace

import numpy as np

from .._messages import arg
from .columns import Numbers

MISSING = ("raise", "drop", "zero")

_DROP, _ZERO = arg("missing", "drop"), arg("missing", "zero")
FILL_OR_DROP = f"Fill them in, or pass {_DROP} to leave these rows out of the analysis."
_STATUS = re.compile(r"(non?[- ]?)?(case|control|ctrl)s?|yes|no|y|n|true|false|t|f|pos(itive)?|neg(ative)?")


def settle(column: Numbers, argument: str, missing: str | None) -> Numbers:
    """Return the column with NaN only in the rows to leave out."""
    unread, marks = np.isnan(column.values), column.is_mark
    if not unread.any():
        return column
    words = marks.copy()
    words[marks] = [bool(_STATUS.fullmatch(str(item).strip().lower())) for item in column.given[marks]]
    if unread.all() and column.given[marks].nunique() == 2:  # two words, whichever they are
        words = marks
    if argument == "cases":  # dropping or zeroing these would remove the controls, or the cases
        column.reject(
            words,
            "holds words",
            "Give 1 for a case and 0 for a control, in a new column; or give the number of cases.",
        )
    if missing == "drop":
        return column
    if argument != "cases":
        zero = f" {_ZERO} applies only to the cases." if missing == "zero" else ""
        column.reject(unread, "is missing or not a number", FILL_OR_DROP + zero)
    column.reject(
        marks,
        "is missing or not a number",
        "Such marks hide a count, and are not 0. Small counts are the ones that get hidden, so use the "
        f"full data or larger areas: {_DROP} leaves these rows out, but then the other rates are too high "
        "to stand for the map.",
    )
    if missing != "zero":
        column.reject(
            unread,
            "is missing or not a number",
            f"If these rows had no cases, pass {_ZERO}. Only if their counts are unknown, pass {_DROP}: "
            "leaving out rows that had no cases biases the result.",
        )
    return replace(column, values=np.where(unread, 0.0, column.values))
