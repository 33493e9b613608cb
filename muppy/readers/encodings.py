"""Which encoding a file is in, and what is said where that had to be guessed."""

import codecs
import re
from collections.abc import Collection
from typing import NamedTuple

from muppy.notices import Code, Notice
from muppy.readers.ledger import Action, Entry, Remark

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]")  # as Python keeps a byte that is not UTF-8
# Windows-1252 can be valid UTF-8 by chance, but then gives scripts outside these ranges.
_TRUE_UTF8 = re.compile("[\u00a0-\u017f\u0370-\u04ff\u1e00-\u22ff\u3040-\u9fff\ufeff]")


class Guess(NamedTuple):
    """How a file that is not UTF-8, and has no mark, was read."""

    how: str
    lines: dict[int, str]  # the text of each line that another encoding would change

    def remark(self, file: str, that_matter: Collection[int]) -> Remark:
        """The ledger's entry, and a warning if any of these lines rests on the guess."""
        count = sum(not letter.isascii() for text in self.lines.values() for letter in text)
        entry = Entry(file, "the encoding", max(count, 1), Action.REINTERPRETED, self.how)
        line = min((line for line in that_matter if line in self.lines), default=0)
        if not line:
            return Remark(entry)
        words = re.findall(r"[^\s,;]*[^\x00-\x7f][^\s,;]*", self.lines[line]) or [""]
        text = (
            f"{file} was read {self.how}. Line {line} then has '{words[0][:40]}'. If that is "
            "wrong, save the file as UTF-8."
        )
        return Remark(entry, Notice(Code.GUESSED_ENCODING, text))


def _lines_with(pattern: str, text: str) -> list[tuple[int, str]]:
    lines = enumerate(re.split(r"\r*\n|\r", text), start=1)
    return [(n, line) for n, line in lines if not line.isascii() and re.search(pattern, line)]


def _as_windows(text: str) -> str:
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)


def decoded(content: bytes) -> tuple[str, Guess | None]:
    """The text, or a UnicodeDecodeError."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding), None
    head = content[:2000]
    if head.count(0) > len(head) / 4:  # UTF-16 without a mark: every other byte of ASCII is 0
        encoding = "UTF-16-LE" if head[1::2].count(0) > head[::2].count(0) else "UTF-16-BE"
        return content.decode(encoding), Guess(f"as {encoding}, a guess from its zero bytes", {})
    text = content.decode("utf-8", "surrogateescape")
    if text.isascii() or not _STRAY.search(text):
        return text, None
    if _TRUE_UTF8.search(text):
        lines = {n: _as_windows(line) for n, line in _lines_with(_STRAY.pattern, text)}
        how = f"as UTF-8, with a guess of Windows-1252 for stray bytes (first on line {min(lines)})"
        return _as_windows(text), Guess(how, lines)
    text = content.decode("cp1252")
    lines = dict(_lines_with(r"[^\x00-\x7f\xa0]", text))
    return text, Guess("as Windows-1252, a guess since it is not UTF-8", lines)
