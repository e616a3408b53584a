"""The record of an analysis's arguments."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._checks import is_number
from ._version import __version__


def record(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments as JSON can hold them, with geoclust's version. Data appear only as their type."""
    return {name: _plain(value) for name, value in arguments.items()} | {"version": __version__}


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | bool | int):
        return value
    if is_number(value):
        return float(value)
    if isinstance(value, list | tuple) and len(value) <= 20:
        return [_plain(item) for item in value]
    return value._describe() if hasattr(value, "_describe") else f"<{type(value).__name__}>"
