"""Settings of the harvest-rule simulation."""

from typing import Any

from pydantic import Field

from muppy.settings.base import Correlation, Count, NonNegative, Positive, Section


class Noise(Section):
    """An AR(1) series on the log scale."""

    sigma: NonNegative = 0.0
    autocorrelation: Correlation = 0.0


class BiasedNoise(Noise):
    """An AR(1) series on the log scale, around a bias."""

    bias: float = 0.0


class Simulation(Section):
    """The noise and the rules of `muppy simulate`."""

    recruitment_noise: bool = True
    recruitment_autocorrelation: Correlation | None = Field(
        None, description="Used unless it is estimated. Default: the fit's fixed value."
    )
    assessment: BiasedNoise = Field(default_factory=BiasedNoise)
    implementation: BiasedNoise = Field(default_factory=BiasedNoise)
    weights: Noise = Field(default_factory=Noise)
    assessor_weight_years: int = Field(0, ge=0, le=100, description="0: weights are known.")
    maturity_noise: bool = False
    assessed_ssb: Positive | None = Field(None, description="In year T. Default: the fit's.")
    start_scaler: Positive = Field(1.0, description="Multiplies the stock in year T.")
    start_ssb: Positive | None = Field(None, description="Scales the stock in year T to this SSB.")
    start_error: NonNegative = Field(0.0, description="Extra error in year T, in assessment σ.")
    density_dependent_growth: bool = Field(False, description="Muppet's option; refused.")
    long_term_years: Count = Field(10, description="The last years, which are summarised.")
    spr: float = Field(0.35, gt=0, lt=1, description="The spawning potential ratio of F_SPR.")
    rules: dict[str, dict[str, Any]] = Field(
        {},
        description="Rules to compare, by name, each as changes to 'forecast.rule' or a start_ssb.",
    )
