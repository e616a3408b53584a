"""What the fronts need to know of one analysis, and the call that they all make."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import geopandas as gpd

from .._messages import Mention, Message, arg
from .._types import Progress
from .compound import BUILDERS, mentioning
from .option import REQUIRED, Option, Values
from .options import DATA, OPTIONS, SELECTION


@dataclass(frozen=True)
class Analysis:
    """A function of geoclust, as a method of the accessor, a command and a QGIS algorithm."""

    function: Callable[..., Any]
    title: str
    group: str
    outlines: str = ""  # the result's layer beside `cells`, if it has one
    numbers: tuple[str, ...] = ("statistic", "pvalue")  # those of the result that a model may use
    has_cells: bool = True
    own: Mapping[str, Option] = field(default_factory=dict)  # options that differ from those in `OPTIONS`
    without: tuple[str, ...] = ()  # options, or choices such as "null=poisson", that do not apply
    select: Callable[..., Any] | None = None  # the result's method that the `SELECTION` options go to
    builders: Mapping[str, Callable[[gpd.GeoDataFrame, Values], object]] = field(default_factory=dict)
    command: str = ""  # if it is not the function's name with hyphens

    @property
    def name(self) -> str:
        """That of the function."""
        return self.function.__name__

    @property
    def purpose(self) -> str:
        """The opening of the function's docstring, as plain paragraphs."""
        text = (inspect.getdoc(self.function) or "").split("\n\nParameters\n")[0].replace("`", "")
        return "\n\n".join(" ".join(paragraph.split()) for paragraph in text.split("\n\n"))

    def takes(self, argument: str) -> bool:
        """Tell whether the function has this argument. With ``"gdf"``, it analyses a map."""
        return argument in inspect.signature(self.function).parameters

    @cached_property
    def options(self) -> dict[str, Option]:
        """Everything that a front offers, in a form's order, each with its argument and default."""
        return self._for_function | self._for_select

    def option_for(self, mention: Mention) -> str | None:
        """Return the name of the option that a message means, if there is one."""
        if mention.name in self.options:
            return mention.name
        return next((name for name, option in self.options.items() if option.argument == mention.name), None)

    def idle(self, values: Values) -> list[Message]:
        """Say which of the options that were set have no effect."""
        return [
            Message(f"{arg(name)} has no effect without {arg(*option.only_with)}.")
            for name, option in self.options.items()
            if option.only_with
            and values.get(name, option.default) != option.default
            and values.get(option.only_with[0]) != option.only_with[1]
        ]

    def run(self, gdf: gpd.GeoDataFrame | None, values: Values, progress: Progress = None) -> Any:
        """Return the result for the options that were set. `gdf` is None if it analyses no map."""
        arguments = _arguments(self._for_function, values)
        builders = {**BUILDERS, **self.builders}
        for argument in arguments.keys() & builders.keys():
            arguments[argument] = builders[argument](gdf, values)
        if self.takes("progress"):
            arguments["progress"] = progress
        result = self.function(**arguments) if gdf is None else self.function(gdf, **arguments)
        selection = _arguments(self._for_select, values)
        if not (self.select and selection):
            return result
        with mentioning({option.argument: name for name, option in self._for_select.items()}):
            return self.select(result, **selection)

    @cached_property
    def _for_function(self) -> dict[str, Option]:
        merged = {**OPTIONS, **self.own}
        # An analysis's own options say what its data are, so they follow the usual ones that do.
        first = [*DATA, *(name for name in self.own if name not in OPTIONS and name not in SELECTION)]
        return self._taken_by(self.function, {name: merged[name] for name in [*first, *merged]})

    @cached_property
    def _for_select(self) -> dict[str, Option]:
        left = {name: option for name, option in SELECTION.items() if name not in self._for_function}
        return self._taken_by(self.select, left) if self.select else {}

    def _taken_by(self, function: Callable[..., Any], options: Mapping[str, Option]) -> dict[str, Option]:
        parameters, taken = inspect.signature(function).parameters, {}
        for name, option in options.items():
            argument = option.argument or name
            if argument in parameters and name not in self.without:
                default = parameters[argument].default if option.default is REQUIRED else option.default
                choices = {k: text for k, text in option.choices.items() if f"{name}={k}" not in self.without}
                taken[name] = replace(option, argument=argument, default=default, choices=choices)
        return taken


def _arguments(options: Mapping[str, Option], values: Values) -> dict[str, Any]:
    """Return what was set to other than its default, under the library's names."""

    def is_default(value: object, default: object) -> bool:
        return isinstance(value, str | float | int) and value == default

    return {
        option.argument: values[name]
        for name, option in options.items()
        if name in values and not is_default(values[name], option.default)
    }
