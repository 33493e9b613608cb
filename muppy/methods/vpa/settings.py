"""Settings of `muppy vpa`. Numbers and weights under 'vpa' are data, so 'units' applies to them."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from muppy import limits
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
from muppy.settings.data import Ages, Data, Units, Years
from muppy.settings.management import Biomass, Fbar
from muppy.settings.population import NaturalMortality, Spawning


class OldestF(Section):
    """F at the oldest true age before the last year: a number, or one of these keys."""

    value: Positive | dict[int, Positive] | None = Field(None, description="One, or one a year.")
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
    numbers: ByAge
    weights: ByAge = Field(description="Of both catch and stock.")
    maturity: ByAge | None = None


class Raising(Section):
    """One country's catch at age, which stands in for years that the total lacks."""

    national_catch: Source
    years: Count = Field(10, description="The years over which total / national is averaged.")


class Vpa(Section):
    """The back-calculation, and what is worked out from it."""

    method: Literal["exact", "pope"] = "exact"
    terminal_f: ByAge | None = Field(None, description="By age, or one F times 'selection'.")
    selection: ByAge | None = Field(None, description="Default: the last year's F over its Fbar.")
    oldest_f: OldestF | None = Field(None, description="Default: the mean of three ages below.")
    stock: GivenStock | None = None
    f_options: list[NonNegative] = Field(
        [], max_length=limits.HARVEST_RATES, description="Of the two-year table."
    )
    recruits: NonNegative | list[NonNegative] | None = Field(
        None, description="Of the coming years. Default: the geometric mean."
    )
    biology_years: Count = Field(3, description="Averaged for weights and maturity not given.")
    closures: dict[str, ByAge] = Field({}, description="Each fleet's or area's share of F.")
    cpue: Source | None = Field(None, description="Catch per effort by year and age, for Z.")
    raising: Raising | None = None
    catch_ratio_years: Count = Field(5, description="Averaged to predict next year's catch.")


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
        if m.multiplier.estimate or m.multiplier.value != 1 or m.oldest.estimate or m.oldest.value:
            raise ValueError(
                "a VPA takes M as given. Remove 'multiplier' and 'oldest' from 'natural_mortality'"
            )
        return self


SECTION = Vpa
