"""The keys that the method reads, and when they are without effect."""

from muppy.checks.idle.rows import Row, Table
from muppy.settings.population import CURVE_KEYS

IDLE: Table = (
    Row(
        "given",
        "correlation",
        lambda c: not (c.it.numbers_cv or c.it.f_cv),
        causes="given.numbers_cv given.f_cv",
        since="no CV is given",
        remedy="give given.numbers_cv or given.f_cv",
    ),
)

READS = (*CURVE_KEYS, "data.numbers", "data.fishing_mortality")
