"""Settings and data that `convert` has made, before they are written."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from copy import deepcopy
from typing import Any, NamedTuple

from muppy.errors import Key
from muppy.settings.assessment import Settings
from muppy.settings.document import merged, validated
from muppy.settings.yaml_text import settings_yaml

SETTINGS_FILE = "settings.yaml"


class Converted(NamedTuple):
    """`notes` are comments above top-level keys, and `data` the text of each data file."""

    settings: Settings
    heading: str
    notes: Mapping[str, str]
    data: dict[str, str]

    @property
    def files(self) -> dict[str, str]:
        """The text of each file, by its name."""
        return {SETTINGS_FILE: settings_yaml(self.settings, self.heading, self.notes), **self.data}

    def without(self, keys: Iterable[Key], written: dict[str, Any]) -> "Converted":
        """The same without some keys; `written` are the values as read from its settings file."""
        values = deepcopy(written)
        for *path, last in keys:
            with suppress(KeyError, IndexError, TypeError):  # at its default, and so not written
                section: Any = values
                for part in path:
                    section = section[part]
                del section[last]
        return self._replace(settings=validated(Settings, merged({}, values)))
