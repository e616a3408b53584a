"""Decode a text file as people save them."""

import codecs
from pathlib import Path

from .._checks import InputError, warn

_MARKS = [  # UTF-32 first: its mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


def read_text(path: Path, encoding: str | None) -> str:
    """Return a file's text with plain line ends. A byte-order mark outranks `encoding`."""
    data = path.read_bytes()
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    if encoding is None and data[:400].count(0) > len(data[:400]) / 5:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        text = _guess(data, path.name) if encoding is None else data.decode(encoding)
    except LookupError:
        raise InputError(f'encoding={encoding!r} is unknown. Give one such as "utf-8" or "cp1252".') from None
    except UnicodeError:
        raise InputError(
            f"{path.name} is not {encoding or 'UTF-8 or Western Windows'} text. Pass its encoding=, such as "
            '"cp1250" or "cp932", or save it as UTF-8.'
        ) from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{path.name} is not a text file. Check that its extension is the right one.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _guess(data: bytes, name: str) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        text = data.decode("cp1252")
        sample = " ".join(text[max(error.start - 10, 0) : error.start + 10].split())
        warn(
            f"{name} is not UTF-8, and was read as Western Windows text: {sample!r}. If that looks wrong, "
            "pass encoding=."
        )
        return text
