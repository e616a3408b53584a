"""The user's word on what a file leaves open."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from .._checks import InputError, folded, whole_number
from .._messages import arg


@dataclass(frozen=True)
class TableOptions:
    """`read`'s options for one file."""

    layer: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    sep: str | None = None
    decimal: str | None = None
    skip_rows: int | None = None
    keys: Sequence[Hashable] = ()  # columns of identifiers, which stay text
    joined: bool = False  # boundaries will tell a total from an area
    prefer_own_encoding: bool = False  # `encoding` was given for another file, and is only a fallback

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f'{arg("decimal")} must be "." or ","; got {self.decimal!r}.')
        if self.sep is not None and not (isinstance(self.sep, str) and len(self.sep) == 1):
            raise InputError(f'{arg("sep")} must be one character, such as ";"; got {self.sep!r}.')
        if self.sep is not None and self.sep in '"\r\n':
            raise InputError(f'{arg("sep")} cannot be {self.sep!r}. Give a character such as ";".')
        if self.skip_rows is not None:
            object.__setattr__(self, "skip_rows", whole_number("skip_rows", self.skip_rows, 0))

    def keys_among(self, names: Iterable[str]) -> list[str]:
        """Return the names that are columns of identifiers."""
        keys = set(map(folded, self.keys))
        return [name for name in names if keys and folded(name) in keys]
