"""Arguments that are objects in Python, and that a front gives as plain options."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import cycle

import geopandas as gpd

from .._checks import InputError
from .._messages import Mention, Message, arg
from ..region.columns import column_named, read_numbers
from ..region.places import list_places
from ..windows.kinds import Ellipses, Flexible, Network, Windows
from .option import Values

# Each shape's class, and the option for each of its arguments
_SHAPES: dict[str, tuple[Callable[..., Ellipses | Flexible], dict[str, str]]] = {
    "ellipses": (Ellipses, {"penalty": "penalty", "start_angle": "start_angle"}),
    "flexible": (Flexible, {"k": "flexible_k", "alpha": "flexible_alpha"}),
}


@contextmanager
def mentioning(options: Mapping[str, str]) -> Iterator[None]:
    """Have errors name these options for their arguments: the `alpha` of Flexible is not the scan's."""

    def as_option(mention: Mention) -> str:
        return arg(options.get(mention.name, mention.name), mention.value, python=mention.python)

    try:
        yield
    except InputError as error:
        raise InputError(Message(error.args[0]).spelt(as_option)) from None


def windows(gdf: gpd.GeoDataFrame, values: Values) -> Windows | None:
    """Return the family of windows."""
    shape = values.get("windows", "circles")
    given = [arg(name) for name in ("zones", "network") if name in values]
    given += [arg("windows", shape)] * (shape != "circles")
    if len(given) > 1:
        raise InputError(f"Give {given[0]} or {given[1]}, but not both.")
    if "network" in values:
        with mentioning({"edges": "network", "windows": "network"}):
            return Network(values["network"])
    if columns := values.get("zones"):
        groups = {name: gdf.groupby(column_named(gdf, name, "zones")).groups for name in columns}
        return {f"{name} {value}": rows for name, found in groups.items() for value, rows in found.items()}
    if shape not in _SHAPES:
        return None
    family, options = _SHAPES[shape]
    with mentioning(options):
        return family(**{argument: values[name] for argument, name in options.items() if name in values})


def scenarios(gdf: gpd.GeoDataFrame, values: Values) -> list[dict[str, object]]:
    """Return a planted cluster for each polygon of a layer."""
    planted = values["scenarios"]
    ratio = "odds_ratio" if values.get("model") == "bernoulli" else "relative_risk"
    pairs = zip(list_places(planted), read_numbers(planted, ratio, "scenarios").values, strict=True)
    return [{"geometry": place, ratio: value} for place, value in pairs]


def sets(gdf: gpd.GeoDataFrame, values: Values) -> list[dict[str, str]]:
    """Return a data set for each column of cases."""
    found = [{"cases": column} for column in values["cases"]]
    for name in ("population", "expected"):
        given = values.get(name) or []
        columns = [given] if isinstance(given, str) else given
        if len(columns) not in (0, 1, len(found)):
            raise InputError(
                f"{arg(name)} names {len(columns)} columns, and {arg('cases')} {len(found)}. Give one for "
                "each column of cases, in the same order, or one for all."
            )
        for own, column in zip(found, cycle(columns)):
            own[name] = column
    return found


def scale(gdf: gpd.GeoDataFrame, values: Values) -> str | list[str]:
    """Return one distance as such, since a list asks for the test that tries several."""
    return values["scale"][0] if len(values["scale"]) == 1 else values["scale"]


# By the argument that each builds. It is called when any option with that `argument` was set.
BUILDERS: dict[str, Callable[[gpd.GeoDataFrame, Values], object]] = {
    "windows": windows,
    "scenarios": scenarios,
    "scale": scale,
    "sets": sets,
}
