"""Settings of the forecast, the harvest rule and the figures that advice is given in."""

from typing import Annotated, Literal

from pydantic import Field

from muppy import limits
from muppy.rules.registry import RuleSettings
from muppy.schema.base import (
    Age,
    ByAge,
    CalendarYear,
    Count,
    NonNegative,
    Positive,
    Section,
)
from muppy.settings.assumptions import AssumedRecruitment, IntermediateYear, Scenarios
from muppy.settings.conditions import management as when
from muppy.settings.conditions.ages import MODEL_AGES

_DRAWS_TO_RESAMPLE = 1000


class Fbar(Section):
    """The ages over which F is averaged."""

    first_age: Age
    last_age: Age
    weighted: Annotated[bool, when.FBAR_HAS_AGES] = Field(False, description="By numbers at age.")


class Forecast(Section):
    """The years from the assessment year on."""

    years: int = Field(6, ge=1, le=limits.FORECAST_YEARS)
    selection_years: Annotated[Count, when.F_IS_AVERAGED] = Field(
        3, description="The last fitted years that are averaged."
    )
    selection: Annotated[ByAge | None, MODEL_AGES] = Field(
        None, description="Given, in place of that mean."
    )
    biology_years: Annotated[Count, when.BIOLOGY_IS_AVERAGED] = Field(
        3, description="Averaged for weights and maturity not given."
    )
    use_later_rows: Annotated[bool, when.WITHOUT_FORECAST_FILE, when.WITH_LATER_ROWS] = Field(
        False, description="Take weights and maturity from the tables."
    )
    fishing_year: Literal["calendar", "september", "autumn"] = "calendar"
    max_fbar: Positive = Field(5.0, description="A catch that needs more is cut.")
    rule: RuleSettings = Field(default_factory=RuleSettings)
    intermediate_year: Annotated[IntermediateYear | None, when.ADVICE_IS_FOR_NEXT_YEAR] = Field(
        None, description="Default: the rule's."
    )
    recruitment: AssumedRecruitment = Field(default_factory=AssumedRecruitment)
    scenarios: Scenarios = Field(default_factory=Scenarios)
    advice: dict[CalendarYear, NonNegative] = Field({}, description="Past advice, as 'tacs'.")
    draws: int | None = Field(None, ge=0, le=limits.DRAWS, description="Of a stochastic forecast.")
    seed: Annotated[int, when.WITH_DRAWS] = Field(1, ge=0)

    @property
    def n_draws(self) -> int:
        """How many the stochastic forecast has; 0 if there is none."""
        if self.draws is not None:
            return self.draws
        return _DRAWS_TO_RESAMPLE if self.recruitment.resample else self.rule.definition.usual_draws

    @property
    def intermediate(self) -> IntermediateYear | None:
        """What is assumed of the intermediate year, if the rule's own figure is not."""
        if self.fishing_year == "autumn":  # whose advice is for the same year
            return None
        is_usual = self.rule.definition.assumes_recent_f
        return self.intermediate_year or (IntermediateYear(fbar="recent") if is_usual else None)


class Report(Section):
    """How results are presented."""

    recruitment_age: Age | None = Field(None, description="Default: the first age in the catch.")
    harvest_rate_year: Literal["calendar", "fishing"] | None = Field(
        None, description="Default: 'fishing' if the fishing year starts in September."
    )
    stock_code: str = Field("", description="For the ICES Standard Graphs file.")
    contact: str = Field("", description="For the ICES Standard Graphs file.")
    model_name: str = Field(
        "SCA", min_length=1, description="From ICES' vocabulary, for that file."
    )


class MuppetSlips(Section):
    """Muppet's slips, kept so that its control files give its numbers."""

    reuse_survey_residuals: Annotated[bool, when.WITH_SURVEY_GAPS] = False
    skip_last_tag_row: Annotated[bool, when.WITH_TAGS] = False
    plus_group_ssb_weight_from_catch: Annotated[bool, when.WITH_MERGED_AGES] = False
    unestimated_age_0: Annotated[bool, when.SURVEY_ESTIMATES_AGE_0] = False
    assessor_knows_weights: Annotated[
        bool, when.WITH_AVERAGED_NOISY_WEIGHTS, when.UNDER_HARVEST_RATE
    ] = False
    assessor_knows_recruits: Annotated[bool, when.CLASSES_ARE_ASSUMED] = False
    whole_reference_length: Annotated[bool, when.LENGTH_HAS_DECIMALS] = False


SIMULATION_SLIPS = ("assessor_knows_weights", "assessor_knows_recruits")
"""Those that act only in a simulation."""
