"""How a field of the settings says when it applies, and how the keys that do not are found.

A field carries its conditions as markers, and fields that depend on the same thing share one:

    WITH_SPAWNERS = Unless(
        lambda case: case.section.model == "constant",
        since="constant recruitment does not depend on the spawning stock",
        remedy="choose another recruitment.model",
        causes=".model",
    )

    class Recruitment(Section):
        on_eggs: Annotated[bool, WITH_SPAWNERS] = False

`OnlyIf` and `Unless` speak of a whole field, `Each` of every entry of a list or a mapping, and
`OnlyEntries` of a mapping by age or year. A field applies if all its markers agree.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cache
from typing import Any, NamedTuple, Protocol, TypeAlias

from pydantic import BaseModel

from muppy.errors import Key


class Facts(Protocol):
    """What a condition may ask about the data. `muppy.checks.facts` gives the answers."""

    @property
    def stock(self) -> Any:
        """The `Stock` that was read for the settings."""

    @property
    def has_files(self) -> bool:
        """False for a stored fit, whose data files may be gone and must not be asked about."""

    @property
    def method(self) -> Any:
        """What the method in use works out from the data: the `Facts` of its facts.py."""

    def quantities_in(self, source: Any) -> set[str]:
        """The quantities that a file of many columns supplies, or none if the source is None."""

    def survey_ages(self, name: str) -> list[int]:
        """The ages at which a survey is fitted. An index without ages has one."""

    def ages_in_survey_file(self, name: str) -> list[int]:
        """The ages that a survey's file has, fitted or not. An index without ages has none."""


class Case(NamedTuple):
    """The key that a condition is asked about, and all that the answer may depend on."""

    settings: Any
    """The validated settings as a whole."""
    facts: Facts
    closed_loop: bool | None = None
    """Which loop is simulated, or None if the settings must serve both."""
    section: Any = None
    """The section that has the field."""
    section_key: Key = ()
    key: Key = ()
    """That of the field, or of one of its entries."""
    value: Any = None
    """What the field or the entry holds."""

    def entry(self, name: str | int) -> "Case":
        """The case of one entry of this list, mapping or section."""
        return self._replace(key=(*self.key, name), value=members(self.value)[name])

    def is_default(self, name: str) -> bool:
        """Whether another field of the section is at its default."""
        return is_default(self.settings, (*self.section_key, name))


class UnusedKey(NamedTuple):
    """A key without effect, with one of the reasons."""

    key: Key
    causes: list[Key]
    since: str
    remedy: str


class Marker(ABC):
    """Says, in a field's `Annotated`, when the field applies."""

    @abstractmethod
    def unused(self, case: Case) -> Iterator[UnusedKey]:
        """The field, or those of its entries, that this marker finds to be without effect."""


@dataclass(frozen=True, eq=False)
class Explained(Marker):
    """A marker with the words of its warning: "KEY has no effect, since ... To use it, ...".

    Attributes:
        since: Why the key has no effect. It may quote the case's `settings`, `section` and
            `value`, as in "the model is {section.model}".
        remedy: What would give it an effect. It may quote the same.
        causes: The other keys that decide this, with spaces between them. If a later file or
            `--set` changed one, the key had an effect when it was written, and gets only a
            remark. A leading dot stands for the field's section, as in ".model", and a * for the
            entry that the field is in, as in "surveys.*.kind".
    """

    _: KW_ONLY
    since: str
    remedy: str
    causes: str = ""

    def explain(self, case: Case) -> UnusedKey:
        """The case's key as one without effect, for this reason."""
        words = {"settings": case.settings, "section": case.section, "value": case.value}
        causes = [resolved(cause, case) for cause in self.causes.split()]
        return UnusedKey(case.key, causes, self.since.format(**words), self.remedy.format(**words))


@dataclass(frozen=True, eq=False)
class OnlyIf(Explained):
    """The field applies only if the condition holds. One at its default is not asked about."""

    condition: Callable[[Case], object]

    def unused(self, case: Case) -> Iterator[UnusedKey]:
        if not is_default(case.settings, case.key) and not self.condition(case):
            yield self.explain(case)


