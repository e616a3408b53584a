"""Check the strata of a long table: no person may be counted twice, and none left out unseen."""

import re
from collections.abc import Collection, Hashable
from itertools import permutations

import numpy as np
import pandas as pd

from .._checks import InputError, warn
from .._types import Floats, Ints
from ..io.totals import TOTAL

_EVERYONE = re.compile(
    r"(all|both|total|alle|todas( las)?|todos( los)?|tous|ambos( os)?)[ _](?!other)[^\d]*|.*[ ,_(]total\W*|"
    r"both|persons|people|ambos|_t",
    re.IGNORECASE,
)
_BAND = re.compile(r"(\D*)(\d+)\s*(?:(?:-|–|to|a)\s*(\d+)|\+)(\D*)")


def refuse_totals(
    columns: pd.DataFrame, areas: Ints, counts: list[Floats], vouched: Collection[str] = ()
) -> None:
    """Raise an error if a value of any of these columns stands for the sum of others.

    `areas` numbers each row's area, and `counts` are the columns that will be added up. The `vouched` values
    have been tested on better evidence: a real stratum can hold exactly half of the people.
    """
    for label, values in columns.items():
        codes, levels = pd.factorize(values)
        if not 1 < len(levels) <= 500:
            continue
        # A column that only describes the area, such as its name, has one value in each.
        cells = pd.DataFrame({"area": areas, "level": codes})[codes >= 0].drop_duplicates()
        shared = cells[cells["area"].duplicated(keep=False)]
        texts = {level: str(levels[level]).strip() for level in shared["level"].unique()}
        total = _by_label(texts, codes, areas, counts[-1])
        if total is None and len(texts) > 2:
            total = _by_sums(codes, areas, counts)
            total = None if total is None or str(levels[total]).casefold() in vouched else total
        if total is not None:
            _refuse(label, f"{levels.tolist()[total]!r}, a total of its other values")
        if nested := _nested_bands(texts, shared):
            _refuse(label, f"{texts[nested[0]]!r}, a total that includes {texts[nested[1]]!r}")


def spellings(strata: pd.DataFrame) -> set[str]:
    """Return the strata's values, as `refuse_totals` takes them for `vouched`."""
    return {str(value).casefold() for _, values in strata.items() for value in values.unique()}


def _refuse(label: Hashable, problem: str) -> None:
    raise InputError(
        f"Column {label!r} holds {problem}, so people would be counted twice. Remove the rows of that total."
    )


def _by_label(texts: dict[int, str], codes: Ints, areas: Ints, sizes: Floats) -> int | None:
    """Find "Total"; or "All ages", "Both" and the like, if no other value's count exceeds theirs."""
    sexes = set(texts.values()) <= {"M", "F", "T", "UNK"}
    for level, text in texts.items():
        if text != "ALL" and TOTAL.fullmatch(text):  # ALL is a leukaemia, unless the sums say otherwise
            return level
        if _EVERYONE.fullmatch(text) or (sexes and text == "T"):
            beside = np.isin(areas, areas[codes == level]) & (codes >= 0)
            sums = np.bincount(codes[beside], np.nan_to_num(sizes[beside]))
            widespread = 2 * len(set(areas[beside])) > len(set(areas))  # unlike a ward called All Saints
            if (widespread and sums[level] == sums.max()) or np.isclose(2 * sums[level], sums.sum()):
                return level
    return None


def _by_sums(codes: Ints, areas: Ints, counts: list[Floats]) -> int | None:
    """Find a value, such as the code 0 or 99, whose counts equal the others' sum in every area."""
    known = codes >= 0
    counts = [values for values in counts if np.nansum(values) > 0]
    if not counts:
        return None
    level = int(np.bincount(codes[known], np.nan_to_num(counts[-1][known])).argmax())
    evidence = 0
    for values in counts:
        own, rest = (
            np.bincount(areas, np.where(rows, values, 0)) for rows in (codes == level, codes != level)
        )
        compared = np.isfinite(own + rest)
        if not np.allclose(own[compared], rest[compared], rtol=1e-9):
            return None
        evidence += len(set(own[compared & (own > 0)]))
    return level if evidence > 2 else None  # one or two small sums could agree by chance


def _nested_bands(texts: dict[int, str], cells: pd.DataFrame) -> tuple[int, int] | None:
    """Find a band such as 65+ beside 65-74, in one area and one unit."""
    bands = {
        level: (int(found[2]), float(found[3] or "inf"), (found[1] + found[4]).strip())
        for level, text in texts.items()
        if (found := _BAND.fullmatch(text))
    }
    for (outer, (low, high, unit)), (inner, (start, end, its_unit)) in permutations(bands.items(), 2):
        if unit == its_unit and low <= start < end <= high and (low, high) != (start, end):
            areas = [set(cells["area"][cells["level"] == level]) for level in (outer, inner)]
            if areas[0] & areas[1]:
                return outer, inner
    return None


def warn_of_gaps(
    areas: Ints, strata: Ints, area_names: list[Hashable], labels: list[Hashable], remedy: str
) -> None:
    """Warn of areas that lack a stratum: tables often leave out the rows with no cases, and their people."""
    cells = pd.DataFrame({"area": areas, "stratum": strata})[strata >= 0].drop_duplicates()
    sizes = cells.groupby("area").size()
    if len(short := sizes.index[sizes < cells["stratum"].nunique()]):
        lacking = min(set(cells["stratum"]) - set(cells["stratum"][cells["area"] == short[0]]))
        more = f", and {len(short) - 1:,} more areas lack a stratum" if len(short) > 1 else ""
        warn(
            f"Area {area_names[short[0]]!r} has no row for the stratum {labels[lacking]!r}{more}. If people "
            "of that stratum live there, too few cases are expected, which can make a false cluster. "
            f"{remedy}"
        )
