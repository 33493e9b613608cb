"""The keys that have no effect in `muppy vpa`.

That command shares its sections with an assessment, and its block with `method: vpa`. Their fields
say what holds in both. What holds only in the command is here.
"""

import numpy as np

from muppy.checks.facts import DataFacts
from muppy.checks.unused_settings import notices_of
from muppy.methods.vpa.reader import LATER_YEARS, VpaInputs
from muppy.methods.vpa.settings import VpaSettings
from muppy.notices import Notice
from muppy.schema.applies import Case, Conditions, Each, OnlyIf, Unless, unused_keys
from muppy.settings.assessment import Settings
from muppy.settings.conditions.ages import FISHED_AGES

_TIMING = {"f_before_spawning", "m_before_spawning"}


def _lacks(case: Case, *quantities: str) -> bool:
    return all(np.isnan(getattr(case.facts.stock.biology, name)).all() for name in quantities)


def _has_given_fbar(case: Case) -> bool:
    """The reader fills in all fished ages where 'fbar' is not written."""
    fbar, ages = case.value, case.settings.ages
    return (fbar.first_age, fbar.last_age) != (ages.fished[0], ages.last)


_NOT_READ = Unless(
    lambda case: True,
    since="a VPA does not read it",
    remedy="run `muppy assess` without 'vpa'",
    causes="vpa",
)
_CALCULATED_BACK = Unless(
    lambda case: case.settings.vpa.stock,
    since="vpa.stock gives the numbers, and nothing is calculated back",
    remedy="give 'data' in place of vpa.stock",
    causes="vpa.stock",
)
_F_IS_A_MEAN = Unless(
    lambda case: case.settings.vpa.stock and _has_given_fbar(case),
    since="with vpa.stock, F is that at a vpa.selection of 1",
    remedy="give 'data' in place of vpa.stock",
    causes="vpa.stock",
)
_STARTS_A_CALCULATION = Unless(
    lambda case: case.section.stock and not case.section.closures,
    since="with vpa.stock only the closures start from it",
    remedy="add vpa.closures; or put it among vpa.f_options",
    causes=".stock .closures",
)
_WITH_TWO_YEAR_TABLE = OnlyIf(
    lambda case: case.section.f_options,
    since="there is no two-year table",
    remedy="give vpa.f_options",
    causes=".f_options",
)
_RECRUITS_IN_TIME = OnlyIf(
    lambda case: int(case.key[-1]) < LATER_YEARS - bool(case.section.stock),
    since="the two-year table ends before these fish recruit",
    remedy="put it earlier in the list",
    causes=".stock",
)
_SHAPES_F_OR_YIELD = Unless(
    lambda case: isinstance(case.section.terminal_f, list | dict) and _lacks(case, "catch_weights"),
    since="terminal_f is by age, and without weights there are no yields",
    remedy="give one number as terminal_f, or add data.catch_weights",
    causes=".terminal_f data.catch_weights",
)
_WITH_OUTLOOK = Unless(
    lambda case: _lacks(case, "catch_weights") and not case.settings.vpa.cpue,
    since="without weights there is no outlook",
    remedy="add data.catch_weights",
    causes="data.catch_weights",
)
_ADDS_MORE_THAN_TIMING = Unless(
    lambda case: (
        _lacks(case, "maturity")
        and case.facts.quantities_in(case.value) <= case.section.with_separate_file | _TIMING
    ),
    since="it adds only the timing of spawning, and without a maturity there is no SSB",
    remedy="add data.maturity",
    causes="data.maturity",
)
_WITH_WEIGHTS = Unless(
    lambda case: _lacks(case, "catch_weights", "stock_weights", "ssb_weights"),
    since="there are no weights",
    remedy="add data.catch_weights",
    causes="data.catch_weights",
)
_WITH_MATURITY = Unless(
    lambda case: _lacks(case, "maturity"),
    since="without a maturity there is no SSB",
    remedy="give one",
    causes="data.maturity vpa.stock.maturity",
)
_WITH_MORTALITY_BEFORE_SPAWNING = OnlyIf(
    lambda case: any(getattr(case.facts.stock.biology, name).any() for name in _TIMING),
    since="a VPA takes the maturity as it is given",
    remedy="write a maturity of 0 for the younger ages",
    causes="vpa",
)

CONDITIONS: Conditions = {
    "years": [_CALCULATED_BACK],
    "years.last_landings": [_WITH_OUTLOOK],
    "ages.first_spawning": [_WITH_MATURITY, _WITH_MORTALITY_BEFORE_SPAWNING],
    "ages.last_in_data": [_CALCULATED_BACK],
    "data.catch_and_stock": [_ADDS_MORE_THAN_TIMING],
    "data.ssb_weights": [_WITH_MATURITY],
    "data.maturity": [_WITH_WEIGHTS],
    "data.f_before_spawning": [_WITH_MATURITY],
    "data.m_before_spawning": [_WITH_MATURITY],
    "data.landed_fraction": [_NOT_READ],
    "data.landings_weights": [_NOT_READ],
    "data.discard_weights": [_NOT_READ],
    "data.landings": [_NOT_READ],
    "data.forecast": [_WITH_OUTLOOK],
    "data.oldest_numbers": [_NOT_READ],
    "data.oldest_f": [_NOT_READ],
    "data.numbers": [_NOT_READ],
    "data.fishing_mortality": [_NOT_READ],
    "units.weight": [_WITH_WEIGHTS],
    "units.landings": [_NOT_READ],
    "natural_mortality.by_year": [_CALCULATED_BACK],
    "spawning": [_WITH_MATURITY],
    "fbar": [_F_IS_A_MEAN],
    "fbar.weighted": [_CALCULATED_BACK],
    "reference_biomass": [_CALCULATED_BACK, _WITH_WEIGHTS],
    "vpa.method": [_CALCULATED_BACK],
    "vpa.terminal_f": [_STARTS_A_CALCULATION],
    "vpa.selection": [_SHAPES_F_OR_YIELD],
    "vpa.recruits": [_WITH_TWO_YEAR_TABLE, Each(_RECRUITS_IN_TIME)],
    "vpa.biology_years": [_CALCULATED_BACK, _WITH_WEIGHTS],
    "vpa.closures": [Each(FISHED_AGES)],
    "vpa.catch_ratio_years": [_CALCULATED_BACK],
}


def unused_in_vpa(inputs: VpaInputs) -> list[Notice]:
    """Warnings of the keys of a VPA that have no effect.

    A VPA is meant to extend an assessment, so nothing is said of what it inherits from one.

    Args:
        inputs: The settings, with the document that they came from and the data.
    """
    settings, document = inputs.settings, inputs.document
    whole = Case(settings, DataFacts(settings, stock=inputs))
    # An assessment's other sections are dropped before a VPA's settings are validated.
    dropped = (name for name in Settings.model_fields if name not in VpaSettings.model_fields)
    found = [_NOT_READ.explain(whole._replace(key=(name,))) for name in dropped]
    found += unused_keys(whole, further=CONDITIONS)
    first = document.changed_in(("vpa",))
    written = [unused for unused in found if document.written_in(unused.key) >= first]
    return notices_of(written, document)