@dataclass(frozen=True, eq=False)
class Unless(Explained):
    """The field applies unless the condition holds. One at its default is not asked about."""

    condition: Callable[[Case], object]

    def unused(self, case: Case) -> Iterator[UnusedKey]:
        if not is_default(case.settings, case.key) and self.condition(case):
            yield self.explain(case)


@dataclass(frozen=True, eq=False)
class OnlyEntries(Explained):
    """If the field is a mapping by age or year, only the entries for these are read."""

    read: Callable[[Case], Collection[int]]

    def unused(self, case: Case) -> Iterator[UnusedKey]:
        if isinstance(case.value, dict):
            for name in sorted(case.value.keys() - set(self.read(case))):
                yield self.explain(case.entry(name))


class Each(Marker):
    """Puts markers on each entry of a list, mapping or section, which is the case's `value`."""

    def __init__(self, *markers: Marker) -> None:
        self.markers = markers

    def unused(self, case: Case) -> Iterator[UnusedKey]:
        for name in members(case.value):
            for marker in self.markers:
                yield from marker.unused(case.entry(name))


Conditions: TypeAlias = Mapping[str, Sequence[Marker]]
"""Markers by dotted key, for fields that are declared elsewhere. A * stands for any entry."""


def unused_keys(
    whole: Case,
    *,
    further: Conditions | None = None,
    where: Callable[[Case], bool] = lambda case: True,
) -> Iterator[UnusedKey]:
    """Ask the markers of every field that is given, in the order of the settings.

    Args:
        whole: The settings and the facts, with no key.
        further: Markers that hold only here, such as those of the method in use. They are asked
            before a field's own.
        where: Which fields to ask about. By default all.

    Yields:
        Each key without effect, once for every reason. A section comes before its parts, which
        are asked about whether or not it applies as a whole.
    """
    for case, pattern in _given_fields(whole, whole.settings, (), ()):
        if where(case):
            declared = markers_of(type(case.section), str(case.key[-1]))
            for marker in (*(further or {}).get(".".join(pattern), ()), *declared):
                yield from marker.unused(case)


def _given_fields(
    whole: Case, block: Any, key: Key, pattern: tuple[str, ...]
) -> Iterator[tuple[Case, tuple[str, ...]]]:
    """Each field that is set, at any depth, and its key with a * for the names of entries."""
    for name, value in members(block).items():
        if not isinstance(block, BaseModel):
            yield from _given_fields(whole, value, (*key, name), (*pattern, "*"))
        elif name in block.model_fields_set:
            case = whole._replace(section=block, section_key=key, key=(*key, name), value=value)
            yield case, (*pattern, name)
            yield from _given_fields(whole, value, case.key, (*pattern, name))


def markers_of(section: type[BaseModel], name: str) -> list[Marker]:
    """The markers that a field is declared with."""
    return [note for note in section.model_fields[name].metadata if isinstance(note, Marker)]


def resolved(cause: str, case: Case) -> Key:
    """The whole key that one of a marker's `causes` stands for in this case."""
    parts = [part for part in cause.split(".") if part]
    if cause.startswith("."):
        return (*case.section_key, *parts)
    return tuple(case.key[n] if part == "*" else part for n, part in enumerate(parts))


def members(value: Any) -> dict[Any, Any]:
    """What a section, a list or a mapping holds, by key."""
    if isinstance(value, BaseModel):
        return vars(value)
    if isinstance(value, list):
        return dict(enumerate(value))
    return value if isinstance(value, dict) else {}


def is_default(settings: Any, key: Key) -> bool:
    """Whether leaving the key out would give the same value."""
    value, default = settings, None
    for part in key:
        if isinstance(value, BaseModel) and part not in value.model_fields_set:
            return True
        if isinstance(value, BaseModel) and not isinstance(default, BaseModel):
            default = _default(type(value), str(part))
        else:  # an enclosing default comes first, as that of a parameter does for its bounds
            default = members(default).get(part)
        value = members(value).get(part)
    if isinstance(value, BaseModel) and isinstance(default, BaseModel):
        return value.model_dump() == default.model_dump()
    return value is None or bool(value == default)


@cache
def _default(section: type[BaseModel], name: str) -> Any:
    return section.model_fields[name].get_default(call_default_factory=True)
