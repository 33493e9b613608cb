"""A biomass as the settings define it."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from muppy.model import population
from muppy.schema.base import Age, Positive, Section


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

    def summed(self, ages: range, first_fished: int) -> population.Biomass:
        """How the model sums it over these ages."""
        first = first_fished if self.from_age is None else self.from_age
        counted = (np.array(ages) >= first).astype(float)
        return population.Biomass(counted, self.weights == "catch", self.above_length)

    def label(self, first_fished: int) -> str:
        """Such as B4+."""
        if self.above_length:
            return f"B{self.above_length:g}cm+"
        return f"B{first_fished if self.from_age is None else self.from_age}+"
