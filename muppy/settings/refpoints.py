"""Settings of `muppy refpoints`. The defaults are ICES' usual ones."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field, field_validator

from muppy.schema.applies import OnlyIf
from muppy.schema.base import CalendarYear, Correlation, Count, NonNegative, Positive, Section

CurveName: TypeAlias = Literal["hockey_stick", "ricker", "beverton_holt"]
Span: TypeAlias = tuple[CalendarYear, CalendarYear]

_WITH_B_LIM = OnlyIf(
    lambda case: case.settings.reference_points.b_lim is not None,
    since="no B_lim is given",
    remedy="set reference_points.b_lim",
    causes="reference_points.b_lim",
)
_WITH_F_ERROR = OnlyIf(
    lambda case: case.section.f_cv,
    since="F has no error",
    remedy="raise refpoints.f_cv",
    causes=".f_cv",
)
_SIGMA_FROM_FIT = OnlyIf(
    lambda case: case.section.b_pa_sigma is None,
    since="the sigma of B_pa is given",
    remedy="remove refpoints.b_pa_sigma",
    causes=".b_pa_sigma",
)
_BY_HISTORY = OnlyIf(
    lambda case: case.section.b_trigger == "by_history",
    since="the trigger is {section.b_trigger}",
    remedy="set refpoints.b_trigger to by_history",
    causes=".b_trigger",
)


class Refpoints(Section):
    """The long-term simulations from which F_MSY and the other points are read."""

    curves: list[CurveName] = Field(["hockey_stick", "ricker", "beverton_holt"], min_length=1)
    recruitment_years: Span | None = Field(
        None, description="[first, last] of the year classes, by year of birth. Default: all."
    )
    left_out_years: list[CalendarYear] = Field([], description="Year classes, by year of birth.")
    recruitment_autocorrelation: bool = True
    recruitment_trim: Positive = Field(3.0, description="The largest deviation, in σ.")
    biology_years: Span | None = Field(None, description="[first, last]. Default: the last ten.")
    selection_years: Span | None = Field(None, description="[first, last]. Default: the last ten.")
    constant_biology: bool = False
    constant_selection: bool = False
    f_cv: NonNegative = Field(0.212, le=2, description="Of each year's new error in log F.")
    f_autocorrelation: Annotated[Correlation, _WITH_F_ERROR] = 0.423
    ssb_cv: Annotated[NonNegative, _WITH_B_LIM] = Field(
        0.0, le=2, description="Of the SSB that the advice rule reads."
    )
    b_pa_sigma: Annotated[NonNegative | None, _WITH_B_LIM] = Field(
        None, le=2, description="Default: the last SSB's CV."
    )
    least_b_pa_sigma: Annotated[NonNegative, _WITH_B_LIM, _SIGMA_FROM_FIT] = Field(
        0.2, le=2, description="If that is lower or unknown."
    )
    b_trigger: Annotated[Literal["by_history", "b_pa", "ssb_at_f_msy"] | Positive, _WITH_B_LIM] = (
        "by_history"
    )
    years_at_f_msy: Annotated[Count, _WITH_B_LIM, _BY_HISTORY] = Field(
        5, description="That 'by_history' asks for."
    )
    draws: int = Field(1000, ge=40, le=20_000)
    years: int = Field(200, ge=100, le=500)
    f_max: Positive = Field(1.0, le=5, description="The highest Fbar that is tried.")
    f_steps: int = Field(41, ge=11, le=201, description="Values of Fbar, from 0.")
    seed: int = Field(1, ge=0, le=2**31 - 1)

    @field_validator("recruitment_years", "biology_years", "selection_years")
    @classmethod
    def _in_order(cls, span: Span | None) -> Span | None:
        if span and span[0] > span[1]:
            raise ValueError("the first year is after the last. Write [first, last]")
        return span
