"""The record of an analysis's arguments."""

import dataclasses
import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ._checks import is_number
from ._version import __version__

_UNRECORDED = ("gdf", "workers", "executor", "progress")  # the data, and what changes no result


def settings_of(function: Callable[..., object], *groups: Any, **own: object) -> dict[str, Any]:
    """Record the arguments of a public function. The `groups` are the dataclasses that carry most of them."""
    given = {
        field.name: getattr(group, field.name) for group in groups for field in dataclasses.fields(group)
    }
    given |= own
    names = ["seed" if name == "rng" else name for name in inspect.signature(function).parameters]
    return record({name: given[name] for name in names if name in given and name not in _UNRECORDED})


def record(arguments: Mapping[str, object]) -> dict[str, Any]:
    """Return the arguments as JSON can hold them, with geoclust's version. Data appear only as their type."""
    return {name: _plain(value) for name, value in arguments.items()} | {"version": __version__}


def _plain(value: object) -> object:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | bool | int):
        return value
    if is_number(value):
        return float(value)
    if isinstance(value, list | tuple) and len(value) <= 20:
        return [_plain(item) for item in value]
    return value._describe() if hasattr(value, "_describe") else f"<{type(value).__name__}>"
