"""Read the boundaries that a table or points are put on."""

from collections.abc import Iterator
from contextlib import contextmanager

import geopandas as gpd
import pyproj

from .._checks import InputError, collecting_warnings, warn
from .._messages import Mention, Message, arg
from .._types import File
from .coordinates import Crs, locate, with_crs
from .files import existing, read_file
from .options import TableOptions


def read_boundaries(
    boundaries: File | gpd.GeoDataFrame,
    *,
    layer: str | None,
    encoding: str | None,
    table_encoding: str | None,
    crs: Crs,
    joined: bool,
) -> gpd.GeoDataFrame:
    """Return the boundaries.

    The table's encoding serves them too, unless they have their own. In a join `crs` is theirs. Otherwise
    it is the points', and theirs only if they have none.
    """
    if isinstance(boundaries, gpd.GeoDataFrame):
        lacks_crs = boundaries.crs is None and isinstance(crs, pyproj.CRS)
        return with_crs(boundaries.copy(), crs, "The map of boundaries") if lacks_crs else boundaries
    name = existing(boundaries).name
    options = TableOptions(layer=layer, encoding=encoding or table_encoding, prefer_own_encoding=not encoding)
    with _in_their_own_words():
        table = read_file(boundaries, options)
        if not isinstance(table, gpd.GeoDataFrame):
            return locate(table, None, None, None, crs, name)
    return with_crs(table, crs if joined or table.crs is None else None, name)


@contextmanager
def _in_their_own_words() -> Iterator[None]:
    """Reword messages, since `layer=` and the like would be applied to the table."""

    def respell(message: str) -> str:
        def spell(mention: Mention) -> str:
            if mention.name in ("layer", "encoding"):
                return arg(f"boundaries_{mention.name}", mention.value)
            if mention.name in ("crs", "boundaries_encoding"):
                return arg(mention.name, mention.value)
            return f"{mention.python} (reading the boundaries on their own first)"

        return Message(message).spelt(spell)

    try:
        with collecting_warnings() as said:
            yield
    except InputError as error:
        raise InputError(respell(error.args[0])) from None
    for message in said:
        warn(respell(message))
