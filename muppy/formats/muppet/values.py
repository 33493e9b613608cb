"""A Muppet parameter file: values whose only label is their position."""

import math
from collections.abc import Collection
from pathlib import Path
from typing import Any, NoReturn

from muppy import limits
from muppy.errors import InputError, Key, place, some
from muppy.formats.muppet.finder import Finder
from muppy.notices import Code, Notice
from muppy.readers.numbers import NumberStyle, looks_numeric
from muppy.readers.text import read_text
from muppy.settings.document import Document, Origin
from muppy.settings.muppet_record import MuppetRecord


class Values:
    """Hands out a file's values in order, and says what was expected when one does not fit."""

    def __init__(self, path: Path, finder: Finder) -> None:
        self.path, self.finder = path, finder
        self.is_lenient = True  # whether values that the run does not use may be missing
        self.missing: list[str] = []  # those that were, each with what it is taken as
        self.likely_cause = ""  # of a file that ends early
        lines = read_text(path, limits.SETTINGS_BYTES).split("\n")
        self.words = [
            (number, word)
            for number, line in enumerate(lines, start=1)
            for word in line.split("#")[0].split()
        ]
        self.position = 0
        self._style = NumberStyle(word for _, word in self.words)

    @property
    def remaining(self) -> int:
        """How many values are still unread."""
        return len(self.words) - self.position

    @property
    def place(self) -> str:
        """The file and line of the value last read."""
        return place(self.path, self.words[max(self.position - 1, 0)][0] if self.words else 1)

    def fail(self, problem: str) -> NoReturn:
        """Refuse the file at the value last read."""
        raise InputError(f"{self.place}: {problem}")

    def _unexpected(self, what: str, kind: str) -> NoReturn:
        self.fail(
            f"expected {what} ({kind}), but found '{self.words[self.position - 1][1][:40]}'. "
            "Correct it, or look above it for a value too many or too few."
        )

    def word(self, what: str) -> str:
        """The next value as text."""
        if not self.remaining:
            self.fail(
                f"the file ends here, but expected {what}. {self.likely_cause}Add it and the "
                "values after it."
            )
        self.position += 1
        return self.words[self.position - 1][1]

    def name(self, what: str) -> str:
        """The next value, which must not be a number."""
        word = self.word(what)
        if looks_numeric(word):
            self._unexpected(what, "a name")
        return word.replace("\\", "/")

    def number(
        self, what: str, low: float = -math.inf, high: float = math.inf, unused: float | None = None
    ) -> float:
        """The next value, as a number in a range; or `unused`, if given and the file has ended."""
        if unused is not None and self.is_lenient and not self.remaining:
            self.missing.append(f"{what} ({unused:g})")
            return unused
        try:
            value = self._style.parse(self.word(what))
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            limited = (f" from {low:g}" if low > -math.inf else "") + (
                f" up to {high:g}" if high < math.inf else ""
            )
            self._unexpected(what, f"a number{limited}")
        return value

    def integer(
        self, what: str, low: float = -math.inf, high: float = math.inf, unused: int | None = None
    ) -> int:
        """The next value, as a whole number in a range."""
        value = float(self.number(what, low, high, unused))
        if not value.is_integer():
            self._unexpected(what, "a whole number")
        return int(value)

    def choice(self, what: str, options: Collection[int]) -> int:
        """The next value, as one of some codes."""
        value = self.number(what)
        if value not in options:
            self._unexpected(what, f"one of {', '.join(map(str, options))}")
        return int(value)

    def switch(self, what: str) -> bool:
        """The next value, as 0 or 1."""
        return self.choice(what, (0, 1)) == 1

    def phase(self, what: str, unused: int | None = None) -> bool:
        """Whether the next value, a phase, says that something is estimated."""
        return self.integer(f"the phase of {what}", unused=unused) > 0

    def at_ages(
        self, what: str, ages: range, high: float = math.inf, used_to: float = math.inf
    ) -> dict[int, float]:
        """One value of 0 or more for each age, of which the run uses those up to `used_to`."""
        return {
            age: self.number(f"{what} at age {age}", 0, high, 0.0 if age > used_to else None)
            for age in ages
        }

    def file(self, what: str) -> str:
        """The next value, as the name of a file that must exist."""
        name = self.name(what)
        if self.finder.folder_of(name) is None:
            places = " or ".join(str(folder / name) for folder in self.finder.folders)
            self.fail(f"expected {what}, but there is no file {places}. Check the name.")
        return name

    def optional_file(self, what: str) -> str | None:
        """The next value, as the name of a file, or None if there is no such file."""
        name = self.name(what)
        return name if self.finder.folder_of(name) else None


class Translation:
    """The settings as they grow, each with the file and line that it came from."""

    def __init__(self, control: Path, finder: Finder) -> None:
        self.finder, self._opened = finder, list[Values]()
        self.record = MuppetRecord()
        self.document = Document({}, {(): Origin(str(control), control.parent)})

    def open(self, name: str | Path) -> Values:
        """The control file by its path, or a parameter file by the name that it has there."""
        path = name if isinstance(name, Path) else (self.finder.folder_of(name) or Path()) / name
        self.document.files.append(path)
        self._opened.append(Values(path, self.finder))
        return self._opened[-1]

    def finished(self) -> Document:
        """The settings, with what there is to say of the files."""
        self.document.muppet = self.record
        self.document.warnings += self.finder.warnings
        for file in self._opened:
            if file.missing:
                text = (
                    f"{file.place}: the file ends before {some(file.missing)}, which this run does "
                    f"not use, so the value in brackets is taken. {file.likely_cause}"
                )
                self.document.warnings.append(Notice(Code.MUPPET_FILE, text.strip()))
        return self.document

    def put(self, key: Key | str, value: Any, read_from: Values) -> Any:
        """Record a setting, and return its value."""
        names = tuple(key.split(".")) if isinstance(key, str) else key
        section = self.document.values
        folder = self.finder.found.get(value, Path()) if isinstance(value, str) else Path()
        for length, name in enumerate(names, start=1):
            self.document.origins.setdefault(names[:length], Origin(read_from.place, folder))
            if length < len(names):
                section = section.setdefault(name, {})
        section[names[-1]] = value
        return value

    def get(self, key: str) -> Any:
        """A setting that is already recorded."""
        value = self.document.values
        for name in key.split("."):
            value = value[name]
        return value
