"""From the arguments of `scan_values` and `scan_jointly` to a checked map and its model."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import geopandas as gpd

from .._checks import InputError, check_choice, check_flag, warn
from .._messages import arg
from .._types import Centers, Column, Direction, Missing, Shape
from ..kernels.layout import Likelihood
from ..region.columns import Numbers, read_numbers
from ..region.missing import MISSING, settle
from ..region.reading import read_region
from ..region.region import Region
from . import ModelOptions
from .exponential import Exponential
from .individuals import Individuals
from .joint import Joint
from .multinomial import Multinomial
from .normal import Normal
from .ordinal import Ordinal

Sets: TypeAlias = Sequence[Mapping[str, Column]] | Mapping[Hashable, Mapping[str, Column]]

VALUE_MODELS: dict[str, type[Individuals]] = {
    "normal": Normal,
    "exponential": Exponential,
    "ordinal": Ordinal,
    "multinomial": Multinomial,
}
_OF_A_SET = ("cases", "population", "expected")


@dataclass(frozen=True)
class Places:
    """The arguments that say where the rows are, and which are used."""

    gdf: gpd.GeoDataFrame
    centers: Centers | None
    boundary: Shape | None
    missing: Missing

    def read(self, columns: Callable[[], Mapping[str, Numbers]], more: Mapping[str, Column]) -> Region:
        """Check the map, with `columns` that are read in a way of their own, and `more` of plain numbers."""
        if not isinstance(self.gdf, gpd.GeoDataFrame | gpd.GeoSeries):
            read_region(self.gdf, {})  # which says what a map is
        own = columns()
        given = {**{name: column.values for name, column in own.items()}, **more}
        region = read_region(
            self.gdf, given, centers=self.centers, boundary=self.boundary, missing=self.missing
        )
        return replace(region, columns={**region.columns, **own})


@dataclass(frozen=True)
class ValueOptions:
    """The user's choice of a model of individuals, and of its columns."""

    value: Column
    model: str
    sample_weight: Column | None
    censored: Column | None
    direction: Direction
    min_cases: int
    min_rr: float | None
    max_rr: float | None

    def read(self, places: Places, more: Mapping[str, Column]) -> tuple[Region, Individuals]:
        """Check the map and the model."""
        check_choice("model", self.model, VALUE_MODELS)
        check_choice("missing", places.missing, ["raise", "drop"])
        kind = VALUE_MODELS[self.model]
        given = {name: getattr(self, name) for name in ("sample_weight", "censored", "min_rr", "max_rr")}
        given["direction"] = "low" if self.direction == "low" else None
        for name in (name for name, value in given.items() if value is not None and name not in kind.takes):
            others = " or ".join(arg("model", key) for key, one in VALUE_MODELS.items() if name in one.takes)
            raise InputError(f"The {self.model} model takes no {arg(name)}. Leave it out, or pass {others}.")
        options = ModelOptions(self.model, self.direction, self.min_cases, None, self.min_rr, self.max_rr)
        sought = options.likelihood(Likelihood, 1)
        if sought.min_cases > 2 and "min_cases" not in kind.takes:
            warn(f"The {self.model} model ignores {arg('min_cases')}. Leave it out.")
        region = places.read(lambda: self._columns(places, kind), more)
        return region, kind.read(region, sought)

    def _columns(self, places: Places, kind: type[Individuals]) -> dict[str, Numbers]:
        columns = {"value": kind.read_value(places.gdf, self.value)}
        if self.sample_weight is not None:
            columns["sample_weight"] = read_numbers(places.gdf, self.sample_weight, "sample_weight")
        if self.censored is not None:
            column = columns["censored"] = read_numbers(places.gdf, self.censored, "censored")
            column.reject(  # dropping these might leave only the events
                column.is_mark,
                "holds words",
                "Give 1 for a censored time and 0 for one that ends in the event. Empty what is unknown.",
            )
        return {name: settle(column, name, places.missing) for name, column in columns.items()}


@dataclass(frozen=True)
class JointOptions:
    """The user's data sets, and how they are combined."""

    sets: Sets
    combine: str
    rescale: bool

    def read(self, places: Places, options: ModelOptions, more: Mapping[str, Column]) -> tuple[Region, Joint]:
        """Check the map and each set's model."""
        check_choice("combine", self.combine, ["multivariate", "adjust"])
        check_choice("missing", places.missing, MISSING)
        check_flag("rescale", self.rescale)
        sought, sets = options.likelihood(Likelihood, 1), self.named()

        def columns() -> dict[str, Numbers]:
            return {
                f"{key} of {name}": settle(read_numbers(places.gdf, column, key), key, places.missing)
                for name, own in sets.items()
                for key, column in own.items()
            }

        region, models = places.read(columns, more), {}
        for name, own in sets.items():
            alone = replace(region, columns={key: region.columns[f"{key} of {name}"] for key in own})
            try:
                models[name] = options.read(alone, self.rescale)
            except InputError as error:
                raise InputError(f"In data set {name}: {error.args[0].marked}") from None
        return region, Joint(sought, models, tuple(models), self.combine == "adjust")

    def named(self) -> dict[str, dict[str, Column]]:
        """Return the sets by name. Those of a list are called after their cases' columns, or numbered."""
        given = self.sets
        sets = list(
            given.values() if isinstance(given, Mapping) else given if isinstance(given, Sequence) else []
        )
        if not sets or not all(
            isinstance(own, Mapping) and own.get("cases") is not None and set(own) <= set(_OF_A_SET)
            for own in sets
        ):
            raise InputError(
                f'{arg("sets")} must be a list or dict of data sets, such as [dict(cases="men", '
                'population="males"), dict(cases="women", population="females")]. Each has cases, and may '
                "have population or expected."
            )
        labels = list(given) if isinstance(given, Mapping) else [own["cases"] for own in sets]
        names = [str(label) for label in labels if isinstance(label, Hashable)]
        if len(set(names)) < len(sets) or any(len(name) > 200 for name in names):
            names = [str(k + 1) for k in range(len(sets))]
        return {
            name: {key: own[key] for key in _OF_A_SET if own.get(key) is not None}
            for name, own in zip(names, sets, strict=True)
        }
