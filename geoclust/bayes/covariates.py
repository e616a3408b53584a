"""Read the user's covariates: numbers as they are, and groups as a column of 0 and 1 for each."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._checks import InputError
from .._messages import arg
from .._types import Column
from ..region.columns import select

Covariates: TypeAlias = Column | Sequence[Column] | Mapping[str, Column] | pd.DataFrame

# What agencies write in place of a value
_MARK = re.compile(
    r"[-–—.*#?†‡…\s]*|[<≤]=?\s*[\d.]+|\([a-z]\)|#?n[/.]?a\.?|nan|null|missing|unknown|suppressed|unreliable"
    r"|withheld|no data|not (available|applicable|reported)",
    re.IGNORECASE,
)
_NUMBER_WITH_MORE = re.compile(r"[^\w\s]?\s*[-+]?\d[\d\s,.'’]*\s*(%|‰|\*+|[^\w\s+])?")  # "12.5%", "$1,200"
_SEPARATED = re.compile(r"[+-]?\d+([\s,.'’_]\d+)+")  # `read_numbers` has the remedy for these


def read_covariates(gdf: pd.DataFrame, covariates: Covariates | None) -> dict[str, Column]:
    """Return each covariate under its name. Groups give a column for each level but the first."""
    if covariates is None or not isinstance(gdf, pd.DataFrame):
        return {}
    columns: list[tuple[str, Column]] = []
    for name, value in _named(covariates):
        series = select(gdf, value, "covariates")[1]
        levels = _levels(str(name), series)
        if levels is None:
            columns.append((str(name), value))
        else:
            known = series.isin(levels)
            columns += [
                (f"{name}={level}", series.isin([level]).astype(float).where(known)) for level in levels[1:]
            ]
    if len(dict(columns)) < len(columns):
        raise InputError(f"{arg('covariates')} has the same name twice. Leave one out, or rename it.")
    return dict(columns)


def _named(covariates: Covariates) -> list[tuple[Hashable, Column]]:
    if isinstance(covariates, np.ndarray) and covariates.dtype.kind in "biuf":
        return [(f"x{j}", column) for j, column in enumerate(np.atleast_2d(covariates.T), start=1)]
    if isinstance(covariates, pd.DataFrame | Mapping):
        return list(covariates.items())
    several = pd.api.types.is_list_like(covariates) and not isinstance(covariates, pd.Series)
    pairs: list[tuple[Hashable, Column]] = []
    for j, item in enumerate(covariates if several else [covariates], start=1):  # type: ignore[arg-type]
        name = getattr(item, "name", None) if pd.api.types.is_list_like(item) else item
        pairs.append((f"x{j}" if name is None else str(name), item))
    return pairs


def _levels(name: str, series: pd.Series) -> list[Hashable] | None:
    """Return a covariate's groups, or None if it holds numbers. A mark for "unknown" is no group."""
    if series.dtype.kind in "biufmMc" or series.dtype.name == "geometry":
        return None
    categorical = isinstance(series.dtype, pd.CategoricalDtype)
    if categorical:
        values = series.cat.remove_unused_categories().cat.categories.tolist()
    else:
        values = sorted(series.dropna().unique(), key=str)
    numbers = pd.to_numeric(pd.Series(values, dtype=object), errors="coerce").astype(float)
    text = [value for value, number in zip(values, numbers, strict=True) if np.isnan(number)]
    marks = [value for value in text if _MARK.fullmatch(str(value).strip())]
    words = [value for value in text if value not in marks]
    n_numbers = len(values) - len(text)

    if not categorical:
        # One word among many numbers is some other mark, such as "Withheld for privacy".
        another_mark = len(words) == 1 and n_numbers > 5 and not re.search(r"\d", str(words[0]))
        if not words or another_mark or any(_SEPARATED.fullmatch(str(word).strip()) for word in words):
            return None
        if all(_NUMBER_WITH_MORE.fullmatch(str(word).strip()) for word in words):
            raise InputError(
                f"The covariate {name!r} has numbers with other signs, such as {words[0]!r}. Remove those "
                "signs, so that plain numbers are left."
            )
        if n_numbers:
            raise InputError(
                f"The covariate {name!r} mixes numbers with text, such as {words[0]!r}. If it is a "
                "measurement, replace the text with numbers. If it is a few groups, give each a name that "
                'is no number (in pandas, .astype("category") will do).'
            )
    if words:  # "<5" beside "5 to 9" is a group like the others
        marks = [mark for mark in marks if not re.search(r"\d", str(mark))]
    levels = [value for value in values if value not in marks]
    measured = (numbers.dropna() % 1).any() or any(re.search(r"\d", str(mark)) for mark in marks)
    if len(levels) > 10 and (measured or len(levels) > len(series) / 3):
        remedy = "If it is a measurement, give it as numbers, not as a category. Otherwise merge the groups."
        raise InputError(f"The covariate {name!r} has {len(levels)} groups in {len(series)} rows. {remedy}")
    if len(levels) < 2:
        raise InputError(
            f"The covariate {name!r} is the same everywhere: it has one category at most, and so no effect "
            f"of its own. Leave it out of {arg('covariates')}."
        )
    return levels
