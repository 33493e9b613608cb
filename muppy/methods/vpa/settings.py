"""Settings of `muppy vpa`. Numbers and weights under 'vpa' are data, so 'units' applies to them."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from muppy import limits
from muppy.schema.applies import Conditions, OnlyEntries, OnlyIf, Unless
from muppy.schema.base import (
    Accepted,
    ByAge,
    CalendarYear,
    Count,
    NonNegative,
    Positive,
    Section,
    Source,
)
from muppy.schema.biomass import Biomass
from muppy.settings.conditions.ages import FISHED_AGES
from muppy.settings.data import Ages, Data, Units, Years
from muppy.settings.management import Fbar
from muppy.settings.population import CURVE_KEYS, NaturalMortality, Spawning

_YEARS_BEFORE_THE_LAST = OnlyEntries(
    lambda case: range(case.settings.years.first, case.settings.years.last),
    since="it serves from {settings.years.first} until terminal_f takes over in "
    "{settings.years.last}",
    remedy="change these",
    causes="years.first years.last",
)
_IN_THE_COMMAND = OnlyIf(
    lambda case: isinstance(case.settings, VpaSettings),
    since="only `muppy vpa` reads it",
    remedy="run that command",
    causes="method",
)


class OldestF(Section):
    """F at the oldest true age before the last year: a number, or one of these keys."""

    value: Annotated[Positive | dict[int, Positive] | None, _YEARS_BEFORE_THE_LAST] = Field(
        None, description="One, or one a year."
    )
    data: Source | None = Field(None, description="A table by year, or by year and age.")
    mean_of: Count | None = Field(None, description="The mean of this many ages just below.")

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, given: Any) -> Any:
        return {"value": given} if isinstance(given, int | float) else given

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            raise ValueError("give exactly one of 'value', 'data' and 'mean_of'")
        return self


class GivenStock(Section):
    """Numbers at age on 1 January, in place of a back-calculation."""

    year: CalendarYear
    numbers: Annotated[ByAge, FISHED_AGES]
    weights: Annotated[ByAge, FISHED_AGES] = Field(description="Of both catch and stock.")
    maturity: Annotated[ByAge | None, FISHED_AGES] = None


class Raising(Section):
    """One country's catch at age, which stands in for years that the total lacks."""

    national_catch: Source
    years: Count = Field(10, description="The years over which total / national is averaged.")


class Vpa(Section):
    """The back-calculation, and what is worked out from it."""

    method: Literal["exact", "pope"] = "exact"
    terminal_f: Annotated[ByAge | None, FISHED_AGES] = Field(
        None, description="By age, or one F times 'selection'."
    )
    selection: Annotated[ByAge | None, FISHED_AGES] = Field(
        None, description="Default: the last year's F over its Fbar."
    )
    oldest_f: OldestF | None = Field(None, description="Default: the mean of three ages below.")
    stock: GivenStock | None = None
    f_options: Annotated[list[NonNegative], _IN_THE_COMMAND] = Field(
        [], max_length=limits.HARVEST_RATES, description="Of the two-year table."
    )
    recruits: Annotated[NonNegative | list[NonNegative] | None, _IN_THE_COMMAND] = Field(
        None, description="Of the coming years. Default: the geometric mean."
    )
    biology_years: Annotated[Count, _IN_THE_COMMAND] = Field(
        3, description="Averaged for weights and maturity not given."
    )
    closures: Annotated[dict[str, ByAge], _IN_THE_COMMAND] = Field(
        {}, description="Each fleet's or area's share of F."
    )
    cpue: Annotated[Source | None, _IN_THE_COMMAND] = Field(
        None, description="Catch per effort by year and age, for Z."
    )
    raising: Raising | None = None
    catch_ratio_years: Annotated[Count, _IN_THE_COMMAND] = Field(
        5, description="Averaged to predict next year's catch."
    )


class VpaSettings(Section):
    """A virtual population analysis. Its sections other than 'vpa' are an assessment's."""

    format_version: Literal[1] = 1
    name: str = "Stock"
    years: Years | None = None
    ages: Ages
    data: Data | None = None
    units: Units = Field(default_factory=Units)
    natural_mortality: NaturalMortality = Field(default_factory=NaturalMortality)
    spawning: Spawning = Field(default_factory=Spawning)
    fbar: Fbar | None = Field(None, description="Default: all ages in the catch.")
    reference_biomass: Biomass = Field(default_factory=Biomass)
    vpa: Vpa
    accept_warnings: list[Accepted] = Field([], description="Codes or cells that are as meant.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        vpa, m = self.vpa, self.natural_mortality
        if vpa.stock is None and None in (self.years, self.data, vpa.terminal_f):
            raise ValueError(
                "a VPA needs 'years', 'data' and 'vpa.terminal_f'. Or give the numbers at age as "
                "'vpa.stock'"
            )
        if vpa.stock and (self.data or vpa.raising or vpa.oldest_f):
            raise ValueError("'vpa.stock' replaces 'data', 'raising' and 'oldest_f'. Keep one side")
        if vpa.stock and None in (vpa.selection, m.at_age):
            raise ValueError("'vpa.stock' needs 'vpa.selection' and 'natural_mortality.at_age'")
        if vpa.stock and vpa.f_options and vpa.recruits in (None, []):
            raise ValueError("with 'vpa.stock', the two-year table needs 'vpa.recruits'")
        if vpa.closures and vpa.terminal_f is None:
            raise ValueError("'vpa.closures' need the present F as 'vpa.terminal_f'")
        if m.multiplier.estimate or m.oldest.estimate or m.oldest.value:
            raise ValueError(
                "a VPA takes M as given. In 'natural_mortality', give a number for any "
                "'multiplier', and remove 'oldest'"
            )
        if vpa.stock and not m.multiplier.is_fixed_at(1):
            raise ValueError("with 'vpa.stock', write M as 'at_age', and remove its 'multiplier'")
        return self


SECTION = Vpa
READS = CURVE_KEYS

_WITH_ONE_TERMINAL_F = Unless(
    lambda case: isinstance(case.section.terminal_f, list | dict),
    since="terminal_f is by age",
    remedy="give one number as terminal_f, or write it as forecast.selection",
    causes=".terminal_f",
)

CONDITIONS: Conditions = {"vpa.selection": [_WITH_ONE_TERMINAL_F]}
"""Under `method: vpa`. Those of the command are in unused_settings.py."""
