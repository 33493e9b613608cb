"""The one place where a user's file becomes text."""

import re
import unicodedata
from pathlib import Path

from muppy import limits
from muppy.errors import InputError, place
from muppy.readers.encodings import Guess, decoded

# What word processors and spreadsheets put in place of a space or a minus, or leave unseen.
_PLAIN = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-"} | dict.fromkeys("\ufeff\u200b\x1a")
)


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    """Read a file's content.

    Raises:
        InputError: If it is absent, cannot be read, or has more than `limit` bytes.
    """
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
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text.replace("\r\n", "\n") if "\r\r" not in text else text)
    return unicodedata.normalize("NFC", text.translate(_PLAIN))


def decode(content: bytes, path: Path) -> tuple[str, Guess | None]:
    """Turn a file's content into plain text.

    Args:
        content: In UTF-8, UTF-16 or Windows-1252.
        path: The file, for messages.

    Returns:
        The text, and how it was read if that took a guess.

    Raises:
        InputError: If it is not text in any of these.
    """
    try:
        text, guess = decoded(content)
    except UnicodeDecodeError:
        raise InputError(
            f"{path}: not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8."
        ) from None
    text = plain(text)
    if control := re.search(r"[\x00-\x08\x0e-\x1f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{place(path, line)}: this is not text. Save the file as UTF-8 text.")
    return text, guess


def read_text(path: Path, limit: int = limits.FILE_BYTES) -> str:
    """Read a text file, however it was saved.

    Raises:
        InputError: If it cannot be read, has more than `limit` bytes, or is not text.
    """
    return decode(read_bytes(path, limit), path)[0]
