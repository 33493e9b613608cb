"""Settings of `muppy refpoints`. The defaults are ICES' usual ones."""

from typing import Literal, TypeAlias

from pydantic import Field, field_validator

from muppy.schema.base import CalendarYear, Correlation, Count, NonNegative, Positive, Section

CurveName: TypeAlias = Literal["hockey_stick", "ricker", "beverton_holt"]
Span: TypeAlias = tuple[CalendarYear, CalendarYear]


class Refpoints(Section):
    """The long-term simulations from which F_MSY and the other points are read."""

    curves: list[CurveName] = Field(["hockey_stick", "ricker", "beverton_holt"], min_length=1)
    left_out_years: list[CalendarYear] = Field([], description="Year classes, by year of birth.")
    recruitment_autocorrelation: bool = True
    recruitment_trim: Positive = Field(3.0, description="The largest deviation, in σ.")
    biology_years: Span | None = Field(None, description="[first, last]. Default: the last ten.")
    selection_years: Span | None = Field(None, description="[first, last]. Default: the last ten.")
    constant_biology: bool = False
    constant_selection: bool = False
    f_cv: NonNegative = Field(0.212, le=2, description="Of each year's new error in log F.")
    f_autocorrelation: Correlation = 0.423
    ssb_cv: NonNegative = Field(0.0, le=2, description="Of the SSB that the advice rule reads.")
    b_pa_sigma: NonNegative | None = Field(None, le=2, description="Default: the last SSB's CV.")
    least_b_pa_sigma: NonNegative = Field(0.2, le=2, description="If that is lower or unknown.")
    b_trigger: Literal["by_history", "b_pa", "ssb_at_f_msy"] | Positive = "by_history"
    years_at_f_msy: Count = Field(5, description="That 'by_history' asks for.")
    draws: int = Field(1000, ge=40, le=20_000)
    years: int = Field(200, ge=100, le=500)
    f_max: Positive = Field(1.0, le=5, description="The highest Fbar that is tried.")
    f_steps: int = Field(41, ge=11, le=201, description="Values of Fbar, from 0.")
    seed: int = Field(1, ge=0, le=2**31 - 1)

    @field_validator("biology_years", "selection_years")
    @classmethod
    def _in_order(cls, span: Span | None) -> Span | None:
        if span and span[0] > span[1]:
            raise ValueError("the first year is after the last. Write [first, last]")
        return span
