"""What the tables of idle keys are made of, and how they are read."""

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

from muppy.errors import Key
from muppy.schema.applies import UnusedKey as Idle
from muppy.schema.applies import is_default, members, value_at
from muppy.schema.base import Parameter

MODEL_AGES = {
    "causes": "ages.first ages.last",
    "since": "the model's ages are {settings.ages.first} to {settings.ages.last}",
}
FISHED_AGES = {
    "causes": "ages.first ages.first_catch ages.last",
    "since": "the fished ages are {settings.ages.fished.start} to {settings.ages.last}",
}


class Case(NamedTuple):
    """What a row is asked about. Its texts may quote any of it, as in "{it.model}"."""

    settings: Any  # of an assessment or of a VPA
    stock: Any  # the data that were read for them
    closed_loop: bool | None = None  # None if the settings must serve both loops
    key: Key = ()  # of the row's section

    @property
    def it(self) -> Any:
        """The row's section."""
        return value_at(self.settings, self.key)

    @property
    def name(self) -> str | int:
        """The section's own name, such as a survey's."""
        return self.key[1]


class Row(NamedTuple):
    """Keys of one section that are idle together. A * stands for each survey or list entry."""

    section: str
    keys: str  # with spaces between them; none for the section as a whole
    when: Callable[[Case], object]
    causes: str
    since: str
    remedy: str  # follows "To use it, "

    def idle(self, whole: Case) -> Iterator[Idle]:
        """Those of its keys that are idle, and not at their default."""
        for case in _cases(whole, self.section):
            keys = [(*case.key, *_parts(name)) for name in self.keys.split() or [""]]
            given = [key for key in keys if not is_default(case.settings, key)]
            if given and self.when(case):
                yield from (_explained(self, case, key) for key in given)


class Entries(NamedTuple):
    """Mappings by age or year, of which only some entries are read."""

    section: str
    keys: str
    read: Callable[[Case], Collection[int]]
    causes: str
    since: str
    remedy: str = "change these"

    def idle(self, whole: Case) -> Iterator[Idle]:
        """The entries that are not read."""
        for case in _cases(whole, self.section):
            for key in ((*case.key, *_parts(name)) for name in self.keys.split() or [""]):
                if isinstance(mapping := value_at(case.settings, key), dict):
                    unread = sorted(mapping.keys() - set(self.read(case)))
                    yield from (_explained(self, case, (*key, entry)) for entry in unread)


Table = Iterable[Row | Entries]


def idle_in(table: Table, case: Case) -> list[Idle]:
    """All that a table finds."""
    return [idle for row in table for idle in row.idle(case)]


def is_fixed_at(parameter: Parameter, value: float) -> bool:
    """Whether a parameter is held at the value that leaves the model as it is without it."""
    return not parameter.estimate and parameter.value in (value, None)


@cache
def _parts(dotted: str) -> Key:
    return tuple(filter(None, dotted.split(".")))


def _cases(whole: Case, section: str) -> Iterator[Case]:
    keys: list[Key] = [()]
    for part in _parts(section):
        blocks = {key: members(value_at(whole.settings, key)) for key in keys}
        keys = [
            (*key, name)
            for key, block in blocks.items()
            for name in (block if part == "*" else [part])
            if block.get(name) is not None
        ]
    return (whole._replace(key=key) for key in keys)


def _explained(row: Row | Entries, case: Case, key: Key) -> Idle:
    causes = [
        tuple(case.key[n] if part == "*" else part for n, part in enumerate(_parts(cause)))
        for cause in row.causes.split()
    ]
    words = {"settings": case.settings, "it": case.it}
    return Idle(key, causes, row.since.format(**words), row.remedy.format(**words))
