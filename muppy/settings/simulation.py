"""Settings of the harvest-rule simulation."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from muppy.schema.base import Correlation, Count, Noise, NonNegative, Positive, Section
from muppy.settings.conditions import simulation as when
from muppy.settings.document import merged
from muppy.settings.growth import MUPPET_GROWTH, Growth


class BiasedNoise(Noise):
    """An AR(1) series on the log scale, around a bias."""

    bias: float = 0.0


class AssessmentNoise(BiasedNoise):
    """The error of an open loop's assessor."""

    applies_to: Annotated[Literal["stock", "f"], when.ERROR_OR_TAC] = Field(
        "stock", description="The stock that the rule reads; or the true F, as in eqsim."
    )

    @property
    def is_in_f(self) -> bool:
        """Whether it is the whole error of advice, between the intended F and the true one."""
        return self.applies_to == "f"


class Faults(Section):
    """What goes wrong in a closed loop from its first year on, unknown to the assessors."""

    q_drift: dict[str, Annotated[float, Field(gt=-1, lt=1)]] = Field(
        {}, description="By survey: the yearly change in q, as a share."
    )
    unreported_catch: float = Field(0.0, ge=0, lt=1, description="A share of the true catch.")
    m_factor: Positive = Field(1.0, description="The true M over the assumed.")
    selection_shift: float = Field(
        0.0, ge=-10, le=10, description="In years of age, to older fish."
    )
    noise_surveys: list[str] = Field([], description="Those that no longer follow the stock.")


class Simulation(Section):
    """The noise and the rules of `muppy simulate`."""

    recruitment_noise: bool = True
    recruitment_autocorrelation: Annotated[
        Correlation | None, when.AUTOCORRELATION_IS_FIXED, when.WITH_RECRUITMENT_NOISE
    ] = Field(None, description="Used unless it is estimated. Default: the fit's fixed value.")
    assessment: Annotated[
        AssessmentNoise, when.OPEN_LOOP_OR_START_ERROR, when.ASSESSMENT_ERROR_ACTS
    ] = Field(default_factory=AssessmentNoise)
    implementation: BiasedNoise = Field(default_factory=BiasedNoise)
    weights: Noise = Field(default_factory=Noise)
    assessor_weight_years: Annotated[int, when.RULE_READS_WEIGHTS, when.WEIGHTS_ARE_UNCERTAIN] = (
        Field(0, ge=0, le=100, description="0: weights are known.")
    )
    maturity_noise: Annotated[bool, when.WITHOUT_GROWTH] = False
    assessed_ssb: Annotated[
        Positive | None, when.RULE_READS_ASSESSMENT, when.WITH_ASSESSMENT_ERROR, when.OPEN_LOOP
    ] = Field(None, description="In year T. Default: the fit's.")
    start_scaler: Positive = Field(1.0, description="Multiplies the stock in year T.")
    start_ssb: Positive | None = Field(None, description="Scales the stock in year T to this SSB.")
    start_error: Annotated[NonNegative, when.WITH_ASSESSMENT_ERROR] = Field(
        0.0, description="Extra error in year T, in assessment σ."
    )
    density_dependent_growth: bool = Field(False, description="Fills 'growth' as Muppet has it.")
    growth: Growth | None = Field(None, validate_default=True)
    long_term_years: Count = Field(10, description="The last years, which are summarised.")
    spr: float = Field(0.35, gt=0, lt=1, description="The spawning potential ratio of F_SPR.")
    rules: dict[str, dict[str, Any]] = Field(
        {},
        description="Rules to compare, by name, each as changes to 'forecast.rule' or a start_ssb.",
    )
    assessor: Annotated[dict[str, Any], when.CLOSED_LOOP] = Field(
        {}, description="In a closed loop: changes to these settings for its assessments."
    )
    faults: Annotated[Faults, when.CLOSED_LOOP] = Field(default_factory=Faults)

    @field_validator("growth", mode="before")
    @classmethod
    def _over_muppets(cls, given: Any, info: ValidationInfo) -> Any:
        if info.data.get("density_dependent_growth") and isinstance(given, dict | None):
            return merged(MUPPET_GROWTH, given or {})
        return given

    @model_validator(mode="after")
    def _spelt_out(self) -> Self:
        # The switch is a short form. Settings that are written out hold the constants instead.
        if self.density_dependent_growth:
            self.density_dependent_growth = False
        return self
