"""Settings of density-dependent growth in the simulation. Weights are in grams."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from muppy.schema.base import Age, Noise, NonNegative, Positive, Section
from muppy.settings.conditions import simulation as when


class StartWeight(Section):
    """The stock weight at the age from which fish grow, which falls as they become many."""

    age: Age
    weight: Positive = Field(description="Without crowding.")
    drop_per_million: NonNegative = Field(0.0, description="For each million fish.")
    crowding_to_age: Annotated[Age | None, when.WITH_CROWDING] = Field(
        None, description="The oldest that count. Default: 'age'."
    )
    lowest_weight: Positive = 1.0
    noise: Annotated[Noise, when.WITH_CROWDING] = Field(
        default_factory=Noise, description="Multiplies the drop."
    )


class Density(Section):
    """The factor on a year's growth, which falls in a straight line as the biomass rises."""

    intercept: Positive = 1.0
    drop_per_kt: NonNegative
    from_age: Annotated[Age | None, when.FALLS_WITH_BIOMASS] = Field(
        None, description="Of the biomass. Default: the start age."
    )
    lowest: Positive = 0.01
    highest: Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.highest is not None and self.highest <= self.lowest:
            raise ValueError("'highest' must be above 'lowest'")
        return self


class CatchWeights(Section):
    """Catch weight = factor·(stock weight)^power."""

    factor: Positive
    power: Positive
    noise: Noise = Field(default_factory=Noise)


class MaturityBySize(Section):
    """Maturity = 1 / (1 + (stock weight / midpoint)^(-slope))."""

    midpoint: Positive
    slope: Positive


class Growth(Section):
    """Next year's stock weight = factor·(this year's)^power·(the density's factor)."""

    start: StartWeight
    younger_weights: Annotated[dict[Age, Positive], when.AGES_BELOW_START] = Field(
        {}, description="Default: the forecast's."
    )
    factor: Positive
    power: float = Field(gt=0, le=1)
    density: Density
    catch_weights: CatchWeights
    maturity: MaturityBySize | None = Field(None, description="Default: the forecast's, by age.")
    selection_noise: Annotated[Noise, when.SELECTION_BY_SIZE] = Field(
        default_factory=Noise, description="On the midpoint by size."
    )


MUPPET_GROWTH: dict[str, Any] = {
    "start": {
        "age": 2,
        "weight": 198,
        "drop_per_million": 0.115,
        "crowding_to_age": 3,
        "lowest_weight": 120,
        "noise": {"sigma": 0.12, "autocorrelation": 0.3},
    },
    "younger_weights": {1: 35},
    "factor": 14.1,
    "power": 0.69532,
    "density": {"intercept": 0.960452795, "drop_per_kt": 0.000571546, "highest": 0.9},
    "catch_weights": {
        "factor": 8.65813,
        "power": 0.7388,
        "noise": {"sigma": 0.12, "autocorrelation": 0.3},
    },
    "maturity": {"midpoint": 692.351046, "slope": 1.933},  # e^(12.642 / 1.933)
    "selection_noise": {"sigma": 0.2, "autocorrelation": 0.9},
}
"""The constants in Muppet's source, which are those of Icelandic haddock."""
