"""Settings whose years or ages reach past the data: one cause, in place of each missing cell."""

from collections.abc import Callable, Mapping

from muppy.errors import SettingError
from muppy.readers.age_tables import AgeTable
from muppy.settings.assessment import Settings


def beyond_the_data(tables: Mapping[str, AgeTable], settings: Settings) -> list[SettingError]:
    """An error for each key that the catch and some biology both fall short of.

    A table that alone falls short is more likely at fault itself.
    """
    years, errors = settings.years, []

    def check(
        key: str, wanted: int, edge: Callable[[AgeTable], int], words: str, sign: int
    ) -> bool:
        short = {name: table for name, table in tables.items() if sign * (wanted - edge(table)) > 0}
        if len(short) < 2 or ("catch" in tables and "catch" not in short):
            return False
        table = short.get("catch") or next(iter(short.values()))
        remedy = f"{'Lower' if sign > 0 else 'Raise'} it, or add the data."
        errors.append(
            SettingError(key, f"it is {wanted}, but {table.file} {words} {edge(table)}. {remedy}")
        )
        return True

    check("years.first", years.first, lambda table: table.years.min(), "starts in", -1)
    for key, year in (("years.last", years.last), ("years.last_landings", years.last_known)):
        if check(key, year, lambda table: table.years.max(), "ends in", 1):
            break
    if not settings.catch.plus_groups:
        check("ages.last", settings.ages.last, lambda table: table.ages.max(), "ends at age", 1)
    return errors
