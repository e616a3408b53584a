"""What the fronts need to know of one option."""

import inspect
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

REQUIRED = inspect.Parameter.empty

# What the library gets for each kind:
Kind: TypeAlias = Literal[
    "column",  # its name
    "choice",  # a key of `choices`
    "flag",  # a bool
    "whole",  # an int
    "number",  # a float
    "seed",  # an int, which may be too long for a spin box
    "distance",  # text with a unit
    "duration",  # text with a unit, or a float where a bare number was given
    "date",  # text
    "text",
    "file",  # its path
    "place",  # an index label or a geometry
    "layer",  # a GeoDataFrame
    "table",  # a DataFrame
]
Values: TypeAlias = Mapping[str, Any]  # by the options' names, each of the type that its kind has


@dataclass(frozen=True)
class Option:
    """A flag of a command, and a field of a dialog. Its name is its key in `OPTIONS`."""

    kind: Kind
    label: str
    help: str
    choices: Mapping[str, str] = field(default_factory=dict)  # the library's word, and a readable one
    many: bool = False  # it takes a list
    main: bool = False  # a dialog shows it in plain sight, as it does whatever is required
    argument: str = ""  # the library's name for it, if that differs
    of: tuple[str, ...] = ("map",)  # of a column: what may hold it, the map or options that are tables
    only_with: tuple[str, str] | None = None  # another option, and the value without which this one is idle
    default: object = REQUIRED  # an analysis fills this in from its function, unless it is given here

    @property
    def required(self) -> bool:
        """Whether it has no default."""
        return self.default is REQUIRED

    def from_text(self, text: str) -> str | float:
        """Return what was typed, or the share that a duration without a unit stands for."""
        return float(text) if self.kind == "duration" and re.fullmatch(r"\s*\d*\.?\d+\s*", text) else text
