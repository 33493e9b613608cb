"""Settings of the forecast, the harvest rule and the figures that advice is given in."""

from typing import Literal

from pydantic import Field

from muppy import limits
from muppy.rules.registry import RuleSettings
from muppy.schema.agreed_points import ReferencePoints as ReferencePoints
from muppy.schema.base import (
    Age,
    ByAge,
    CalendarYear,
    Count,
    NonNegative,
    Positive,
    Section,
)
from muppy.schema.biomass import Biomass as Biomass
from muppy.settings.assumptions import AssumedRecruitment, IntermediateYear, Scenarios

RATE_RULES = ("harvest_rate", "harvest_rate_next_year")
TARGET_RULES = ("target_f", "ices_msy")  # these set next year's catch from an F
TAC_RULES = (*RATE_RULES, *TARGET_RULES)


_DRAWS_TO_RESAMPLE = 1000


class Fbar(Section):
    """The ages over which F is averaged."""

    first_age: Age
    last_age: Age
    weighted: bool = Field(False, description="By numbers at age.")


class Forecast(Section):
    """The years from the assessment year on."""

    years: int = Field(6, ge=1, le=limits.FORECAST_YEARS)
    selection_years: Count = Field(3, description="The last fitted years that are averaged.")
    selection: ByAge | None = Field(None, description="Given, in place of that mean.")
    biology_years: Count = Field(3, description="Averaged for weights and maturity not given.")
    use_later_rows: bool = Field(False, description="Take weights and maturity from the tables.")
    fishing_year: Literal["calendar", "september", "autumn"] = "calendar"
    max_fbar: Positive = Field(5.0, description="A catch that needs more is cut.")
    rule: RuleSettings = Field(default_factory=RuleSettings)
    intermediate_year: IntermediateYear | None = Field(None, description="Default: the rule's.")
    recruitment: AssumedRecruitment = Field(default_factory=AssumedRecruitment)
    scenarios: Scenarios = Field(default_factory=Scenarios)
    advice: dict[CalendarYear, NonNegative] = Field({}, description="Past advice, as 'tacs'.")
    draws: int | None = Field(None, ge=0, le=limits.DRAWS, description="Of a stochastic forecast.")
    seed: int = Field(1, ge=0)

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

    reuse_survey_residuals: bool = False
    skip_last_tag_row: bool = False
    plus_group_ssb_weight_from_catch: bool = False
    unestimated_age_0: bool = False
    assessor_knows_weights: bool = False
    whole_reference_length: bool = False
