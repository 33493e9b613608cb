"""The one place where a user's file becomes text."""

import codecs
import re
import unicodedata
from pathlib import Path

from muppy import limits
from muppy.errors import InputError, place

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and spreadsheets put in place of a space or a minus, or leave unseen.
_PLAIN = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-"} | dict.fromkeys("\ufeff\u200b\x1a")
)


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    """A file's content, if it exists and is of a sane size."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Name a readable file.") from None
    if len(content) > limit:
        raise InputError(
            f"{path}: larger than the limit of {limit // 10**6} MB. Is it the right file?"
        )
    return content


def plain(text: str) -> str:
    """Text with one kind of line end, space, minus and accent."""
    return unicodedata.normalize("NFC", re.sub(r"\r*\n|\r", "\n", text).translate(_PLAIN))


def _encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    head = content[:2000]
    if head.count(0) > len(head) / 4:  # UTF-16 without a mark: every other byte of ASCII is 0
        return ("utf-16-le",) if head[1::2].count(0) > head[::2].count(0) else ("utf-16-be",)
    return ("utf-8", "cp1252")


def decode(content: bytes, path: Path) -> str:
    """Text from UTF-8, UTF-16 or Windows-1252."""
    for encoding in _encodings(content):
        try:
            text = plain(content.decode(encoding))
        except UnicodeDecodeError:
            continue
        if control := re.search(r"[\x00-\x08\x0e-\x1f]", text):
            line = text.count("\n", 0, control.start()) + 1
            raise InputError(f"{place(path, line)}: this is not text. Save the file as UTF-8 text.")
        return text
    raise InputError(f"{path}: not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")


def read_text(path: Path, limit: int = limits.FILE_BYTES) -> str:
    """A text file, however it was saved."""
    return decode(read_bytes(path, limit), path)
