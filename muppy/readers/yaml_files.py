"""Settings from a YAML file or a Python mapping, with `extends` and `--set`.

Values are built from the parser's events and never by a loader. So no tag can run code, each
key keeps its line, and the limits act before a crafted file costs anything.
"""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

import yaml

from muppy import limits
from muppy.errors import InputError, Key, place
from muppy.readers.frames import frame_sheet, is_frame, source_of
from muppy.readers.overrides import Override, options_of
from muppy.readers.text import read_text
from muppy.schema.base import Source
from muppy.settings.document import Document, Origin, existing

SETTINGS_MAPPING = "the settings mapping"
"""What messages say in place of a file and line, of settings that were given from Python."""

DocumentReader: TypeAlias = Callable[[Path, tuple[Path, ...]], Document]
"""Reads the file that `extends` names, given the files that extend it."""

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
    path: Path, read_document: DocumentReader, extended_by: tuple[Path, ...] = ()
) -> Document:
    """Read a settings file, on top of the one that it extends.

    Args:
        path: The YAML file.
        read_document: Reads the file that it extends, which may be of another format.
        extended_by: The files that extend this one, by which a loop is found.

    Raises:
        InputError: If the file is not plain YAML within the limits, or `extends` is at fault.
    """
    builder = _Builder(read_text(path, limits.SETTINGS_BYTES), str(path), path.parent)
    values = builder.document()
    if not isinstance(values, dict):
        raise InputError(f"{path}: expected settings as 'key: value' lines. See `muppy init`.")
    parent = values.pop("extends", None)
    origins = builder.origins | {(): Origin(str(path), path.parent)}
    document = Document(values, origins, [path], layers=[dict(values)])
    return _extending(document, parent, read_document, (*extended_by, path.resolve()))


def read_mapping(mapping: Mapping[str, Any], read_document: DocumentReader) -> Document:
    """Read settings that are given from Python, as if they were a file in the working folder.

    Args:
        mapping: Values by dotted or nested keys, as `overrides` takes them. It is not altered.
        read_document: Reads the file that its key `extends` names, if any.

    Returns:
        Settings whose messages name the settings mapping as their place.

    Raises:
        InputError: If a key or a value cannot be a setting's, or `extends` is at fault.
    """
    empty = Document({}, {(): Origin(SETTINGS_MAPPING, Path())})
    start = _extending(empty, mapping.get("extends"), read_document, ())
    return with_mapping(start, {key: value for key, value in mapping.items() if key != "extends"})


def _extending(
    document: Document, parent: object, read_document: DocumentReader, chain: tuple[Path, ...]
) -> Document:
    """The document on top of the file that its `extends` names."""
    if parent is None:
        return document
    where, folder = document.origin(("extends",))
    if not isinstance(parent, str | os.PathLike):
        raise InputError(f"{where}: extends: expected one file name.")
    with document.locating():
        target = existing(folder, os.fspath(parent), ("extends",))
    if target.resolve() in chain or len(chain) > limits.EXTENDS_DEPTH:
        names = " -> ".join(file.name for file in (*chain, target))
        raise InputError(f"{where}: extends: a loop, or too long a chain ({names}). Remove a link.")
    return read_document(target, chain).overlay(document)


def source_named(name: object, argument: str = "table") -> Source:
    """A job's table: a file, "{file: ..., sheet: ...}" as in settings, or a frame.

    Args:
        name: What the user gave.
        argument: The job's name for that argument, which messages use.

    Raises:
        InputError: If it is none of these.
    """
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


def with_mapping(document: Document, mapping: Mapping[str, Any]) -> Document:
    """Lay a settings mapping over a document, as a file is laid over the one that it extends.

    Raises:
        InputError: If a key or a value cannot be a setting's.
    """
    return with_overrides(document, options_of(mapping, SETTINGS_MAPPING))


def with_overrides(document: Document, overrides: Sequence[str]) -> Document:
    """Lay changes over a document, each over those before it.

    Args:
        document: The settings so far. They are not altered.
        overrides: Each "key.path=value". File names in them count from the working folder.

    Returns:
        The document with one more layer. It is one for all the changes, so that their order has
        no say in what is warned of.

    Raises:
        InputError: If a change lacks its key or its "=", or its value is not plain YAML.
    """
    layer: dict[Any, Any] = {}
    for override in overrides:
        change = _change(override, document)
        document, layer = document.overlay(change), _joined(layer, change.values)
    return replace(document, layers=[*document.layers, layer])


def _change(override: str, document: Document) -> Document:
    """One "key.path=value" as a document to lay over the given one."""
    name, equals, text = override.partition("=")
    mapping, frames = (
        (override.place, override.frames) if isinstance(override, Override) else ("", {})
    )
    origin = Origin(mapping or f"--set {override}", Path())
    key: Key = ()
    for part in name.strip().split("."):
        key = (*key, _key(part, key))
    if mapping and "" in key:
        raise InputError(f"{mapping}: the key '{name}' has an empty part. Check its dots.")
    if not equals or "" in key:
        raise InputError(f"{origin.place}: expected key.path=value.")
    where = f"{mapping}: {name}" if mapping else origin.place
    builder = _Builder(text, where, Path(), numbered=False)
    value = builder.document(key)
    for step in reversed(key):
        value = {step: value}
    names = tuple(map(str, key))
    sections = [names[:n] for n in range(1, len(names))]
    if not mapping:  # unlike a file or a mapping, `--set` leaves a section's place as it was
        sections = [section for section in sections if section not in document.origins]
    origins = dict.fromkeys([*sections, names, *builder.origins], origin)
    return Document(value, origins, frames=frames)


def _joined(old: Any, new: Any) -> Any:
    """Blocks merged key by key. Unlike in `merged`, a null stays."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return old | {name: _joined(old.get(name), value) for name, value in new.items()}
