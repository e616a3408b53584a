"""Recognise a row that adds up the others, without taking an area called Total Springs for one."""

import re

import numpy as np
import pandas as pd

from .._types import Bools
from .numbers import is_number

_WORDS = (
    r"totals?|totale|totaal|totalt|sum|summe|suma|soma|insgesamt|gesamt|zusammen|ensemble|razem|ogółem|"
    r"celkem|yhteensä|i alt|всего|итого|合計|総数|合计|计|all|alle|todos|todas|tous|overall"
)
TOTAL = re.compile(rf"\W*(grand |sub-?)?({_WORDS})( geral| general| général)?\W*", re.IGNORECASE)
_MENTIONS_TOTAL = re.compile(rf"\b({_WORDS})\b", re.IGNORECASE)


def marked_totals(table: pd.DataFrame) -> Bools:
    """Find CDC WONDER's totals: "Total" in a first column of notes, and a gap for what they add up over."""
    first = table.iloc[:, 0]
    if first.dtype.kind in "biuf" or first.count() == len(first) or first.nunique() != 1:
        return np.zeros(len(table), bool)
    marked = first.notna().to_numpy()
    if not TOTAL.fullmatch(str(first[marked].iloc[0])):
        return np.zeros(len(table), bool)
    complete = table[~marked].notna().all().to_numpy()
    return marked & table.loc[:, complete].isna().any(axis=1).to_numpy()


def summing_rows(table: pd.DataFrame) -> Bools:
    """Find a first or last row whose label speaks of a total, and whose numbers bear that out."""
    found = np.zeros(len(table), bool)
    for row in (0, len(table) - 1) if len(table) > 2 else ():
        label = first_text(table.iloc[row])
        if _MENTIONS_TOTAL.search(label) and (TOTAL.fullmatch(label) or len(table) > 4):
            found[row] = _adds_up(table, row)
    return found


def first_text(row: pd.Series) -> str:
    """Return a row's label: its first value, if that is text."""
    first = next(iter(row.dropna()), None)
    return first if isinstance(first, str) else ""


def _adds_up(table: pd.DataFrame, row: int) -> bool:
    """Require each column of counts to add up. One with suppressed counts may fall short."""
    proved = False
    for _, given in table.items():
        if not is_number(str(given.iloc[row])):
            continue
        values = pd.to_numeric(given.astype(object), errors="coerce").astype(float).to_numpy()
        total, others = values[row], np.delete(values, row)
        known = others[np.isfinite(others)]
        if not len(known):
            continue
        if np.isclose(total, known.sum(), rtol=1e-9) or (len(known) < len(others) and total > known.sum()):
            proved = proved or total > known.max()
        elif (known == np.round(known)).all() and not (known == total).all():  # not a rate, nor a year
            return False
    return proved
