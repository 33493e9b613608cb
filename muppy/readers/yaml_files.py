"""YAML settings, with `extends:` and `--set`.

Values are built from the parser's events and never by a loader. So no tag can run code, each
key keeps its line, and the limits act before a crafted file costs anything.
"""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

import yaml

from muppy import limits
from muppy.errors import InputError, Key, place
from muppy.readers.frames import frame_sheet, is_frame, source_of
from muppy.readers.overrides import Override
from muppy.readers.text import read_text
from muppy.schema.base import Source
from muppy.settings.document import Document, Origin, existing

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


class _Builder:
    """Turns one stream of events into values and their origins."""

    def __init__(self, text: str, name: str, folder: Path, numbered: bool = True) -> None:
        self.name, self.folder, self.numbered = name, folder, numbered
        self.events: Iterator[Any] = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        self.origins: dict[Key, Origin] = {}
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count = 0

    def place(self, mark: Any) -> str:
        return place(self.name, mark.line + 1 if self.numbered and mark else None)

    def fail(self, event: Any, problem: str) -> NoReturn:
        raise InputError(f"{self.place(event.start_mark)}: {problem}")

    def document(self, key: Key = ()) -> Any:
        values = []
        try:
            for event in self.events:
                if isinstance(event, yaml.NodeEvent):
                    values.append(self.value(event, key))
                    if sum(value is not None for value in values) > 1:
                        self.fail(event, "a second YAML document. Remove the '---' line above.")
        except yaml.YAMLError as error:
            problem = getattr(error, "problem", None) or getattr(error, "reason", "")
            raise InputError(
                f"{self.place(getattr(error, 'problem_mark', None))}: not valid YAML ({problem}). "
                "Indent with spaces, close all brackets, and quote text that holds ': ' or '#'."
            ) from None
        return next((value for value in values if value is not None), None)

    def value(self, event: Any, key: Key) -> Any:
        before = self.count
        value, size = None, 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                self.fail(event, f"the alias *{event.anchor} has no finished anchor before it.")
            value, size = self.anchors[event.anchor]
        self.count += size
        if self.count > limits.YAML_VALUES:
            self.fail(event, f"more than {limits.YAML_VALUES} values. Put data in data files.")
        if len(key) > limits.YAML_DEPTH:
            self.fail(event, f"nested deeper than {limits.YAML_DEPTH} levels. Check the brackets.")
        if isinstance(event, yaml.AliasEvent):
            return value
        if event.tag:
            self.fail(event, f"the tag {event.tag} is not supported. Write a plain value.")
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style else _scalar(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.member(item, (*key, n)) for n, item in enumerate(self.children())]
        else:
            value = self.mapping(event, key)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.count - before)
        return value

    def children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def member(self, event: Any, key: Key, named_by: Any = None) -> Any:
        origin = Origin(self.place((named_by or event).start_mark), self.folder)
        self.origins[tuple(map(str, key))] = origin
        return self.value(event, key)

    def mapping(self, start: Any, key: Key) -> dict[Any, Any]:
        values: dict[Any, Any] = {}
        for name_event in self.children():
            if not isinstance(name_event, yaml.ScalarEvent):
                self.fail(name_event, "a key must be a word or a number.")
            name = _key(name_event.value, key)
            if name in values:
                self.fail(name_event, f"the key '{name}' is given twice. Keep one of them.")
            event = next(self.events)
            if start.flow_style and getattr(event, "value", None) == "" and not event.style:
                self.fail(
                    event, f"'{name}' has no value. Write 'key: value', and decimals with a point."
                )
            values[name] = self.member(event, (*key, name), name_event)
        inherited = values.pop("<<", {})
        if not isinstance(inherited, dict):
            self.fail(start, "'<<' takes one alias of a block of keys.")
        return inherited | values


def _key(text: str, under: Key) -> str | int:
    """Ages are numbers; the names of surveys and the like are text even if they look like one."""
    is_name = under[-1:] in (("surveys",), ("rules",), ("closures",), ("models",))
    return int(text) if _INTEGER.fullmatch(text) and not is_name else text


def _scalar(text: str) -> Any:
    """A plain value as YAML 1.2 reads it: 1e-3 is a number, and 010 is ten."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _DECIMAL.fullmatch(text) else text


def read_yaml(
    path: Path,
    read_document: Callable[[Path, tuple[Path, ...]], Document],
    extended_by: tuple[Path, ...] = (),
) -> Document:
    """A settings file on top of the one that it extends, which `read_document` reads."""
    builder = _Builder(read_text(path, limits.SETTINGS_BYTES), str(path), path.parent)
    values = builder.document()
    if not isinstance(values, dict):
        raise InputError(f"{path}: expected settings as 'key: value' lines. See `muppy init`.")
    parent = values.pop("extends", None)
    origins = builder.origins | {(): Origin(str(path), path.parent)}
    document = Document(values, origins, [path], layers=[dict(values)])
    if parent is None:
        return document
    where, chain = document.origin(("extends",)).place, (*extended_by, path.resolve())
    if not isinstance(parent, str):
        raise InputError(f"{where}: extends: expected one file name.")
    with document.locating():
        target = existing(path.parent, parent, ("extends",))
    if target.resolve() in chain or len(chain) > limits.EXTENDS_DEPTH:
        names = " -> ".join(file.name for file in (*chain, target))
        raise InputError(f"{where}: extends: a loop, or too long a chain ({names}). Remove a link.")
    return read_document(target, chain).overlay(document)


def source_named(name: object, argument: str = "table") -> Source:
    """A job's table: a file, "{file: ..., sheet: ...}" as in settings, or a frame."""
    if is_frame(name):
        return source_of(frame_sheet(name, argument))
    if not isinstance(name, str | os.PathLike):
        raise InputError(
            f"{argument}: a {type(name).__name__} is no table. Give a file or a pandas data frame."
        )
    text = os.fspath(name)
    if not text.startswith("{"):
        return Source.model_construct(file=text)
    values = _Builder(text, text, Path(), numbered=False).document()
    return Document(values, {(): Origin(text, Path())}).resolve(Source)


def with_overrides(document: Document, overrides: Sequence[str]) -> Document:
    """The document after `key.path=value` changes; file names in them count from here."""
    written: dict[Any, Any] = {}
    for override in overrides:
        name, equals, text = override.partition("=")
        key: Key = ()
        for part in name.strip().split("."):
            key = (*key, _key(part, key))
        if not equals or "" in key:
            raise InputError(f"--set {override}: expected key.path=value.")
        builder = _Builder(text, f"--set {override}", Path(), numbered=False)
        value = builder.document(key)
        for step in reversed(key):
            value = {step: value}
        origin, names = Origin(builder.name, Path()), tuple(map(str, key))
        origins: dict[Key, Origin] = {
            names[:n]: origin for n in range(1, len(key)) if names[:n] not in document.origins
        }
        origins |= {names: origin} | builder.origins
        frames = override.frames if isinstance(override, Override) else {}
        document = document.overlay(Document(value, origins, frames=frames))
        written = _joined(written, value)
    # The options are one layer, so that their order has no say in what is warned of.
    return replace(document, layers=[*document.layers, written])


def _joined(old: Any, new: Any) -> Any:
    """Blocks merged key by key. Unlike in `merged`, a null stays."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return old | {name: _joined(old.get(name), value) for name, value in new.items()}
