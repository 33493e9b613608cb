"""From samples to the tables that an assessment reads."""

from typing import Any, NamedTuple

from muppy.tables import Columns


class Prepared(NamedTuple):
    """The tables, of which the first is for the assessment, and an account of how they came."""

    tables: dict[str, Columns]
    figures: dict[str, Any]
    account: list[str]
    warnings: list[str]
