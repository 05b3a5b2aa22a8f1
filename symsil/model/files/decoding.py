"""Text files as editors and spreadsheets save them."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from symsil.errors import SymsilError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """Read a file of at most `limit` bytes, or say why it cannot be read."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise SymsilError(f"cannot read {str(path)!r} ({cause}): check the path") from None
    if len(data) > limit:
        raise SymsilError(f"{path} is past the limit of {limit:,} bytes: split it")
    return data


class Decoded(NamedTuple):
    """A file's text, with a warning if it looks as if it were in another code page."""

    text: str
    doubts: tuple[str, ...]


def decode(data: bytes, source: object) -> Decoded:
    """Decode UTF-8, UTF-16 or UTF-32, with or without a mark; failing those, Windows-1252."""
    for encoding in _likely_encodings(data):
        try:
            text = data.removeprefix(codecs.BOM_UTF8).decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            doubts = _code_page_doubts(text) if encoding == "cp1252" else ()
            return Decoded(_tidied(text), doubts)
    raise SymsilError(f"{source} is not text in a known encoding: save it as UTF-8")


def _likely_encodings(data: bytes) -> list[str]:
    """List the encodings to try, the likeliest first."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if data.count(0) > len(data) // 10:
        # Without a mark, UTF-16 shows in the empty half of each ASCII character.
        return ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


def _code_page_doubts(text: str) -> tuple[str, ...]:
    """Warn of an accented letter before another non-ASCII sign, as other code pages give."""
    # The Chinese, Japanese and Korean code pages start a Greek letter with one of three signs.
    odd = re.search(r"[À-ÿ][^\x00-\x7f]|[¦ƒ¥][À-ÿ]", text)
    if odd is None:
        return ()
    return (f"it is not UTF-8, and as Windows-1252 has {odd[0]!r}: save it as UTF-8",)


def _tidied(text: str) -> str:
    """Drop the marks at a file's start and end, and make all line ends and spaces plain."""
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return re.sub(r"\r\n?", "\n", text).replace("\u00a0", " ")
