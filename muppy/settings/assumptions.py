"""What a forecast assumes besides its rule, and which scenarios it adds."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from muppy import limits
from muppy.schema.applies import Case, OnlyEntries, OnlyIf
from muppy.schema.base import CalendarYear, NonNegative, Positive, Section

Span = tuple[int, int]
"""A first and a last year. 0 or less counts back from the last fitted year."""


class IntermediateYear(Section):
    """The fishery of the year in which the advice is given."""

    fbar: Literal["recent", "last"] | NonNegative | None = Field(
        None, description="The mean of 'selection_years', the last fitted year's, or a number."
    )
    catch: NonNegative | None = None
    landings: NonNegative | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if [self.fbar, self.catch, self.landings].count(None) != 2:
            raise ValueError(
                "give one of 'fbar', 'catch' and 'landings', and set any other to null"
            )
        return self


def _years_projected(case: Case) -> range:
    """The catch options reach the year after the advice, however short the forecast is."""
    settings = case.settings
    return range(max(settings.years.last + settings.forecast.years, settings.advice_year + 1) + 1)


_FORECAST_YEARS = OnlyEntries(
    _years_projected,
    since="the forecast ends before that year",
    remedy="raise forecast.years",
    causes="forecast.years",
)


class AssumedRecruitment(Section):
    """Recruits at the model's first age, for the year classes that are not estimated."""

    geometric_mean: Span | None = None
    resample: Span | None = Field(None, description="Draws from these years, around their mean.")
    numbers: Annotated[dict[CalendarYear, Positive], _FORECAST_YEARS] = Field(
        {}, description="By year; also over estimates."
    )

    @property
    def span(self) -> Span | None:
        """The years that stand in for the curve, if any do."""
        return self.geometric_mean or self.resample

    @model_validator(mode="before")
    @classmethod
    def _from_years(cls, given: Any) -> Any:
        if given == "curve":
            return {}
        if not isinstance(given, dict):
            return given
        years = {key: value for key, value in given.items() if str(key).isdigit()}
        others = {key: value for key, value in given.items() if key not in years}
        listed = others.get("numbers") or {}
        return others | {"numbers": listed | years} if years and isinstance(listed, dict) else given

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.geometric_mean and self.resample:
            raise ValueError("give 'geometric_mean' or 'resample', and set the other to null")
        return self


_WITH_LAST_TAC = OnlyIf(
    lambda case: case.settings.last_tac,
    since="there is no last TAC to change",
    remedy="give forecast.rule.tacs",
    causes="forecast.rule.last_tac forecast.rule.tacs",
)


class Scenarios(Section):
    """Further rows of the catch options."""

    fbars: list[NonNegative] = Field([], max_length=limits.HARVEST_RATES)
    catches: list[NonNegative] = Field([], max_length=limits.HARVEST_RATES)
    ssbs: list[Positive] = Field([], max_length=limits.HARVEST_RATES, description="A year later.")
    tac_changes: Annotated[list[Annotated[float, Field(ge=-1)]], _WITH_LAST_TAC] = Field(
        [-0.2, 0.2], max_length=limits.HARVEST_RATES, description="As shares of the last TAC."
    )
