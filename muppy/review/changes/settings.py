"""The settings that changed between two runs."""

import json
from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from muppy.methods import METHODS
from muppy.registry import method_named
from muppy.settings.assessment import OUTSIDE_THE_FIT, Settings
from muppy.settings.management import SIMULATION_SLIPS
from muppy.tables import Columns

# Each year's run has other years, files, TACs and past advice.
_YEARLY = (
    "years.last",
    "years.last_landings",
    "forecast.advice",
    "*.file",
    *(f"forecast.rule.{key}" for key in ("last_tac", "tacs", "tac_left", "next_tac", "catches")),
)
# These are no change if they keep their distance from the last year.
_FOLLOWING = ("surveys.*.last_year", "tags.*_years")
# These shape only the output, or act through the values that are read.
_OUTSIDE_THE_MODEL = (
    *OUTSIDE_THE_FIT,
    *(f"forecast.{key}" for key in ("years", "scenarios", "draws", "seed")),
    *(f"muppet_slips.{slip}" for slip in SIMULATION_SLIPS),
    "surveys.*.data",
    "tags.data",
)


class Change(NamedTuple):
    """A key with its old and its new value."""

    key: str
    old: Any
    new: Any

    def is_under(self, *patterns: str) -> bool:
        """Whether the key is one of these, or lies within one. A * stands for any name."""
        return any(fnmatchcase(f"{self.key}.", f"{pattern}.*") for pattern in patterns)

    @property
    def is_in_the_model(self) -> bool:
        """Whether it can move the advice while the data and reference points stay as they were."""
        block = self.key.partition(".")[0]
        of_method = method_named(block).keys_outside_the_model if block in METHODS else ()
        return not self.is_under(*_OUTSIDE_THE_MODEL, *of_method)


def _differences(old: Any, new: Any, key: str = "") -> Iterator[Change]:
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _differences(old.get(name), new.get(name), f"{key}.{name}" if key else name)
    elif old != new:
        yield Change(key, old, new)


def _follows(change: Change, years: int) -> bool:
    old, new = change.old, change.new
    if not change.is_under(*_FOLLOWING):
        return False
    if isinstance(old, list) and isinstance(new, list) and old[0] == new[0]:
        old, new = old[-1], new[-1]
    return isinstance(old, int) and new == old + years


def changed_settings(old: Settings, new: Settings) -> list[Change]:
    """Each key whose value differs, but for those that a new year moves by itself."""
    return [
        change
        for change in _differences(old.model_dump(mode="json"), new.model_dump(mode="json"))
        if not change.is_under(*_YEARLY) and not _follows(change, new.years.last - old.years.last)
    ]


def _text(value: Any) -> str:
    if isinstance(value, dict) and not all(key.isdigit() for key in value):
        return "given"  # a whole section, such as a survey
    return "none" if value is None else json.dumps(value, ensure_ascii=False).replace('"', "")


def settings_table(changes: list[Change]) -> Columns:
    """One row for each changed key."""
    return {
        "key": [change.key for change in changes],
        "previous": [_text(change.old) for change in changes],
        "current": [_text(change.new) for change in changes],
    }
