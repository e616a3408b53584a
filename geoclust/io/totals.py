"""Recognise a row that adds up the others, without taking an area called Total Springs for one."""

import re

import numpy as np
import pandas as pd

from .._types import Bools
from .headers import SAMPLE
from .numbers import is_number

_WORDS = (
    r"totals?|totale|totaal|totalt|sum|summe|suma|soma|insgesamt|gesamt|zusammen|ensemble|razem|ogółem|"
    r"celkem|yhteensä|i alt|всего|итого|合計|総数|合计|计|all|alle|todos|todas|tous|overall"
)
TOTAL = re.compile(rf"\W*(grand |sub-?)?({_WORDS})( geral| general| général)?\W*", re.IGNORECASE)
_MENTIONS_TOTAL = re.compile(rf"\b({_WORDS})\b", re.IGNORECASE)


def marked_totals(table: pd.DataFrame) -> Bools:
    """Find CDC WONDER's totals: "Total" in a column of notes, and a gap for what they add up over."""
    for _, notes in table.items():
        if notes.dtype.kind in "biuf" or notes.iloc[:SAMPLE].count() == min(len(notes), SAMPLE):
            continue
        marked = notes.notna().to_numpy()
        if marked.any() and all(TOTAL.fullmatch(str(note)) for note in notes[marked]):
            complete = table[~marked].notna().all().to_numpy()
            return marked & table.loc[:, complete].isna().any(axis=1).to_numpy()
    return np.zeros(len(table), bool)


def summing_rows(table: pd.DataFrame) -> Bools:
    """Find a first or last row whose label speaks of a total, and whose numbers bear that out."""
    found = np.zeros(len(table), bool)
    for row in (0, len(table) - 1) if len(table) > 2 else ():
        label = first_text(table.iloc[row])
        if _MENTIONS_TOTAL.search(label) and (TOTAL.fullmatch(label) or len(table) > 4):
            found[row] = _adds_up(table, row, exactly=not TOTAL.fullmatch(label))
    return found


def first_text(row: pd.Series) -> str:
    """Return a row's label: its first value, if that is text."""
    first = next(iter(row.dropna()), None)
    return first if isinstance(first, str) else ""


def _adds_up(table: pd.DataFrame, row: int, exactly: bool) -> bool:
    """Require each column of counts to add up. Suppressed counts may fall short; `exactly` needs one sum."""
    proved = False
    for _, given in table.items():
        if not is_number(str(given.iloc[row])):
            continue
        values = pd.to_numeric(given.astype(object), errors="coerce").astype(float).to_numpy()
        total, others = values[row], np.delete(values, row)
        known = others[np.isfinite(others)]
        if not len(known):
            continue
        if np.isclose(total, known.sum(), rtol=1e-9):
            proved = proved or not exactly or total > known.max()
        elif len(known) < len(others) and total > known.sum():
            proved = proved or not exactly
        elif (known == np.round(known)).all() and not (known == total).all():  # not a rate, nor a year
            return False
    return proved
