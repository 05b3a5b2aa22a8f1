"""Text files as editors and spreadsheets save them."""

import codecs
import re
from pathlib import Path

from symsil.errors import SymsilError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise SymsilError(f"cannot read {str(path)!r} ({cause}): check the path") from None
    if len(data) > limit:
        raise SymsilError(f"{path} is past the limit of {limit:,} bytes: split it")
    return data


def decode(data: bytes, source: object) -> tuple[str, tuple[str, ...]]:
    """UTF-8, UTF-16 or UTF-32, with or without a mark; failing those, Windows-1252.

    A warning comes with text that looks as if it were in another code page.
    """
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not marked and b"\0" in data:
        # Without a mark, UTF-16 shows in the empty half of each ASCII character.
        marked = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    for encoding in marked or ["utf-8", "cp1252"]:
        try:
            text = data.removeprefix(codecs.BOM_UTF8).decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            odd = re.search(r"[À-ÿ][^\x00-\x7f]", text) if encoding == "cp1252" else None
            doubt = f"it is not UTF-8, and as Windows-1252 has {odd and odd[0]!r}: save it as UTF-8"
            text = re.sub(r"\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
            return text.replace("\u00a0", " "), (doubt,) * bool(odd)
    raise SymsilError(f"{source} is not text in a known encoding: save it as UTF-8")
