"""The library's arguments, spelt as flags."""

import argparse
import shlex

from .._messages import Mention, Message


def flag(name: str) -> str:
    """Return the flag for an option of the catalogue, or for an argument that a command passes on."""
    return "--" + name.replace("_", "-")


def in_flags(message: str, options: argparse.Namespace) -> str:
    """Say a message in the words of the command that was given. What has no flag keeps Python's wording."""
    analysis = getattr(options, "analysis", None)

    def spell(mention: Mention) -> str:
        name = (analysis and analysis.option_for(mention)) or mention.name
        found = next((known for known in (name, f"{name}_file") if known in options), "")
        if found in ("", "file"):  # FILE is no flag
            return mention.python
        if mention.value is False:
            return flag(f"no_{found}")
        if mention.value is None or mention.value is ... or mention.value is True:
            return flag(found)
        values = mention.value if isinstance(mention.value, list) else [mention.value]
        return " ".join([flag(found), *(_quoted(str(value)) for value in values)])

    return Message(message).spelt(spell)


def _quoted(value: str) -> str:
    """Quote in double quotes, which every shell understands, unless they would not protect the value."""
    if shlex.quote(value) == value:
        return value
    return shlex.quote(value) if set(value) & set('"$`!') else f'"{value}"'
