"""Decode text as people save it."""

import codecs
from pathlib import Path

from .._checks import InputError, warn
from .._messages import arg

_MARKS = [  # UTF-32 first: its mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


def read_text(path: Path, encoding: str | None) -> str:
    """Return a file's text with plain line ends."""
    return decode(path.read_bytes(), encoding, path.name)


def decode(data: bytes, encoding: str | None, name: str, prefer_utf8: bool = False) -> str:
    """Return text with plain line ends. A byte-order mark outranks `encoding`."""
    if marked := next((codec for mark, codec in _MARKS if data.startswith(mark)), None):
        encoding = marked
    elif encoding is None and data[:400].count(0) > len(data[:400]) / 5:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    elif encoding and not codec_name(encoding).startswith("utf") and not data.isascii() and is_utf8(data):
        if prefer_utf8:
            encoding = "utf-8"
        else:
            warn(
                f"{name} looks like UTF-8, but was read as {arg('encoding', encoding)} says. If its accents "
                "come out wrong, leave that out; boundaries can have their own "
                f"{arg('boundaries_encoding', ...)}."
            )
    try:
        text = _guess(data, name) if encoding is None else data.decode(encoding)
    except (UnicodeError, LookupError):
        raise InputError(
            f"{name} is not {encoding or 'UTF-8 or Western Windows'} text. Pass its {arg('encoding', ...)}, "
            'such as "cp1250" or "cp932", or save it as UTF-8.'
        ) from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Check that its extension is the right one.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def codec_name(encoding: str) -> str:
    """Return Python's own name for an encoding."""
    try:
        return codecs.lookup(encoding).name
    except (LookupError, TypeError):
        raise InputError(
            f'{arg("encoding", encoding)} is unknown. Give one such as "utf-8" or "cp1252".'
        ) from None


def is_utf8(data: bytes) -> bool:
    """Tell whether the bytes are valid UTF-8, which text in a code page with accents hardly ever is."""
    try:
        return data.isascii() or bool(data.decode("utf-8"))
    except UnicodeDecodeError:
        return False


def warn_of_guess(name: str, data: bytes, position: int) -> None:
    """Show how the bytes around `position` come out as Western Windows text."""
    sample = " ".join(data[max(position - 10, 0) : position + 10].decode("cp1252", "replace").split())
    warn(
        f"{name} is not UTF-8, and was read as Western Windows text: {sample!r}. If that looks wrong, "
        f"pass {arg('encoding', ...)}."
    )


def is_mostly_utf8(data: bytes) -> bool:
    """Tell UTF-8 with a few stray bytes from text in a code page."""
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) > 3 * broken


def _guess(data: bytes, name: str) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        if is_mostly_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            warn(f"{name} is UTF-8, but line {line} has a byte that is not, which was replaced. Check it.")
            return data.decode("utf-8", "replace")
        text = data.decode("cp1252")
        warn_of_guess(name, data, error.start)
        return text
