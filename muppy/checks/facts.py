"""The answers to what a setting's condition asks about the data."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from muppy.readers.age_tables import read_age_tables
from muppy.readers.survey_tables import survey_tables
from muppy.registry import part
from muppy.schema.base import Source
from muppy.settings.data import QUANTITIES

_COLUMNS_OF_MUPPET = 5  # without M


@dataclass
class DataFacts:
    """The `Facts` of `muppy.schema.applies`, which says what each is. Files are read on demand."""

    settings: Any
    stock: Any
    has_files: bool = True

    @cached_property
    def method(self) -> Any:
        return part(self.settings.method, "facts").Facts(self.settings, self.stock)

    def quantities_in(self, source: Source | None) -> set[str]:
        if source is None:
            return set()
        data, m_by_year = self.settings.data, self.settings.natural_mortality.by_year
        if data.layout == "muppet":
            return set(QUANTITIES[: _COLUMNS_OF_MUPPET + m_by_year])
        found = set(read_age_tables(source, list(QUANTITIES), needed=0))
        return found if m_by_year or data.natural_mortality else found - {"natural_mortality"}

    def survey_ages(self, name: str) -> list[int]:
        return [int(age) for age in self.stock.surveys[name].ages]

    def ages_in_survey_file(self, name: str) -> list[int]:
        table = survey_tables(self.settings.surveys[name], self.settings)["index"]
        return sorted({int(age) for age in table.ages}) if table.has_ages else []
