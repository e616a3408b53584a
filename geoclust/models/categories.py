"""Read a column of categories as their numbers."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from .. import _text
from .._checks import InputError, warn
from .._messages import arg
from .._types import Column
from ..region.columns import Numbers, reject_rows, select

_UNKNOWN = r"#?n/a|nan|null|<na>|missing|[-–—.?]+|-9+"


@dataclass(frozen=True)
class Categories(Numbers):
    """The values are positions in `names`, which do not depend on the order of the rows."""

    names: tuple[str, ...]


def read_categories(gdf: gpd.GeoDataFrame, value: Column, ordered: bool) -> Categories:
    """Read numbers, a Categorical or, unless an order is needed, text. Blanks become NaN."""
    name, given = select(gdf, value, "value")
    if given.dtype.name == "geometry":
        raise InputError(f"{name} holds geometry. Give {arg('value')} as numbers or words.")
    texts = pd.Series([_written(item) for item in given.astype(object)], dtype=object)
    known, categorical = (texts != "").to_numpy(), isinstance(given.dtype, pd.CategoricalDtype)
    numbers = pd.to_numeric(texts, errors="coerce").to_numpy(float)
    if categorical and (given.cat.ordered or not ordered):
        keys = given.cat.codes.to_numpy()
    elif ordered:
        reject_rows(
            given.index,
            known & ~np.isfinite(numbers),
            f"{name} has text without an order",
            'Number the categories from the lowest, and empty any that mean "unknown". In Python, '
            "pandas.Categorical(column, categories=[...], ordered=True) will also do. If they have no order, "
            f"pass {arg('model', 'multinomial')}.",
            given,
        )
        keys = numbers
    else:  # codes such as "8.1" and "8.10" stay apart
        keys = (
            pd.DataFrame({"number": numbers, "text": texts})
            .groupby(["number", "text"], dropna=False)
            .ngroup()
        )
        keys = keys.to_numpy()
    codes = np.full(len(given), np.nan)
    codes[known] = np.unique(keys[known], return_inverse=True)[1]
    names = texts[known].groupby(codes[known]).min()
    if not categorical:  # whose categories were chosen
        _warn_of_slips(name, names)
    return Categories(name, codes, given, tuple(map(_text.printable, names)))


def _warn_of_slips(name: str, names: pd.Series) -> None:
    """Where one clinic writes a category in its own way, or leaves it unknown, it looks like a cluster."""
    plain = names.map(lambda text: " ".join(text.casefold().split()))
    if len(twins := names[plain.duplicated(keep=False)].groupby(plain).agg(list)):
        warn(
            f"{name} has {' and '.join(map(repr, twins.iloc[0]))}, which count as different categories and "
            "can make a false cluster. Write each category in one way."
        )
    if len(unknown := names[plain.str.fullmatch(_UNKNOWN)]):
        warn(
            f"{name} has {unknown.iloc[0]!r}, which counts as a category. If it stands for a missing value, "
            f"empty those rows and pass {arg('missing', 'drop')}."
        )


def _written(item: object) -> str:
    if pd.api.types.is_scalar(item) and pd.isna(item):
        return ""
    whole = isinstance(item, bool | np.bool_) or (isinstance(item, float | np.floating) and item.is_integer())
    return str(int(item)) if whole else str(item).strip()  # type: ignore[call-overload]
