"""The keys that the method reads, and when they are without effect."""

from muppy.checks.idle.rows import Entries, Row, Table
from muppy.settings.population import CURVE_KEYS

IDLE: Table = (
    Row(
        "vpa",
        "f_options recruits biology_years closures cpue catch_ratio_years",
        lambda c: True,
        causes="method",
        since="only `muppy vpa` reads it",
        remedy="run that command",
    ),
    Row(
        "vpa",
        "selection",
        lambda c: isinstance(c.it.terminal_f, list | dict),
        causes="vpa.terminal_f",
        since="terminal_f is by age",
        remedy="give one number as terminal_f, or write it as forecast.selection",
    ),
    Entries(
        "vpa",
        "terminal_f selection",
        lambda c: c.settings.ages.fished,
        causes="ages.first ages.first_catch ages.last",
        since="that age is not in the catch",
    ),
    Entries(
        "vpa.oldest_f",
        "value",
        lambda c: range(c.settings.years.first, c.settings.years.last),
        causes="years.first years.last",
        since="it serves from {settings.years.first} until terminal_f takes over in "
        "{settings.years.last}",
    ),
)

READS = CURVE_KEYS
