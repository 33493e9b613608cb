"""The text of a model.cfg, with or without the names of its keys."""

import re
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple, NoReturn

import numpy as np

from muppy import limits
from muppy.errors import InputError, place
from muppy.readers.text import read_text

NONE = -1
_NUMBER = re.compile(r"[-+]?(\d{1,9}(\.\d*)?|\.\d+)([eE][-+]?\d{1,2})?")
_STARTS_WITH_VALUE = re.compile(r"""[\s=:<,;"'c(+.-]*(\d|\$|(NA|ID|AR|US|A?LN)\b)""")
_FOLDERS = ("conf", "config", "configs", "configuration", "cfg", "settings")


class Word(NamedTuple):
    """One value as it is written."""

    line: int
    text: str


class Entry(NamedTuple):
    """A key's line and its values."""

    line: int
    words: list[Word]


def _words_on(line: str) -> list[str]:
    """SAM passes over the rest of a key's line, and has written remarks there. Values are kept."""
    line = line.partition("#")[0]
    key = re.match(r"\s*(\$[\w.]+)(.*)", line)
    if key and not _STARTS_WITH_VALUE.match(key[2]):
        return [key[1]]
    return line.split()


class ModelCfg:
    """The keys of a file for so many fleets; without a file there are none."""

    def __init__(self, path: Path | None, fleets: int) -> None:
        self.path, self.has_names = path, False
        self.entries: dict[str, Entry] = {}
        if path is None:
            return
        lines = enumerate(read_text(path, limits.SETTINGS_BYTES).split("\n"), start=1)
        words = [Word(n, text) for n, line in lines for text in _words_on(line)]
        if not words:
            raise InputError(f"{path}: it has no keys. Remove the file to take SAM's defaults.")
        self.has_names = any(word.text.startswith("$") for word in words)
        if self.has_names:
            self._read_named(words)
        else:
            self._read_in_order(words, fleets)

    def _read_named(self, words: list[Word]) -> None:
        values = None
        for line, text in words:
            if text.startswith("$"):
                if text[1:] in self.entries:
                    self.fail(text[1:], f"is given again on line {line}. Keep one.")
                values = self.entries.setdefault(text[1:], Entry(line, [])).words
            elif values is None:
                raise InputError(
                    f"{place(str(self.path), line)}: '{text}' belongs to no key. Start a key with "
                    "$, and a comment with #."
                )
            else:
                values.append(Word(line, text))

    def _read_in_order(self, words: list[Word], fleets: int) -> None:
        """The form of the ADMB program, which counts parameters from 1."""
        end = words[-1].line

        def take(name: str, count: int) -> None:
            if not 0 <= count <= len(words):
                raise InputError(
                    f"{place(str(self.path), end)}: the file ends before all of {name}. It has no "
                    f"$names, so it is read in ADMB's order, for {fleets} fleets. Check its rows."
                )
            self.entries[name] = Entry(words[0].line if words else end, words[:count])
            del words[:count]
            if name.startswith("key") and name != "keyScaledYears":
                written = self.entries[name].words
                written[:] = [
                    word._replace(text=str(key - 1))
                    for word, key in zip(written, self.integers(name), strict=True)
                ]

        for name in ("minAge", "maxAge", "maxAgePlusGroup"):
            take(name, 1)
        ages = len(self.ages(range(0)))
        # The keys of F have a row for every fleet, or for the catch alone; corFlag stands alone.
        lines = [word.line for word in words]
        of_f = len(list(takewhile(lambda line: lines.count(line) > 1, lines[: fleets * ages])))
        counts = {"keyLogFsta": of_f, "corFlag": 1, "keyLogFpar": fleets * ages}
        counts |= {"keyQpow": fleets * ages, "keyVarF": of_f, "keyVarLogN": ages}
        counts |= {"keyVarObs": fleets * ages, "stockRecruitmentModelCode": 1, "noScaledYears": 1}
        for name, count in counts.items():
            take(name, count)
        scaled = self.one("noScaledYears", 0)
        take("keyScaledYears", scaled)
        take("keyParScaledYA", scaled * ages)
        take("fbarRange", 2)

    def fail(self, name: str, problem: str, at: int | None = None) -> NoReturn:
        """Refuse the file because of a key, or of its value number `at`."""
        line, words = self.entries.get(name, (None, []))
        line = words[at].line if at is not None and at < len(words) else line
        where = place(self.path, line) if self.path else "SAM's defaults, as there is no model.cfg"
        raise InputError(f"{where}: {name} {problem}")

    def words(self, name: str) -> list[Word]:
        """A key's values; none if it is absent."""
        return self.entries[name].words if name in self.entries else []

    def texts(self, name: str) -> np.ndarray:
        """A key's words, without their quotes."""
        return np.array([word.text.strip("\"'") for word in self.words(name)], str)

    def numbers(self, name: str) -> np.ndarray:
        """A key's numbers, with -1 for NA."""
        texts = [str(NONE) if text == "NA" else text for text in self.texts(name)]
        for at, text in enumerate(texts):
            if not _NUMBER.fullmatch(text):
                self.fail(name, f"has '{text[:20]}'. Write a number, or start a note with #.", at)
        return np.array(texts, float)

    def integers(self, name: str) -> np.ndarray:
        """A key's whole numbers, with -1 for NA."""
        values = self.numbers(name)
        for at in np.flatnonzero((values % 1 != 0) | (values < NONE) | (values > 1e9))[:1]:
            self.fail(name, f"has {values[at]:g}. Write a whole number, or -1 for none.", at)
        return values.astype(int)

    def one(self, name: str, default: int) -> int:
        """The value of a key that has just one."""
        values = self.integers(name)
        if len(values) > 1:
            self.fail(name, f"has {len(values)} values. Give one.", 1)
        return int(values[0]) if len(values) else default

    def ages(self, default: range) -> range:
        """The model's ages."""
        ages = range(self.one("minAge", default.start), self.one("maxAge", default.stop - 1) + 1)
        if ages.start < 0 or not 3 <= len(ages) <= limits.AGES:
            self.fail("maxAge", f"and minAge must span 3 to {limits.AGES} ages. Correct them.")
        return ages


def _inside(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def find_model_cfg(folder: Path) -> Path | None:
    """The file in a folder of data, or else in a folder such as `conf` beside it or in it."""
    near = [*_inside(folder.resolve().parent), *_inside(folder)]
    named = [path for name in _FOLDERS for path in near if path.name.lower() == name]
    for candidate in (folder, *named):
        found = [path for path in _inside(candidate) if path.name.lower().endswith("model.cfg")]
        found = [path for path in found if path.name.lower() == "model.cfg"] or found
        if len(found) > 1:
            raise InputError(f"{found[0]} and {found[1]} are both there. Name one model.cfg.")
        if found:
            return found[0]
    return None


def stray_cfgs(folder: Path) -> list[Path]:
    """Files that may be the model, but have another name or place than `find_model_cfg` tries."""
    parent = folder.resolve().parent
    beside = [path for path in _inside(parent) if path.name.lower() in (*_FOLDERS, "model")]
    places = [folder, *_inside(folder), *beside]
    found = [path for each in places for path in _inside(each) if ".cfg" in path.name.lower()]
    return found + [path for path in _inside(parent) if path.name.lower() == "model.cfg"]
