"""Idle keys of a VPA."""

from collections.abc import Iterator

import numpy as np

from muppy.checks.idle.data import columns_of, with_own_file
from muppy.checks.idle.rows import FISHED_AGES, Case, Entries, Idle, Row, Table
from muppy.methods.vpa.reader import LATER_YEARS
from muppy.methods.vpa.settings import VpaSettings
from muppy.settings.assessment import Settings

_TIMING = {"f_before_spawning", "m_before_spawning"}
_NOT_READ = {"since": "a VPA does not read it", "remedy": "run `muppy assess` without 'vpa'"}


def _lacks(quantity: str, case: Case) -> bool:
    return bool(np.isnan(getattr(case.stock.biology, quantity)).all())


def assessment_sections() -> Iterator[Idle]:
    """The sections that are dropped before a VPA's settings are validated."""
    for name in Settings.model_fields:
        if name not in VpaSettings.model_fields:
            yield Idle((name,), [("vpa",)], _NOT_READ["since"], _NOT_READ["remedy"])


VPA: Table = (
    Row(
        "",
        "data.landings data.oldest_numbers data.oldest_f data.numbers data.fishing_mortality "
        "data.landed_fraction data.landings_weights data.discard_weights units.landings",
        lambda c: True,
        causes="vpa",
        **_NOT_READ,
    ),
    Row(
        "",
        "years reference_biomass natural_mortality.by_year vpa.method vpa.biology_years "
        "vpa.catch_ratio_years ages.last_in_data fbar.weighted",
        lambda c: c.it.vpa.stock,
        causes="vpa.stock",
        since="vpa.stock gives the numbers, and nothing is calculated back",
        remedy="give 'data' in place of vpa.stock",
    ),
    Row(
        "",
        "fbar",
        # The reader has filled in the default.
        lambda c: (
            c.it.vpa.stock
            and (c.it.fbar.first_age, c.it.fbar.last_age) != (c.it.ages.fished[0], c.it.ages.last)
        ),
        causes="vpa.stock",
        since="with vpa.stock, F is that at a vpa.selection of 1",
        remedy="give 'data' in place of vpa.stock",
    ),
    Row(
        "vpa",
        "terminal_f",
        lambda c: c.it.stock and not c.it.closures,
        causes="vpa.stock vpa.closures",
        since="with vpa.stock only the closures start from it",
        remedy="add vpa.closures; or put it among vpa.f_options",
    ),
    Row(
        "vpa",
        "recruits",
        lambda c: not c.it.f_options,
        causes="vpa.f_options",
        since="there is no two-year table",
        remedy="give vpa.f_options",
    ),
    Row(
        "vpa.recruits.*",
        "",
        lambda c: int(c.key[-1]) >= LATER_YEARS - bool(c.settings.vpa.stock),
        causes="vpa.stock",
        since="the two-year table ends before these fish recruit",
        remedy="put it earlier in the list",
    ),
    Row(
        "vpa",
        "selection",
        lambda c: isinstance(c.it.terminal_f, list | dict) and _lacks("catch_weights", c),
        causes="vpa.terminal_f data.catch_weights",
        since="terminal_f is by age, and without weights there are no yields",
        remedy="give one number as terminal_f, or add data.catch_weights",
    ),
    Row(
        "",
        "data.forecast years.last_landings",
        lambda c: _lacks("catch_weights", c) and not c.it.vpa.cpue,
        causes="data.catch_weights",
        since="without weights there is no outlook",
        remedy="add data.catch_weights",
    ),
    Row(
        "data",
        "catch_and_stock",
        lambda c: (
            _lacks("maturity", c)
            and columns_of(c.it.catch_and_stock, c) <= with_own_file(c) | _TIMING
        ),
        causes="data.maturity",
        since="it adds only the timing of spawning, and without a maturity there is no SSB",
        remedy="add data.maturity",
    ),
    Row(
        "",
        "units.weight reference_biomass vpa.biology_years data.maturity",
        lambda c: all(_lacks(f"{name}_weights", c) for name in ("catch", "stock", "ssb")),
        causes="data.catch_weights",
        since="there are no weights",
        remedy="add data.catch_weights",
    ),
    Row(
        "",
        "spawning ages.first_spawning data.ssb_weights data.f_before_spawning "
        "data.m_before_spawning",
        lambda c: _lacks("maturity", c),
        causes="data.maturity vpa.stock.maturity",
        since="without a maturity there is no SSB",
        remedy="give one",
    ),
    Row(
        "ages",
        "first_spawning",
        lambda c: not any(getattr(c.stock.biology, name).any() for name in _TIMING),
        causes="vpa",
        since="a VPA takes the maturity as it is given",
        remedy="write a maturity of 0 for the younger ages",
    ),
    Entries(
        "vpa",
        "terminal_f selection stock.numbers stock.weights stock.maturity",
        lambda c: c.settings.ages.fished,
        **FISHED_AGES,
    ),
    Entries("vpa.closures.*", "", lambda c: c.settings.ages.fished, **FISHED_AGES),
    Entries(
        "vpa.oldest_f",
        "value",
        lambda c: c.stock.years[:-1].tolist(),
        causes="years.first years.last",
        since="it serves from {settings.years.first} until terminal_f takes over in "
        "{settings.years.last}",
    ),
)
