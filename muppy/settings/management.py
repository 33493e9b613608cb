"""Settings of the forecast, the harvest rule and the figures that advice is given in."""

from typing import Literal, Self

from pydantic import Field, model_validator

from muppy import limits
from muppy.schema.base import (
    Age,
    ByAge,
    CalendarYear,
    Count,
    NonNegative,
    Positive,
    Section,
    Share,
)
from muppy.settings.assumptions import AssumedRecruitment, IntermediateYear, Scenarios

RATE_RULES = ("harvest_rate", "harvest_rate_next_year")
TARGET_RULES = ("target_f", "ices_msy")  # these set next year's catch from an F
TAC_RULES = (*RATE_RULES, *TARGET_RULES)
_USUAL_DRAWS = 1000


class Biomass(Section):
    """A biomass from an age, or above a length."""

    from_age: Age | None = Field(None, description="Default: the first age in the catch.")
    weights: Literal["stock", "catch"] = "stock"
    above_length: Positive | None = Field(None, description="In cm, on stock weights.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.above_length and (self.from_age is not None or self.weights == "catch"):
            raise ValueError("'above_length' goes with neither 'from_age' nor catch weights")
        return self


class Fbar(Section):
    """The ages over which F is averaged."""

    first_age: Age
    last_age: Age
    weighted: bool = Field(False, description="By numbers at age.")


class UpperLevel(Section):
    """A second harvest rate, reached in a straight line between two reference biomasses."""

    harvest_rate: NonNegative
    from_biomass: NonNegative
    to_biomass: Positive

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.to_biomass <= self.from_biomass:
            raise ValueError("'to_biomass' must be above 'from_biomass'")
        return self


class Rule(Section):
    """What sets each year's catch. Lists run from the assessment year and repeat their end."""

    type: Literal[
        "status_quo",
        "catch",
        "fbar",
        "f_multiplier",
        "harvest_rate",
        "harvest_rate_next_year",
        "target_f",
        "ices_msy",
    ] = "status_quo"
    catches: list[NonNegative] = Field([], description="Under an F rule: the first years' catch.")
    f: list[NonNegative] = Field([], description="F for the years that follow 'catches'.")
    harvest_rate: NonNegative | None = None
    max_harvest_rate: Positive = 0.75
    upper_level: UpperLevel | None = None
    b_trigger: NonNegative = 0.0
    trigger_biomass: Biomass | None = Field(None, description="Default: SSB.")
    stabiliser: Literal["gradual", "steep", "abrupt", "down_only", "up_only", "none"] = "gradual"
    last_tac_weight: Share = 0.0
    max_change: NonNegative | None = Field(None, description="Under target_f, as a share.")
    last_tac: NonNegative | None = None
    tacs: dict[CalendarYear, NonNegative] = Field({}, description="By the year each began in.")
    tac_left: NonNegative | None = Field(None, description="On 1 January. Default: two thirds.")
    next_tac: NonNegative | None = Field(None, description="Replaces the first computed TAC.")
    trigger_year: Literal["advice", "intermediate"] = Field(
        "advice", description="Under ices_msy: the year whose SSB the rule reads."
    )
    b_lim_year: Literal["next", "advice", "none"] = Field(
        "next", description="Under ices_msy: the year whose SSB must reach B_lim."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        needs = {
            "catch": ["catches"],
            "fbar": ["f"],
            "f_multiplier": ["f"],
            "target_f": ["f"],
            **{name: ["harvest_rate"] for name in RATE_RULES},
        }
        for name in needs.get(self.type, []):
            if getattr(self, name) in (None, []):
                raise ValueError(f"a rule of type {self.type} needs '{name}'")
        if self.type in RATE_RULES and self.last_tac is None and not self.tacs:
            raise ValueError(f"a rule of type {self.type} needs 'last_tac', or 'tacs' by year")
        if self.type == "status_quo" and self.harvest_rate is not None:
            raise ValueError("'harvest_rate' acts only with 'type: harvest_rate'")
        if self.max_change is not None and self.type != "target_f":
            raise ValueError("'max_change' acts only with 'type: target_f'")
        return self


class Forecast(Section):
    """The years from the assessment year on."""

    years: int = Field(6, ge=1, le=limits.FORECAST_YEARS)
    selection_years: Count = Field(3, description="The last fitted years that are averaged.")
    selection: ByAge | None = Field(None, description="Given, in place of that mean.")
    biology_years: Count = Field(3, description="Averaged for weights and maturity not given.")
    use_later_rows: bool = Field(False, description="Take weights and maturity from the tables.")
    fishing_year: Literal["calendar", "september", "autumn"] = "calendar"
    max_fbar: Positive = Field(5.0, description="A catch that needs more is cut.")
    rule: Rule = Field(default_factory=Rule)
    intermediate_year: IntermediateYear | None = Field(None, description="Default: the rule's.")
    recruitment: AssumedRecruitment = Field(default_factory=AssumedRecruitment)
    scenarios: Scenarios = Field(default_factory=Scenarios)
    advice: dict[CalendarYear, NonNegative] = Field({}, description="Past advice, as 'tacs'.")
    draws: int | None = Field(None, ge=0, le=limits.DRAWS, description="Of a stochastic forecast.")
    seed: int = Field(1, ge=0)

    @property
    def n_draws(self) -> int:
        """How many the stochastic forecast has; 0 if there is none."""
        is_usual = self.rule.type == "ices_msy" or self.recruitment.resample is not None
        return (_USUAL_DRAWS if is_usual else 0) if self.draws is None else self.draws

    @property
    def intermediate(self) -> IntermediateYear | None:
        """What is assumed of the intermediate year, if the rule's own figure is not."""
        if self.fishing_year == "autumn":  # whose advice is for the same year
            return None
        is_usual = self.rule.type == "ices_msy"
        return self.intermediate_year or (IntermediateYear(fbar="recent") if is_usual else None)


class ReferencePoints(Section):
    """Agreed reference points; biomass in thousand tonnes."""

    b_lim: Positive | None = None
    b_pa: Positive | None = None
    msy_b_trigger: Positive | None = None
    hr_msy: Positive | None = None
    hr_pa: Positive | None = None
    hr_lim: Positive | None = None
    f_msy: Positive | None = None
    f_pa: Positive | None = None
    f_lim: Positive | None = None
    f_msy_lower: Positive | None = None
    f_msy_upper: Positive | None = None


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
