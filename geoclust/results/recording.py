"""What a result remembers of its run: the call that repeats it, and the warnings that it drew."""

import dataclasses
import datetime
import functools
import inspect
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ParamSpec, TypeVar

import numpy as np
import shapely

from .._checks import noting_warnings
from .._messages import Message

_P = ParamSpec("_P")
_R = TypeVar("_R")
_PLACES = ("source", "sources", "center")  # a label or a point, which may be a person's
_IDLE = ("workers", "executor", "progress")  # they change no result
# A list given for one of these holds a value for each row. It is data, and a call only names it.
_DATA = {"cases", "controls", "population", "expected", "baseline", "value", "censored", "date"}


@dataclass(frozen=True)
class Run:
    """How a result came about."""

    call: str = ""  # Python, in which a variable stands for each table or array
    discreet_call: str = ""  # the same, with variables for places and lists of numbers too
    warnings: tuple[Message, ...] = ()

    def then(self, step: str, discreet: str | None = None) -> "Run":
        """Return the run with a further step, such as ``["lass"]``."""
        return Run(self.call + step, self.discreet_call + (discreet or step), self.warnings)


def recorded(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Make an analysis, or a method that derives one result from another, leave a `Run` on its result."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        with noting_warnings() as noted:
            result = function(*args, **kwargs)
        given = dict(signature.bind(*args, **kwargs).arguments)
        earlier = given.pop("self", None)
        if "rng" in signature.parameters:
            given["rng"] = result._record()["settings"].get("seed")  # type: ignore[attr-defined]
        run = Run("gc", "gc") if earlier is None else earlier._run
        run = run.then(*(f".{function.__name__}({_arguments(given, signature, d)})" for d in (False, True)))
        warnings = tuple(dict.fromkeys([*run.warnings, *noted]))
        result._remember(dataclasses.replace(run, warnings=warnings))  # type: ignore[attr-defined]
        return result

    return wrapper


def _arguments(given: Mapping[str, object], signature: inspect.Signature, discreet: bool) -> str:
    written = []
    for name, value in given.items():
        parameter = signature.parameters[name]
        code = _code(value, name, discreet)
        if name not in _IDLE and code != _code(parameter.default, "", discreet):
            first = parameter.kind is parameter.POSITIONAL_OR_KEYWORD and parameter.default is parameter.empty
            written.append(code if first else f"{name}={code}")
    return ", ".join(written)


def _code(value: object, name: str, discreet: bool) -> str:
    """Write a value as Python. What cannot be written, or should not, becomes a variable called `name`."""
    if discreet and name in _PLACES and value is not None:
        return name
    if isinstance(value, np.datetime64 | datetime.date):
        value = str(value)
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if value is None or isinstance(value, bool | int | float):
        return f'float("{value}")' if isinstance(value, float) and not math.isfinite(value) else repr(value)
    if isinstance(value, shapely.Point) and not (discreet or value.is_empty):
        return f"shapely.Point({value.x!r}, {value.y!r})"
    if isinstance(value, list | tuple) and len(value) <= 20 and name not in _DATA:
        if discreet and any(isinstance(item, int | float | np.number) for item in value):
            return name
        items = ", ".join(_code(item, f"{name}_{i}", discreet) for i, item in enumerate(value, start=1))
        return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    if isinstance(value, dict) and len(value) <= 20 and name not in _DATA:
        pairs = []
        for i, (key, item) in enumerate(value.items(), start=1):
            inner = key if str(key).isidentifier() else f"{name}_{i}"
            pairs.append(f"{_code(key, name, discreet)}: {_code(item, inner, discreet)}")
        return f"{{{', '.join(pairs)}}}"
    if dataclasses.is_dataclass(value) and type(value).__module__.startswith("geoclust"):
        fields = [f for f in dataclasses.fields(value) if f.init and getattr(value, f.name) is not f.default]
        own = ", ".join(f"{f.name}={_code(getattr(value, f.name), f.name, discreet)}" for f in fields)
        return f"gc.{type(value).__name__}({own})"
    return name
