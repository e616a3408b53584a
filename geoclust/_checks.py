"""The error for bad input, and the checks of plain arguments."""

import difflib
import importlib.util
import inspect
import numbers
import unicodedata
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeGuard

from ._messages import Message, arg

_collected: ContextVar[list[Message] | None] = ContextVar("collected", default=None)
_listeners: ContextVar[tuple[list[Message], ...]] = ContextVar("listeners", default=())


class InputError(ValueError):
    """The data or an argument cannot be analysed. The message names the cause and the remedy.

    Examples
    --------
    >>> import geoclust as gc
    >>> try:
    ...     gc.scan(gc.datasets.new_york(), "cases", population="population", alpha=5)
    ... except gc.InputError as error:
    ...     print(error)
    alpha must be a fraction between 0 and 1, such as 0.05; got 5.
    """

    __module__ = "geoclust"

    def __init__(self, message: str = "") -> None:
        """Take the message, in which `arg` marks the arguments."""
        super().__init__(Message(message))


@contextmanager
def collecting_warnings() -> Iterator[list[Message]]:
    """Gather this thread's warnings in a list. `warnings.catch_warnings` would affect every thread."""
    collected: list[Message] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def noting_warnings() -> Iterator[list[Message]]:
    """Keep a copy of this thread's warnings, which are issued or collected as ever."""
    noted: list[Message] = []
    token = _listeners.set((*_listeners.get(), noted))
    try:
        yield noted
    finally:
        _listeners.reset(token)


def warn(message: str) -> None:
    """Issue a warning that points at the user's own line. Its first argument is a `Message`."""
    message = Message(message)
    for noted in _listeners.get():
        noted.append(message)
    if (collected := _collected.get()) is not None:
        collected.append(message)
        return
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "geoclust":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def needs(module: str, purpose: str) -> None:
    """Require an optional package."""
    if importlib.util.find_spec(module) is None:
        raise InputError(
            f"{purpose} needs a further package: pip install {'odfpy' if module == 'odf' else module}"
        )


def folded(name: object) -> str:
    """Return a name without what typing may change: letter case, spaces, underscores, composed accents."""
    return "".join(unicodedata.normalize("NFKC", str(name)).casefold().replace("_", " ").split())


def suggestion(word: object, known: Iterable[object]) -> str:
    """Return a sentence that offers the names nearest to `word`, or else lists the first few."""
    names = list(known)
    by_text = {str(name).strip().lower(): name for name in names}
    close = difflib.get_close_matches(str(word).strip().lower(), by_text)
    if close:
        return f"Did you mean {' or '.join(repr(by_text[text]) for text in close)}?"
    return f"Choose from {', '.join(map(repr, names[:15]))}{', ...' if len(names) > 15 else '.'}"


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Require `value` to be one of the words in `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{arg(name)} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


def is_number(value: object) -> TypeGuard[float]:
    """Tell whether `value` is a real number other than True and False."""
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def whole_number(name: str, value: object, minimum: int) -> int:
    """Return `value` as an int, requiring it to be whole and at least `minimum`."""
    if not (is_number(value) and minimum <= value < float("inf") and value == int(value)):
        raise InputError(f"{arg(name)} must be a whole number, {minimum} or more; got {value!r}.")
    return int(value)


def fraction(name: str, value: object, example: float, one_allowed: bool = False) -> float:
    """Return `value` as a float, requiring it to lie between 0 and 1."""
    if not (is_number(value) and (0 < value < 1 or (one_allowed and value == 1))):
        raise InputError(f"{arg(name)} must be a fraction between 0 and 1, such as {example}; got {value!r}.")
    return float(value)


def positive(name: str, value: object, example: float) -> float:
    """Return `value` as a float, requiring it to be above zero and finite."""
    if not (is_number(value) and 0 < value < float("inf")):
        raise InputError(f"{arg(name)} must be above zero and finite, such as {example:g}; got {value!r}.")
    return float(value)


def check_flag(name: str, value: object) -> None:
    """Require True or False: the text "False" would count as true."""
    if isinstance(value, str) or value not in (True, False):
        raise InputError(f"{arg(name)} must be True or False; got {value!r}.")
