"""Read a parameter file: lines of ``key=value``, under headings."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn, Self, TypeVar

from .._checks import InputError, warn
from ..io.paths import note_read
from ..io.text import read_text
from . import keys

_T = TypeVar("_T")
_FLAGS = {"y": True, "yes": True, "1": True, "n": False, "no": False, "0": False}


@dataclass(frozen=True)
class Parameters:
    """A study's settings. Keys match in any letter case."""

    path: Path
    encoding: str | None
    given: dict[str, tuple[str, str]]  # by the key in lower case: the key as written, and its value
    notes: list[str] = field(default_factory=list)  # what the user should know of how the study was read
    refusals: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, path: Path, encoding: str | None) -> Self:
        """Read the file, and note the keys that are unknown or switch on what geoclust lacks."""
        note_read(path)
        given: dict[str, tuple[str, str]] = {}
        under: dict[str, set[str]] = {}  # the keys of each heading, all in lower case
        here: set[str] = set()
        for number, line in enumerate(read_text(path, encoding).split("\n"), start=1):
            if heading := re.fullmatch(r"\s*\[(.*)\]\s*", line):
                here = under.setdefault(heading[1].strip().lower(), set())
            if heading or re.fullmatch(r"\s*([;#].*)?", line):
                continue
            key, equals, value = (part.strip() for part in line.partition("="))
            if not (equals and key):
                raise InputError(
                    f"{path.name}, line {number}: {line.strip()[:60]!r} is not key=value. Name a parameter "
                    "file of SaTScan's; if it is a very old one, open and save it in SaTScan first."
                )
            if given.setdefault(key.lower(), (key, value))[1] != value and not keys.IGNORED.fullmatch(key):
                raise InputError(f"{path.name}, line {number}: {key} has a second value. Remove one of them.")
            here.add(key.lower())
        parameters = cls(path, encoding, given)
        parameters._sort_keys()
        parameters._check_headings(under)
        return parameters

    @property
    def ignored(self) -> list[str]:
        """The keys that concern only SaTScan's own output, mail or running."""
        return [key for key, _ in self.given.values() if keys.IGNORED.fullmatch(key)]

    def text(self, key: str) -> str:
        """Return a value as it is written, or else SaTScan's default."""
        return self.given.get(key.lower(), ("", ""))[1] or keys.DEFAULTS.get(key, "")

    def is_on(self, key: str) -> bool:
        """Tell whether a value asks for anything."""
        return _FLAGS.get(self.text(key).lower() or "n", True)

    def flag(self, key: str) -> bool:
        """Return a yes or no."""
        if (self.text(key).lower() or "n") not in _FLAGS:
            self.reject(key, "y or n")
        return self.is_on(key)

    def numbers(self, key: str) -> list[float]:
        """Return the numbers between the commas."""
        try:
            values = [float(part) for part in self.text(key).split(",")]
        except ValueError:
            values = [math.nan]
        if not all(map(math.isfinite, values)):
            self.reject(key, "written in numbers")
        return values

    def number(self, key: str, above: float = -math.inf, up_to: float = math.inf) -> float:
        """Return a number within its range."""
        first, *others = self.numbers(key)
        if others or not above < first <= up_to:
            limits = [f" above {above:g}"] * (above > -math.inf) + [f" up to {up_to:g}"] * (up_to < math.inf)
            self.reject(key, f"a number{' and'.join(limits)}, with a point for any decimals")
        return first

    def whole(self, key: str, least: int = 0) -> int:
        """Return a whole number."""
        if (value := self.number(key)) % 1 or value < least:
            self.reject(key, f"a whole number of {least} or more")
        return int(value)

    def choice(self, key: str, meanings: Mapping[int, _T]) -> _T:
        """Return what a code stands for."""
        if (code := self.whole(key)) not in meanings:
            self.reject(key, f"one of {', '.join(map(str, meanings))}")
        return meanings[code]

    def reject(self, key: str, wanted: str) -> NoReturn:
        """Raise the error for a value that cannot be read."""
        raise InputError(f"{self.path.name}: {key}={self.text(key)[:60]} must be {wanted}. Correct it.")

    def refuse(self, key: str, what: str) -> None:
        """Note a setting that geoclust cannot honour. `check` names them all at once."""
        self.refusals.append(f"{key}={self.text(key)[:60]} ({what})")

    def refuse_if_on(self, key: str, what: str) -> None:
        """Refuse a switch, unless it is off."""
        if self.is_on(key):
            self.refuse(key, what)

    def check(self) -> None:
        """Raise an error if any setting was refused."""
        if self.refusals:
            raise InputError(
                f"{self.path.name} asks for what geoclust does not support, and the answer would not be the "
                f"same without it: {'; '.join(self.refusals)}. Run this study in SaTScan, or remove or "
                "change these settings."
            )

    def _sort_keys(self) -> None:
        known = {key.lower() for key in keys.DEFAULTS | keys.ABSENT}
        for name, (key, _) in self.given.items():
            if name not in known and not any(
                kind.fullmatch(key) for kind in (keys.IDLE, keys.IGNORED, keys.OF_FILES)
            ):
                self.refuse(key, "an unknown setting")
        for key, what in keys.ABSENT.items():
            self.refuse_if_on(key, what)

    def _check_headings(self, under: Mapping[str, set[str]]) -> None:
        """SaTScan looks for a key only under its own heading. Earlier versions had other headings."""
        if re.match(r"\d\.", self.text("Version")):
            return
        for heading, own in keys.BY_HEADING.items():
            for key, default in own.items():
                if self.text(key) != default and key.lower() not in under.get(heading.lower(), ()):
                    remark = f"{key} was applied, but SaTScan would pass it over: move it under [{heading}]."
                    # Where the file has that heading, the study may have run in SaTScan without this key.
                    (warn if heading.lower() in under else self.notes.append)(remark)
