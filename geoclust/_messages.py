"""Messages that know which arguments they mention, so that each front can say a remedy in its own words.

Write ``f"Pass {arg('missing', 'drop')}."``. Python shows ``missing="drop"``. The command line and QGIS call
`Message.spelt` to show a flag or a field of the dialog. Text from the data is never taken for an argument.
"""

import json
import re
from collections.abc import Callable
from types import EllipsisType
from typing import NamedTuple, Self

Value = str | float | bool | EllipsisType | None

# Unicode's noncharacters, which no text holds, fence a mention and stand for the spaces in it.
_OPEN, _CLOSE, _SPACE = "\ufdd0", "\ufdd1", "\ufdd2"
_MENTION = re.compile(f"{_OPEN}(.*?){_CLOSE}")


class Mention(NamedTuple):
    """An argument, as a message speaks of it."""

    name: str
    value: Value  # None for the bare name, and ... for "with some value"
    python: str  # the wording for Python


def arg(name: str, value: object = None, *, python: str | None = None) -> str:
    """Mention an argument: ``name``, ``name=`` for the value ``...``, or ``name=value``.

    `python` replaces that wording where the remedy in Python is a call, such as ``set_crs()``.
    """
    if python is None:
        written = f'"{value}"' if isinstance(value, str) else "" if value is ... else repr(value)
        python = name if value is None else f"{name}={written}"
    values = [] if value is ... else [value]
    return _OPEN + json.dumps([name, python, *values], default=repr).replace(" ", _SPACE) + _CLOSE


class Message(str):
    """Text in Python's wording, which remembers the arguments that it mentions."""

    marked: str  # the text as it was written; use it to quote one message in another

    def __new__(cls, text: str) -> Self:
        """Take text that may hold the results of `arg`."""
        marked = text.marked if isinstance(text, Message) else text
        message = super().__new__(cls, _MENTION.sub(lambda found: _read(found[1]).python, marked))
        message.marked = marked
        return message

    @property
    def mentions(self) -> list[Mention]:
        """The arguments that it mentions, in order."""
        return [_read(found) for found in _MENTION.findall(self.marked)]

    def spelt(self, spell: Callable[[Mention], str]) -> str:
        """Return the text with each argument in another front's words."""
        return _MENTION.sub(lambda found: spell(_read(found[1])), self.marked)


def _read(text: str) -> Mention:
    name, python, *values = json.loads(text.replace(_SPACE, " "))
    return Mention(name, values[0] if values else ..., python)
